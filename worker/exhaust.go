package worker

import (
	"context"
	"time"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/inprocess"
	"github.com/psat-solver/psat/internal/job"
	"github.com/psat-solver/psat/internal/simulate"
)

// The exhauster is a worker's part in trying all inputs of a formula that has few. What that costs is
// known beforehand. So search goes first, and gives way once it has spent a share of the cost.
type exhauster struct {
	// planned says that the maker has sought the inputs.
	planned bool
	// runner is nil until the worker joins in.
	runner *simulate.Runner
	tally  inprocess.Tally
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
	return w.spec.Makes && !w.exhauster.planned && w.ticks() >= limits.Wait*effort.Ticks(w.spec.Input.Formula.Literals())
}

func (w *Worker) exhaust(ctx context.Context, budget effort.Ticks) (result job.Result) {
	w.enter(job.Simplifying)
	e, began, before := &w.exhauster, time.Now(), w.charged
	if trials := w.spec.Trials.Load(); trials == nil {
		w.planTrials(ctx)
	} else {
		if e.runner == nil {
			e.runner = trials.Runner()
		}
		var spent effort.Ticks
		result.Verdict, result.Model, spent = e.runner.Run(budget)
		w.charged += spent
	}
	if result.Verdict != cnf.Unknown {
		e.tally.Found++
	}
	e.tally.Ticks += w.charged - before
	e.tally.Time += time.Since(began)
	return result
}

func (w *Worker) planTrials(ctx context.Context) {
	e := &w.exhauster
	w.metered(func(meter *effort.Meter) {
		if trials := simulate.New(w.spec.Input.Formula, w.spec.Input.VarMap, w.spec.Tuning.Exhaust, meter); trials != nil {
			w.spec.Trials.Store(trials)
			e.tally.Tried = effort.Count(trials.Inputs())
		}
		e.planned = !meter.Stopped()
	}, func() bool { return w.goesOn(ctx) })
	e.tally.Runs++
}

func (e *exhauster) addWork(stats *inprocess.Stats) {
	stats.Techniques[inprocess.Simulate] = e.tally
	stats.Ticks += e.tally.Ticks
	stats.Time += e.tally.Time
}
