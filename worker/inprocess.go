package worker

import (
	"cmp"
	"context"
	"weak"

	"github.com/psat-solver/psat/internal/effort"
)

// The inprocessor is the activity that runs the solver's rounds, preprocessing included, and restores clauses.
type inprocessor struct{ uncounted }

func (inprocessor) due(w *Worker) bool {
	return w.solver.NeedsRestore() || w.solver.Passes().Due() && (!w.last || w.searcher.skipsRounds(w))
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
		w.publishReport(Simplifying)
		return err == nil && ctx.Err() == nil
	})
	return Result{}, nil
}

// The helper is the activity that takes part in another worker's preprocessing. What early search learns is thrown
// away, so little is lost by leaving it.
type helper struct {
	uncounted
	// done is the last task that it has run. It must not keep that task's data alive.
	done weak.Pointer[effort.Task]
}

// delegate offers a task to the helpers, or with nil withdraws it.
func (t *Team) delegate(task effort.Task) {
	if task == nil {
		t.task.Store(nil)
	} else {
		t.task.Store(&task)
	}
}

func (h *helper) due(w *Worker) bool {
	task := w.config.task.Load()
	return w.early.on && !w.last && task != nil && task != h.done.Value()
}

func (h *helper) run(ctx context.Context, w *Worker) (Result, error) {
	// The task may have been withdrawn since due saw it.
	task := w.config.task.Load()
	if task == nil {
		return Result{}, nil
	}
	w.enter(Simplifying)
	w.metered(*task, func() bool {
		w.publishReport(Simplifying)
		return ctx.Err() == nil
	})
	h.done = weak.Make(task)
	return Result{}, nil
}
