package main

import (
	"context"
	"errors"
	"io"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/psat-solver/psat/internal/bcd/reencode"
	"github.com/psat-solver/psat/internal/format/aiger"
	"github.com/psat-solver/psat/internal/output"
)

const circuitDescription = `circuit writes an and-inverter graph whose one output can be true exactly if FILE
has a model. It is binary AIGER, or ASCII if OUT ends in .aag.

With --to-cnf it goes back: FILE is a circuit, and OUT says that its output is true.
The circuit's inputs are the first variables of OUT.

Exit status: 0, or 1 for an error.`

const circuitExample = `  psat bcd circuit formula.cnf -o c.aig --map formula.map
  abc -c 'read c.aig; dc2; write small.aig'
  psat bcd circuit --to-cnf small.aig -o small.cnf
  psat small.cnf | psat extend formula.map`

// A circuitRun is one use of bcd circuit.
type circuitRun struct {
	bcdRun
	ascii, toCNF bool
}

func newCircuitCommand(code *exitCode) *cobra.Command {
	var r circuitRun
	command := &cobra.Command{
		Use:     "circuit FILE -o OUT [flags]",
		Short:   "turn a formula into a circuit, or back",
		Long:    circuitDescription,
		Example: circuitExample,
	}
	flags := command.Flags()
	r.declareOutput(flags, "write the result to `OUT`")
	flags.BoolVar(&r.toCNF, "to-cnf", false, "read a circuit and write a formula")
	flags.BoolVar(&r.ascii, "ascii", false, "write ASCII AIGER, whatever the name")
	r.declareMap(flags)
	r.declareMethod(flags, false)
	return r.finish(command, code, func(ctx context.Context) (exitCode, error) {
		switch {
		case !r.toCNF:
			return exitUnknown, r.extract(ctx)
		case r.ascii || r.mapPath != "" || flags.Changed("method"):
			return exitError, errors.New("--to-cnf takes none of --ascii, --map and --method, which are for writing a circuit")
		}
		return exitUnknown, r.encode(ctx)
	})
}

func (r *circuitRun) extract(ctx context.Context) error {
	d, err := r.decompose(ctx, output.File{What: "the circuit", Path: r.outPath})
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
	if err := r.write(d.External(d.Large), output.Of(r.outPath, func(w io.Writer) error { return circuit.Write(w, format) })); err != nil {
		return err
	}
	r.out.Comment("wrote %d inputs and %d gates", circuit.Inputs(), circuit.Gates())
	return nil
}

func (r *circuitRun) encode(ctx context.Context) error {
	r.inputKind = "a circuit"
	if err := r.guard().Check(output.Circuit.File("the formula", r.outPath)); err != nil {
		return err
	}
	var circuit *aiger.Circuit
	err := r.readWhole(ctx, r.input, func(text io.Reader, name string) (err error) {
		circuit, err = aiger.Read(text, name)
		return err
	})
	if err != nil {
		return err
	}
	f := circuit.CNF()
	if err := r.write(nil, output.Circuit.Formula(r.outPath, f)); err != nil {
		return err
	}
	r.out.Comment("wrote %d variables and %d clauses; the first %d variables are the inputs", f.Vars(), f.Len(), circuit.Inputs())
	return nil
}
