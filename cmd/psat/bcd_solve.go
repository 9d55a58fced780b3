package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/psat-solver/psat/internal/bcd"
	"github.com/psat-solver/psat/internal/bcd/models"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/format/answer"
	"github.com/psat-solver/psat/internal/output"
)

type blockedSolveRun struct {
	bcdRun
	how     models.Solver
	samples uint64
}

func newBlockedSolveCommand(code *exitCode) *cobra.Command {
	r := blockedSolveRun{how: models.Reconstruct, samples: 1}
	command := &cobra.Command{
		Use:     "solve FILE [flags]",
		Short:   "find models of a blocked set",
		Example: "  psat bcd solve parts.large.cnf --samples 100",
		Long: `solve finds models of a blocked set, in polynomial time, and checks each. FILE may
list its clauses in any order. A formula that is not blocked is an error.

Each model ends in 0. Samples are random, may repeat, and are not equally likely.
A ternary model leaves out the variables whose values do not matter.

Exit status: 10, 0 if it was stopped before a model, or 1 for an error.`,
	}
	flags := command.Flags()
	flags.Func("method", "solve by `METHOD` reconstruct, ternary or flip (default reconstruct)", parseInto(&r.how, models.ParseSolver))
	flags.Func("samples", "print `N` models (default 1)", parseInto(&r.samples, parsePositive))
	r.declareOutput(flags, "write the s and v lines to `OUT`")
	r.declareSome(flags, "seed", "ticks")
	return r.finish(command, code.setBy(r.sample))
}

func (r *blockedSolveRun) sample(ctx context.Context) (exitCode, error) {
	err := r.guard().Check(output.File{What: "the models", Path: r.outPath})
	if err == nil {
		err = r.read(ctx)
	}
	if err != nil {
		return exitError, err
	}
	var d *bcd.Decomposition
	ctx, meter := r.metered(ctx)
	if r.formula != nil {
		stopped := *r
		r.watchdog.SetFallback(r.fallback(func(out *answer.Printer, _ error) (exitCode, error) {
			stopped.out = out
			code, err := stopped.answerModels(ctx, nil, nil)
			return code, cmp.Or(err, out.Flush())
		}), false)
		d, err = bcd.Order(r.formula, meter)
		if err != nil && !errors.Is(err, bcd.ErrStopped) {
			return exitError, fmt.Errorf("%s: %w; psat bcd decompose splits it into two that are", r.inputName(), err)
		}
	}
	r.watchdog.SetFallback(nil, true)
	return r.answerModels(ctx, d, meter)
}

func (r *blockedSolveRun) answerModels(ctx context.Context, d *bcd.Decomposition, meter *effort.Meter) (code exitCode, err error) {
	err = r.answer(func(out *answer.Printer) (err error) {
		code, err = r.printModels(ctx, out, d, meter)
		return err
	})
	return code, err
}

// printModels takes a nil decomposition if the run was stopped before there was one.
func (r *blockedSolveRun) printModels(ctx context.Context, out *answer.Printer, d *bcd.Decomposition, meter *effort.Meter) (exitCode, error) {
	var printed uint64
	if d != nil {
		for model := range models.Of(d, r.how, r.solver.Seed, meter) {
			if err := model.Check(r.formula); err != nil {
				return exitError, fmt.Errorf("internal error: %w", err)
			}
			printed++
			if printed == 1 {
				out.Verdict(cnf.Satisfiable)
			}
			if !out.Values(model.Literals()) || printed == r.samples {
				return exitSatisfiable, nil
			}
		}
	}
	if printed == 0 {
		complain("no answer", context.Cause(ctx).Error())
		return printVerdict(out, cnf.Unknown), nil
	}
	complain("warning", fmt.Sprintf("only %d of %d samples: %v", printed, r.samples, context.Cause(ctx)))
	return exitSatisfiable, nil
}
