package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/psat-solver/psat/internal/bcd/reencode"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/format/aiger"
	"github.com/psat-solver/psat/internal/output"
)

type reencodeRun struct {
	bcdRun
	how reencode.Reencoding
}

func newReencodeCommand() *cobra.Command {
	r := reencodeRun{how: reencode.Reencoding{Versioning: reencode.Blocking}}
	command := &cobra.Command{
		Use:     "reencode FILE -o OUT [flags]",
		Short:   "write another formula with the same models",
		Example: "  psat bcd reencode formula.cnf -o other.cnf --map formula.map\n  psat other.cnf | psat extend formula.map",
		Long: `reencode writes a formula that encodes how models of FILE's blocked sets are found.
Its first variables are those of FILE, and its models, restricted to them, are exactly
the models of FILE. With --map, psat extend restricts a model and checks the result.

Exit status: 0, or 1 for an error.`,
	}
	flags := command.Flags()
	r.declareOutput(flags, "write the formula to `OUT`")
	flags.BoolVar(&r.how.BothSets, "two-sets", false, "reencode the rest too, and not only the large set")
	flags.Func("versions", "`WHICH` variables get versions: those blocking in both sets, those shared by both, or all (default blocking)",
		parseInto(&r.how.Versioning, reencode.ParseVersioning))
	r.declareMap(flags)
	r.declareMethod(flags, false)
	return r.finish(command, r.reencode)
}

func (r *reencodeRun) reencode(ctx context.Context) error {
	d, err := r.decompose(ctx, output.Reencoded.File("the formula", r.outPath))
	if err != nil {
		return err
	}
	f, err := reencode.Formula(d, r.how)
	if err == nil {
		err = r.write(new(cnf.Formula), output.Reencoded.Formula(r.outPath, f))
	}
	if err == nil {
		r.out.Comment("wrote %d variables and %d clauses; the first %d variables are the input's", f.Vars(), f.Len(), r.formula.Vars())
	}
	return err
}

const circuitExample = `  psat bcd circuit formula.cnf -o c.aig --map formula.map
  abc -c 'read c.aig; dc2; write small.aig'
  psat bcd circuit --to-cnf small.aig -o small.cnf
  psat small.cnf | psat extend formula.map`

type circuitRun struct {
	bcdRun
	ascii, toCNF bool
}

func newCircuitCommand() *cobra.Command {
	var r circuitRun
	command := &cobra.Command{
		Use:     "circuit FILE -o OUT [flags]",
		Short:   "turn a formula into a circuit, or back",
		Example: circuitExample,
		Long: `circuit writes an and-inverter graph whose one output can be true exactly if FILE
has a model. It is binary AIGER, or ASCII if OUT ends in .aag.

With --to-cnf FILE is a circuit, and OUT is a formula that says an output is true.
The circuit's inputs are the first variables of OUT.

Exit status: 0, or 1 for an error.`,
	}
	flags := command.Flags()
	r.declareOutput(flags, "write the result to `OUT`")
	flags.BoolVar(&r.toCNF, "to-cnf", false, "read a circuit and write a formula")
	flags.BoolVar(&r.ascii, "ascii", false, "write ASCII AIGER, whatever the name")
	r.declareMap(flags)
	r.declareMethod(flags, false)
	return r.finish(command, func(ctx context.Context) error {
		switch {
		case !r.toCNF:
			return r.extract(ctx)
		case r.ascii || r.mapPath != "" || flags.Changed("method"):
			return errors.New("--to-cnf takes none of --ascii, --map and --method, which are for writing a circuit")
		}
		return r.encode(ctx)
	})
}

func (r *circuitRun) extract(ctx context.Context) error {
	d, err := r.decompose(ctx, output.File{What: "the circuit", Path: r.outPath, Replaceable: output.HoldsCircuit(r.outPath)})
	if err != nil {
		return err
	}
	circuit, err := reencode.Circuit(d)
	if err != nil {
		return err
	}
	format := aiger.Binary
	if r.ascii || strings.EqualFold(filepath.Ext(r.outPath), ".aag") {
		format = aiger.ASCII
	}
	if err := r.write(d.External(d.Large), output.Of(r.outPath, func(w io.Writer) error { return aiger.Write(w, circuit, format) })); err != nil {
		return err
	}
	r.out.Comment("wrote %d inputs and %d gates", circuit.Inputs(), circuit.Size())
	return nil
}

func (r *circuitRun) encode(ctx context.Context) error {
	r.inputKind = "a circuit"
	if err := r.guard().Check(output.Circuit.File("the formula", r.outPath)); err != nil {
		return err
	}
	circuit, err := readWhole(ctx, &r.run, r.input, aiger.Read)
	if err != nil {
		return err
	}
	f, err := circuit.Formula()
	if err != nil {
		return fmt.Errorf("%s: %w", r.inputName(), err)
	}
	if err := r.write(nil, output.Circuit.Formula(r.outPath, f)); err != nil {
		return err
	}
	r.out.Comment("wrote %d variables and %d clauses; the first %d variables are the inputs", f.Vars(), f.Len(), circuit.Inputs())
	return nil
}
