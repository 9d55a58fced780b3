package worker

import (
	"context"

	"github.com/psat-solver/psat/internal/bcd"
	"github.com/psat-solver/psat/internal/bcd/guide"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/solver"
)

// Guidance holds the options of the strategy BCD.
type Guidance struct {
	Mode guide.Mode
	// Again decomposes afresh as the formula shrinks.
	Again bool
}

// The guider is the activity of the strategy BCD. It decomposes the preprocessed formula into blocked sets, and has the
// engine take its first decisions from clauses that lie together there. The worker does that itself, so no other waits
// for it. Before then, and after the mode's number of conflicts, it is one more EVSIDS worker.
type guider struct {
	// begun says that it has seen the preprocessed formula, whose size gives the conflicts until which it guides.
	begun bool
	until effort.Count
	// remaining counts the open variables as of the last decomposition.
	remaining      int
	decompositions effort.Count
}

func (g *guider) due(w *Worker) bool {
	switch {
	case w.last || w.early() || w.solver.NeedsRestore() || w.engine.Refuted():
		return false
	case !g.begun:
		return true
	}
	return w.config.Guidance.Again && w.engine.Stats().Conflicts < g.until &&
		float64(w.remaining()) < w.config.Tuning.Workers.DecomposeAgain*float64(g.remaining)
}

func (g *guider) run(ctx context.Context, w *Worker) (Result, error) {
	w.enter(Simplifying)
	formula := w.solver.Snapshot()
	if g.begun {
		formula = w.solver.Current()
	} else {
		g.until = w.config.Guidance.Mode.Threshold(formula.Formula.Len(), occurring(formula))
	}
	if g.until > 0 {
		var d *bcd.Decomposition
		// Without a result it was stopped, and is due again in the next call.
		w.metered(func(meter *effort.Meter) { d, _ = bcd.Decompose(formula.Formula, bcd.DefaultMethod(), meter, nil) },
			func() bool { return w.pause(ctx) })
		if d == nil {
			return Result{}, nil
		}
		w.solver.Guide(guide.New(d, formula.VarMap), g.until)
		g.decompositions++
	}
	g.begun, g.remaining = true, w.remaining()
	return Result{}, nil
}

func (g *guider) addTo(report *Report) { report.Decompositions = g.decompositions }

// occurring counts the variables that are in a clause.
func occurring(start *solver.Snapshot) (vars int) {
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
