package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/psat-solver/psat/internal/bcd/simsweep"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/format/answer"
	"github.com/psat-solver/psat/internal/output"
)

type backboneRun struct {
	bcdRun
	complete bool
}

func newBackboneCommand(code *exitCode) *cobra.Command {
	var r backboneRun
	command := &cobra.Command{
		Use:     "backbone FILE [flags]",
		Short:   "find backbone literals and equivalences",
		Example: "  psat bcd backbone formula.cnf --complete --time 10m",
		Long: `backbone prints the literals that are true in every model, on b lines, and classes
of literals that are equal in every model, on e lines. Random models of the large
blocked set L suggest them, and the CDCL engine proves each. All hold for the formula.
The s line says whether there may be more:

  s LARGE SET      these are all that hold for L
  s COMPLETE       these are all that hold for the formula
  s PARTIAL        it was stopped early
  s UNSATISFIABLE  the formula has no model; only with --complete

Exit status: 0, 20 for UNSATISFIABLE, or 1 for an error.`,
	}
	flags := command.Flags()
	flags.BoolVar(&r.complete, "complete", false, "find all that hold for the whole formula, which means solving it")
	r.declareOutput(flags, "write the s, b and e lines to `OUT`")
	r.declareMethod(flags, false)
	r.declareSome(flags, "seed", "ticks")
	return r.finish(command, code.setBy(r.backbone))
}

func (r *backboneRun) backbone(ctx context.Context) (exitCode, error) {
	d, err := r.decompose(ctx, output.File{What: "the backbone", Path: r.outPath})
	if err != nil {
		return exitError, err
	}
	scope := simsweep.LargeSet
	status, meaning := "LARGE SET", "these hold for the large set L, hence for the formula; --complete finds any others"
	if r.complete {
		scope = simsweep.WholeFormula
	}
	if r.complete || d.Rest.Len()+d.Empty == 0 {
		status, meaning = "COMPLETE", "these were completed on the whole formula: there are no others"
	}
	ctx, meter := r.metered(ctx)
	facts := simsweep.Backbone(ctx, d, meter, scope, r.solver.Seed)
	if facts.Refuted {
		return exitUnsatisfiable, r.answer(func(out *answer.Printer) error {
			out.Verdict(cnf.Unsatisfiable)
			return nil
		})
	}
	if !facts.Finished {
		status, meaning = "PARTIAL", "these hold for the formula, but there may be others"
		complain("warning", "the search ended early: "+context.Cause(ctx).Error())
	}
	r.out.Comment("samples left %d candidates, and the engine needed %d more models", facts.Sampled, facts.Disproved)
	r.out.Comment("proved %d backbone literals and %d classes of equivalent literals", len(facts.Backbone), len(facts.Classes))
	r.out.Comment("%s", meaning)
	return exitUnknown, r.answer(func(out *answer.Printer) error {
		out.Status(status)
		for _, l := range facts.Backbone {
			out.Clause('b', l)
		}
		for _, class := range facts.Classes {
			out.Clause('e', class...)
		}
		return nil
	})
}
