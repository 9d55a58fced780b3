package worker

import (
	"context"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/inprocess"
)

// A Call is one question to a portfolio or a worker.
type Call struct {
	Assumptions []cnf.Lit
	// The limits apply to each worker, from the start of the call.
	Conflicts effort.Limit[effort.Count]
	Ticks     effort.Limit[effort.Ticks]
	// Phases are where search begins. Of Preferred, each is true in a model if that is possible with those before it.
	// Preferred needs an incremental solver.
	Phases, Preferred []cnf.Lit
	// Order has variables that are decided next, before all others. Its literals are their first phases.
	Order []cnf.Lit
	// Observed has a literal of each variable that the user propagators observe. It only grows from call to call.
	Observed []cnf.Lit
	// Serial tells the turns of one call from those of the next. A portfolio sets it, from 1 on.
	Serial   int
	Listener Listener
	// SearchOnly leaves out every activity that passes over the formula.
	SearchOnly bool
	// Rounds, unless nil, replaces the call's context in a round of inprocessing.
	Rounds context.Context
}

// A Listener hears from worker 0, which runs on the caller's goroutine. Either function may be nil.
type Listener struct {
	// Poll is called about once a period.
	Poll func()
	// Learnt is given the learnt clauses of up to LearntSize literals. Each lasts until the function returns.
	Learnt     func([]cnf.Lit)
	LearntSize int
}

// NoWinner is the Winner of a Result that no worker has given.
const NoWinner = -1

// A Result ends a call.
type Result struct {
	Verdict cnf.Verdict
	// Model is set if the verdict is Satisfiable. If it is Unsatisfiable, Core has assumptions that fail together.
	Model cnf.Model
	Core  []cnf.Lit
	// Winner is the ID of the worker that answered.
	Winner int
	// Retired says that the worker has given up its memory.
	Retired bool
}

// NoAnswer returns the Result of a call that was stopped.
func NoAnswer() Result { return Result{Winner: NoWinner} }

// The updater is the activity that brings a solver up to date: it takes in an incremental input's new clauses, and
// then the call's random and given phases.
type updater struct {
	uncounted
	phases []cnf.Lit
	// drawn is the Serial of the last call for which it has drawn random phases.
	drawn int
}

// beginCall passes the rest of a call on to the solver.
func (u *updater) beginCall(w *Worker) {
	if w.config.Incremental != nil {
		w.walker.abandon()
		w.proof.FollowInput()
		w.solver.Declare(w.config.Incremental)
	}
	if w.config.Epochs {
		w.solver.Passes().Join(inprocess.Team{ID: w.config.ID, Size: w.config.Size})
	}
	w.seeker.beginCall(w)
	w.solver.Assume(w.call.Assumptions)
	w.solver.Prefer(w.call.Preferred)
	w.solver.DecideFirst(w.call.Order)
	if bridge := w.solver.Bridge(); bridge != nil {
		bridge.BeginCall(w.call.Observed)
	}
	w.engine.RecordLearnt(w.call.Listener.LearntSize)
	u.phases = w.call.Phases
}

func (u *updater) due(w *Worker) bool {
	return !w.solver.NeedsRestore() && (w.behind() || u.mustDraw(w) || len(u.phases) > 0)
}

func (u *updater) mustDraw(w *Worker) bool { return w.config.RandomPhases && u.drawn != w.call.Serial }

func (w *Worker) behind() bool {
	return w.config.Incremental != nil && w.solver.Behind(w.config.Incremental)
}

func (u *updater) run(_ context.Context, w *Worker) (Result, error) {
	switch {
	case w.behind():
		w.solver.Follow(w.config.Incremental)
	case u.mustDraw(w):
		w.solver.DrawPhases()
		u.drawn = w.call.Serial
	default:
		w.solver.Hint(u.phases)
		u.phases = nil
	}
	return Result{}, nil
}

// EndCall gives the input what the worker's user propagator has added to it. No worker may be running.
func (w *Worker) EndCall() {
	if w.solver != nil && w.solver.Bridge() != nil {
		w.solver.Bridge().EndCall(w.config.Incremental)
	}
}

// quickSearch puts search before all other activities, in a call that asks for that.
type quickSearch struct{ uncounted }

func (quickSearch) due(w *Worker) bool { return w.call.SearchOnly && !w.solver.NeedsRestore() }

func (quickSearch) run(ctx context.Context, w *Worker) (Result, error) { return w.searcher.run(ctx, w) }

// notifyListener must come between the engine's slices and any renumbering.
func (w *Worker) notifyListener() {
	listener := &w.call.Listener
	if listener.Learnt != nil {
		w.solver.DrainLearnt(listener.Learnt)
	}
	if listener.Poll != nil {
		listener.Poll()
	}
}
