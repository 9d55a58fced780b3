package worker

import "github.com/psat-solver/psat/internal/job"

// This file is a worker's side of what changes from call to call.

// ask passes a call on to the engine.
func (w *Worker) ask(call job.Call) {
	if w.spec.Growing != nil {
		w.walker.abandon()
		w.solver.Declare(w.spec.Growing)
	}
	w.solver.Assume(call.Assumptions)
	w.solver.Prefer(call.Preferred)
	w.engine.RecordLearnt(call.Listener.LearntSize)
	w.phases = call.Phases
}

// catchesUp takes some new clauses, or else the phases, and reports false if there are none.
func (w *Worker) catchesUp() bool {
	switch {
	case w.spec.Growing == nil || w.solver.Owed():
		return false
	case w.solver.Behind(w.spec.Growing):
		w.solver.Follow(w.spec.Growing)
	case len(w.phases) > 0:
		w.solver.Hint(w.phases)
		w.phases = nil
	default:
		return false
	}
	return true
}

// tell must come between the engine's slices and any renumbering.
func (w *Worker) tell() {
	if w.listener.Learnt != nil {
		w.solver.EmptyTap(w.listener.Learnt)
	}
	if w.listener.Poll != nil {
		w.listener.Poll()
	}
}
