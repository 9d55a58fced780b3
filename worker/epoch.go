package worker

import (
	"cmp"
	"context"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/solver"
)

// Passes over all clauses would find the same in every worker. So worker 0 runs them for all, while the others search,
// and publishes the result as a snapshot. Each snapshot begins an epoch. There is no barrier: a worker moves to the
// newest snapshot after its slice, and skips any that it has missed.

// leads reports whether the worker runs those passes for the others.
func (w *Worker) leads() bool { return w.config.Epochs && w.config.ID == 0 }

// follows reports whether the worker leaves those passes to worker 0.
func (w *Worker) follows() bool { return w.config.Epochs && w.config.ID != 0 }

// publish hands over a snapshot, once the proof has all its clauses.
func (w *Worker) publish(formula *solver.Snapshot) {
	w.publishSnapshot(formula)
	if w.export() == nil && w.checkpointer.saveSnapshot(w, formula) == nil {
		w.config.snapshots.Post(formula, w.now())
		w.snapshots = w.config.snapshots.Follow()
	}
}

// catchUp looks for the new snapshots and tasks of worker 0. During preprocessing, all depends on how soon they are
// seen, so a deterministic worker then waits for them exactly, and not with a delay.
func (w *Worker) catchUp() {
	if w.early() && w.config.Role != Preprocesses {
		w.keepPace()
		w.awaitAll()
	}
	w.snapshots.CatchUp(w.sees)
	w.helper.offers.CatchUp(w.sees)
}

// The mover is the activity that takes a worker to the newest snapshot.
type mover struct{ uncounted }

func (mover) due(w *Worker) bool {
	newest := w.snapshots.Value()
	return newest != nil && newest.Epoch > w.solver.Snapshot().Epoch &&
		!w.last && !w.solver.NeedsRestore() && !w.solver.Passes().Starting() && !w.engine.Refuted()
}

// run leaves a failed write of the proof for the caller's export to find.
func (mover) run(ctx context.Context, w *Worker) (Result, error) {
	w.enter(Loading)
	early, next := w.early(), w.snapshots.Value()
	importSnapshot(w.proof, next)
	w.solver.MoveTo(cmp.Or(w.call.Rounds, ctx), next, func() bool { return w.export() == nil })
	if early && !w.early() {
		w.endEarlySearch()
	}
	return Result{}, nil
}

func (w *Worker) endEarlySearch() {
	// It was alone, on a worse formula, so its length says little about how hard search will be.
	w.searcher.reportedTicks = max(0, w.ticks()-w.config.Tuning.Cube.EarlyTicks)
	w.searcher.taskTicks = 0
	w.setExportLimits()
	for l := range w.engine.Fixed() {
		w.engine.Export([]cnf.Lit{l}, 0)
	}
}
