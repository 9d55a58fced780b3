package worker

import (
	"cmp"
	"context"
)

// The inprocessor is the activity that runs the solver's rounds, preprocessing included, and restores clauses.
type inprocessor struct{ uncounted }

func (inprocessor) due(w *Worker) bool {
	passes := w.solver.Passes()
	return w.solver.NeedsRestore() || passes.Due() && (!w.early() || passes.Starting()) && (!w.last || w.searcher.skipsRounds(w))
}

// run exports what a round finds as it goes. A failed write of the proof stops it, and fails again for the caller.
func (inprocessor) run(ctx context.Context, w *Worker) (Result, error) {
	if !w.solver.NeedsRestore() && w.searcher.skipsRounds(w) {
		w.solver.Passes().Skip()
		return Result{}, nil
	}
	w.enter(Simplifying)
	ctx = cmp.Or(w.call.Rounds, ctx)
	w.solver.Inprocess(ctx, func() bool {
		err := w.export()
		w.holdShortClauses()
		w.publishReport(Simplifying)
		return err == nil && ctx.Err() == nil
	})
	return Result{}, nil
}
