package worker

import (
	"context"

	"github.com/psat-solver/psat/internal/cdcl"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/gauss"
	"github.com/psat-solver/psat/internal/inprocess"
)

// The decoder is the activity that searches with Gauss-Jordan elimination, if the input calls for that. It gets a share
// of the worker's ticks, which falls with time. It leaves no proof, so where one is wanted only its model counts.
type decoder struct {
	tallied
	timeShare
	// search is nil before the first run, and again when there is no more to do.
	search *gauss.Search
}

func (d *decoder) due(w *Worker) bool {
	const oneIn = 4
	if !w.maySeek(inprocess.Gauss, oneIn) || len(w.call.Assumptions) > 0 {
		return false
	}
	if d.tally.Runs == 0 {
		return w.ticks() >= w.config.Tuning.Gauss.Wait*effort.Ticks(w.config.Input.Formula.Literals())
	}
	return d.search != nil && d.reached(w)
}

func (d *decoder) run(ctx context.Context, w *Worker) (Result, error) {
	before, tuning := w.ticks(), &w.config.Tuning.Gauss
	result := d.measure(w, func() Result {
		if d.search == nil {
			d.begin(ctx, w)
			return Result{}
		}
		return d.searchOn(w)
	})
	d.pay(w, before, tuning.Share*fading(tuning.Patience, before))
	return result, nil
}

func (d *decoder) begin(ctx context.Context, w *Worker) {
	c := &w.config
	search := c.Search
	search.Modes, search.Partial, search.TargetAlways = cdcl.FocusedFirst, false, false
	w.metered(func(meter *effort.Meter) {
		d.search = gauss.New(ctx, c.Input.Formula, search, c.Tuning.Gauss, meter)
	}, func() bool { return w.pause(ctx) })
	d.tally.Runs++
	if d.search != nil {
		d.tally.Tried = effort.Count(d.search.Rows())
	}
}

func (d *decoder) searchOn(w *Worker) (result Result) {
	verdict, lits, spent := d.search.Run(w.budget.Ticks)
	w.timer.charged += spent
	if verdict == cnf.Unsatisfiable && w.config.Proof != nil {
		d.search = nil
		return Result{}
	}
	for _, l := range lits {
		result.Model.Set(w.config.Input.VarMap.External(l))
	}
	result.Verdict = verdict
	return result
}
