package worker

import (
	"context"

	"github.com/psat-solver/psat/internal/bcd"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/inprocess"
	"github.com/psat-solver/psat/internal/job"
)

// The bcd strategy is evsids, with the first decisions guided by a blocked clause
// decomposition of the common formula. The worker makes that itself, once it has
// the formula, so no other waits for it. Before then, after the mode's threshold,
// and where that is 0, it is one more evsids worker.

// A guider keeps a bcd worker's engine guided.
type guider struct {
	meter effort.Meter
	// begun says that the common formula has been seen to, and until is then known.
	begun bool
	until effort.Count
	// open counts the open variables as of the last decomposition.
	open           int
	decompositions effort.Count
}

// decomposing reports whether a decomposition is due.
func (w *Worker) decomposing() bool {
	g := &w.guider
	switch {
	case w.spec.Strategy != job.BCD || w.common() == nil || w.engine.Refuted():
		return false
	case !g.begun:
		return true
	}
	return w.spec.Guidance.Again && w.engine.Stats().Conflicts < g.until &&
		float64(w.remaining()) < w.spec.Tuning.DecomposeAgain*float64(g.open)
}

// decompose gives the engine a new guide, unless ctx ends first.
func (w *Worker) decompose(ctx context.Context) {
	w.enter(job.Simplifying)
	g, start := &w.guider, w.common()
	if g.begun {
		start = w.solver.Current()
	} else {
		g.until = w.spec.Guidance.Mode.Threshold(start.Formula.Len(), occurring(start))
	}
	if g.until > 0 {
		g.meter.Start(w.spec.Tuning.PeriodTicks, func() bool { return w.goesOn(ctx) })
		d, err := bcd.Decompose(start.Formula, bcd.DefaultMethod(), &g.meter, nil)
		if err != nil {
			return
		}
		w.solver.Guide(bcd.NewGuide(d, start.VarMap), g.until)
		g.decompositions++
	}
	g.begun, g.open = true, w.remaining()
}

// occurring counts the variables that are in a clause.
func occurring(start *inprocess.Snapshot) (vars int) {
	seen := make([]bool, start.Vars())
	for clause := range start.Formula.Clauses() {
		for _, l := range clause {
			if !seen[l.Var()] {
				seen[l.Var()] = true
				vars++
			}
		}
	}
	return vars
}
