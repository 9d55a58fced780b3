package worker

import (
	"context"
	"time"

	"github.com/psat-solver/psat/internal/cdcl"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/exhaust"
	"github.com/psat-solver/psat/internal/job"
	"github.com/psat-solver/psat/internal/simplify"
)

// The exhauster is a worker's part in trying all inputs of a formula that has few. What that costs is
// known beforehand. So search goes first, and gives way once it has spent a share of the cost.
type exhauster struct {
	// planned says that the maker has sought the inputs.
	planned bool
	// runner is nil until the worker joins in.
	runner *exhaust.Runner
	tally  simplify.Tally
}

// exhausting reports whether exhaust has work to do.
func (w *Worker) exhausting() bool {
	if w.spec.Trials == nil {
		return false
	}
	limits := &w.spec.Tuning.Exhaust
	if trials := w.spec.Trials.Load(); trials != nil {
		return trials.Open() && float64(w.ticks()) >= limits.Patience*float64(trials.Cost())
	}
	return w.spec.Makes && !w.exhauster.planned && w.ticks() >= limits.Wait*cdcl.Ticks(w.spec.Input.Formula.Literals())
}

func (w *Worker) exhaust(ctx context.Context, budget cdcl.Ticks) (result job.Result) {
	w.enter(job.Simplifying)
	e, began, before := &w.exhauster, time.Now(), w.charged
	if trials := w.spec.Trials.Load(); trials == nil {
		w.planTrials(ctx)
	} else {
		if e.runner == nil {
			e.runner = trials.Runner()
		}
		var spent cdcl.Ticks
		result.Answer, result.Model, spent = e.runner.Run(budget)
		w.charged += spent
	}
	if result.Answer != job.Unknown {
		e.tally.Found++
	}
	e.tally.Ticks += w.charged - before
	e.tally.Time += time.Since(began)
	return result
}

func (w *Worker) planTrials(ctx context.Context) {
	e := &w.exhauster
	w.metered(func(meter *effort.Meter) {
		if trials := exhaust.New(w.spec.Input.Formula, w.spec.Input.Names, w.spec.Tuning.Exhaust, meter); trials != nil {
			w.spec.Trials.Store(trials)
			e.tally.Tried = cdcl.Count(trials.Inputs())
		}
		e.planned = !meter.Stopped()
	}, func() bool { return w.goesOn(ctx) })
	e.tally.Runs++
}

func (e *exhauster) addWork(stats *simplify.Stats) {
	stats.Techniques[simplify.Exhaust] = e.tally
	stats.Ticks += e.tally.Ticks
	stats.Time += e.tally.Time
}
