package worker

import (
	"context"

	"github.com/psat-solver/psat/internal/cdcl"
	"github.com/psat-solver/psat/internal/clock"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/job"
	"github.com/psat-solver/psat/internal/walk"
	"github.com/psat-solver/psat/internal/walk/board"
)

// The walker runs local search, a slice at a time. It walks from the engine's phases, and hands
// back the best that it saw. If that is a model, the engine meets no conflict on the way to it.
// Most strategies walk when the engine asks, which is seldom. For the other, see walk.go.
type walker struct {
	search *walk.Walker
	// left is the budget of the walk under way, and 0 between walks.
	left  effort.Ticks
	ticks effort.Ticks
	walks effort.Count
	// setUp is what the last walk took to begin, and ended the ticks of all else at its end.
	setUp, ended effort.Ticks
	// best is that walk's, by name.
	best []cnf.Lit
	// reader has no board unless some worker's strategy is walk. traded counts what it took.
	reader board.Reader
	traded effort.Count
}

func newWalker(spec job.Worker) walker {
	return walker{search: walk.New(spec.Options.Seed), reader: board.Reader{Board: spec.Board, Worker: spec.Seat}}
}

// walks spends up to budget on local search, and reports false if none is due.
func (w *Worker) walks(ctx context.Context, budget effort.Ticks) bool {
	k := &w.walker
	switch {
	case k.left > 0:
		w.walkOn(budget)
		return true
	case w.spec.Strategy == job.Walk:
		return w.walkUnasked(ctx)
	case !w.engine.WantsWalk():
		return false
	}
	// A walk's setup is a debt, which search must repay before the next.
	credit := effort.Ticks(w.spec.Tuning.WalkShare*float64(w.engine.Stats().Ticks+w.solver.Ticks())) - k.ticks
	if credit <= 0 || !w.affordsWalk() {
		return false
	}
	if w.engine.WarmUp(budget) {
		w.takePhases()
		k.begin(ctx, w.engine, credit)
	}
	return true
}

func (k *walker) begin(ctx context.Context, e *cdcl.Engine, budget effort.Ticks) {
	if cost, ok := k.search.Start(ctx, e.Vars(), e.Irredundant(), e.Phase); ok {
		k.left, k.setUp = budget, cost
		k.ticks += cost
		k.walks++
	}
}

func (w *Worker) walkOn(budget effort.Ticks) {
	k := &w.walker
	spent := k.search.Run(min(budget, k.left))
	k.ticks += spent
	k.left -= spent
	if best, broken := k.search.Best(); broken == 0 || k.left <= 0 {
		for _, l := range best {
			w.engine.SetPhase(l)
		}
		w.postPhases(best, broken)
		k.ended = w.ticks() - k.ticks
		k.abandon()
	}
}

// abandon ends the walk under way, if there is one.
func (k *walker) abandon() {
	k.left = 0
	k.search.Release()
}

func (w *Worker) postPhases(best []cnf.Lit, broken int) {
	k := &w.walker
	if k.reader.Board == nil && w.spec.Strategy != job.Walk {
		return
	}
	k.best = w.solver.Named(best)
	if k.reader.Board != nil {
		seenByAll := clock.Never
		if w.spec.Clock != nil {
			// A reader may be a delay behind, and sees what is a delay older still.
			seenByAll = w.spec.Clock.Now() - 2*w.spec.Tuning.Delay.Most
		}
		k.reader.Board.Put(w.spec.Seat, &board.Post{Phases: k.best, Broken: broken, Time: w.now()}, seenByAll)
	}
}

// takePhases reports whether another worker had new ones.
func (w *Worker) takePhases() bool {
	k := &w.walker
	if k.reader.Board == nil {
		return false
	}
	post := k.reader.Take(w.sees)
	if post != nil {
		w.solver.Suggest(post.Phases)
		k.traded++
	}
	return post != nil
}
