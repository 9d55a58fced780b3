package worker

import (
	"context"

	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/job"
)

// The walk strategy spends most of its time on local search. Each walk is as long as all before
// it, up to a bound. It goes on from the last one's best assignment, and now and then from
// another worker's. In between the engine runs as for evsids, so the worker can refute too.

// tradingWalks is how often it starts from another's phases.
const tradingWalks = 4

// walkUnasked begins a walk, if one is due.
func (w *Worker) walkUnasked(ctx context.Context) bool {
	k, tuning := &w.walker, &w.spec.Tuning.Walking
	others := w.ticks() - k.ticks
	credit := tuning.Ahead*effort.Ticks(w.spec.Input.Formula.Literals()) + effort.Ticks(tuning.Share*float64(others)) - k.ticks
	// The engine needs time to read a model off its phases. It gets ever more, so that it ends.
	resting := others < k.ended+effort.Ticks(k.walks)*(1+k.setUp+effort.Ticks(w.engine.Vars()))
	if credit <= 0 || resting || w.cuber.task.Action != job.Search || w.solver.Owed() || !w.affordsWalk() || !w.engine.PropagateRoot() {
		return false
	}
	if k.walks%tradingWalks != tradingWalks-1 || !w.takePhases() {
		w.solver.Suggest(k.best)
	}
	k.begin(ctx, w.engine, min(max(k.ticks, tuning.Shortest), tuning.Longest))
	return true
}

// absorbed reports whether the engine rests for so long that imports would pile up.
func (w *Worker) absorbed() bool {
	return w.cuber.lookingAhead() || w.spec.Strategy == job.Walk && w.walker.left > 0
}
