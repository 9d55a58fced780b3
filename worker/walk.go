package worker

import (
	"context"

	"github.com/psat-solver/psat/cnc"
	"github.com/psat-solver/psat/internal/cdcl"
	"github.com/psat-solver/psat/internal/clock"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/sys/memlimit"
	"github.com/psat-solver/psat/internal/walk"
	"github.com/psat-solver/psat/share"
)

// The walker is the activity that runs local search. It walks from the engine's phases, and hands back the best
// assignment that it saw. If that is a model, the engine meets no conflict on the way to it.
//
// Most strategies walk only when the engine wants to rephase, which is seldom. The strategy Walk is dedicated to it.
// Each of its walks is as long as all before it, up to a bound. It goes on from the last one's best assignment, and now
// and then from another worker's. The engine runs in between, so that worker can refute too.
type walker struct {
	search    *walk.Walker
	dedicated bool
	// left is the budget of the walk under way, and 0 between walks.
	left  effort.Ticks
	ticks effort.Ticks
	walks effort.Count
	// setUp is what the last walk took to begin, and othersAtEnd the ticks of all other work when it ended.
	setUp, othersAtEnd effort.Ticks
	// best is that walk's best assignment, in external literals.
	best []cnf.Lit
	// reader has no exchange unless some worker is dedicated. taken counts the assignments that came from it.
	reader share.PhaseReader
	taken  effort.Count
}

func newWalker(config Config) walker {
	return walker{search: walk.New(config.Search.Seed), reader: share.PhaseReader{Exchange: config.Phases, Worker: config.ID}}
}

func (k *walker) due(w *Worker) bool {
	switch {
	case k.left > 0:
		return true
	case !k.dedicated:
		return w.engine.WantsWalk() && k.credit(w) > 0 && affordsWalk(w)
	}
	// The engine needs time to read a model off its phases. It gets ever more, so that it ends.
	enginesTurn := w.ticks()-k.ticks < k.othersAtEnd+effort.Ticks(k.walks)*(1+k.setUp+effort.Ticks(w.engine.Vars()))
	return k.credit(w) > 0 && w.hasSearched() && !enginesTurn && w.searcher.task.Action == cnc.Search &&
		!w.solver.NeedsRestore() && !w.engine.Refuted() && affordsWalk(w)
}

// credit is the ticks that walks may still spend. Setting one up is a debt, which other work must repay before the
// next.
func (k *walker) credit(w *Worker) effort.Ticks {
	tuning := &w.config.Tuning.Walk
	if k.dedicated {
		ahead := tuning.PerLiteral * effort.Ticks(w.config.Input.Formula.Literals())
		return ahead + effort.Ticks(tuning.Share*float64(w.ticks()-k.ticks)) - k.ticks
	}
	return effort.Ticks(tuning.Effort*float64(w.engine.Stats().Ticks+w.solver.Ticks())) - k.ticks
}

// affordsWalk reports whether there is memory for local search, which has its own copy of the clauses.
func affordsWalk(w *Worker) bool {
	f := w.config.Input.Formula
	return w.config.Memory.Affords(20*memlimit.Bytes(f.Len()) + 8*memlimit.Bytes(f.Literals()))
}

func (k *walker) run(ctx context.Context, w *Worker) (Result, error) {
	switch {
	case k.left > 0:
		k.walkOn(w)
	case k.dedicated:
		k.beginDedicated(ctx, w)
	default:
		credit := k.credit(w)
		if w.engine.WarmUp(w.budget.Ticks) {
			k.takePhases(w)
			k.begin(ctx, w.engine, credit)
		}
	}
	return Result{}, nil
}

func (k *walker) beginDedicated(ctx context.Context, w *Worker) {
	// One walk in so many starts from another worker's assignment.
	const trading = 4
	if !w.engine.PropagateRoot() {
		return
	}
	if k.walks%trading != trading-1 || !k.takePhases(w) {
		w.solver.SetPhases(k.best)
	}
	tuning := &w.config.Tuning.Walk
	k.begin(ctx, w.engine, min(max(k.ticks, tuning.Shortest), tuning.Longest))
}

func (k *walker) begin(ctx context.Context, e *cdcl.Engine, budget effort.Ticks) {
	if cost, ok := k.search.Start(ctx, e.Vars(), e.Irredundant(), e.Phase); ok {
		k.left, k.setUp = budget, cost
		k.ticks += cost
		k.walks++
	}
}

func (k *walker) walkOn(w *Worker) {
	spent := k.search.Run(min(w.budget.Ticks, k.left))
	k.ticks += spent
	k.left -= spent
	if best, broken := k.search.Best(); broken == 0 || k.left <= 0 {
		for _, l := range best {
			w.engine.SetPhase(l)
		}
		k.postPhases(w, best, broken)
		k.othersAtEnd = w.ticks() - k.ticks
		k.abandon()
	}
}

// abandon ends the walk under way, if there is one.
func (k *walker) abandon() {
	k.left = 0
	k.search.Release()
}

func (k *walker) postPhases(w *Worker, best []cnf.Lit, broken int) {
	if k.reader.Exchange == nil && !k.dedicated {
		return
	}
	k.best = w.solver.External(best)
	if k.reader.Exchange == nil {
		return
	}
	seenByAll := clock.Never
	if w.config.Clock != nil {
		// A reader may be a delay behind, and sees what is a delay older still.
		seenByAll = w.config.Clock.Now() - 2*w.config.Tuning.Delay.Max
	}
	k.reader.Exchange.Post(w.config.ID, &share.Assignment{Phases: k.best, Broken: broken, Time: w.now()}, seenByAll)
}

// takePhases sets the engine's phases to another worker's new assignment, and reports whether there was one.
func (k *walker) takePhases(w *Worker) bool {
	if k.reader.Exchange == nil {
		return false
	}
	assignment := k.reader.Take(w.sees)
	if assignment != nil {
		w.solver.SetPhases(assignment.Phases)
		k.taken++
	}
	return assignment != nil
}

func (k *walker) addTo(report *Report) { report.Walks, report.PhasesTaken = k.walks, k.taken }
