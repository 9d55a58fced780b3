package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/psat-solver/psat/internal/bcd/reencode"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/output"
)

const reencodeDescription = `reencode writes a formula that spells out how the models of FILE's blocked sets are
found. Its first variables are those of FILE, and its models, cut off there, are
exactly those of FILE. With --map, psat extend does that and checks the result.

Exit status: 0, or 1 for an error.`

// A reencodeRun is one use of bcd reencode.
type reencodeRun struct {
	bcdRun
	how reencode.Reencoding
}

func newReencodeCommand(code *exitCode) *cobra.Command {
	r := reencodeRun{how: reencode.Reencoding{Versioning: reencode.Blocking}}
	command := &cobra.Command{
		Use:     "reencode FILE -o OUT [flags]",
		Short:   "write another formula with the same models",
		Long:    reencodeDescription,
		Example: "  psat bcd reencode formula.cnf -o other.cnf --map formula.map\n  psat other.cnf | psat extend formula.map",
	}
	flags := command.Flags()
	r.declareOutput(flags, "write the formula to `OUT`")
	flags.BoolVar(&r.how.BothSets, "two-sets", false, "reencode the rest too, and not only the large set")
	flags.Func("versions", "give versions to the variables that are `WHICH`: blocking in both sets, shared by both, or all (default blocking)",
		store(&r.how.Versioning, reencode.ParseVersioning))
	r.declareMap(flags)
	r.declareMethod(flags, false)
	return r.finish(command, code, func(ctx context.Context) (exitCode, error) { return exitUnknown, r.reencode(ctx) })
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
