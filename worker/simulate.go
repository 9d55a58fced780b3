package worker

import (
	"context"
	"time"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/inprocess"
	"github.com/psat-solver/psat/internal/simulate"
)

// The simulator is the activity that tries all inputs of a formula that has few. What that costs is known beforehand.
// So search goes first, and gives way once it has spent a share of that cost.
type simulator struct {
	// planned says that this worker, which preprocesses, has sought the inputs.
	planned bool
	// runner is nil until the worker joins in.
	runner *simulate.Runner
	tally  inprocess.Tally
}

func (s *simulator) due(w *Worker) bool {
	c := &w.config
	// Who takes which batch depends on timing, so in a deterministic run one worker takes them all.
	if w.last || !c.Techniques.Has(inprocess.Simulate) || c.Clock != nil && c.Role != Preprocesses {
		return false
	}
	tuning := &c.Tuning.Simulate
	if simulation := c.simulation.Load(); simulation != nil {
		return simulation.Open() && float64(w.ticks()) >= tuning.Patience*float64(simulation.Cost())
	}
	return c.Role == Preprocesses && !s.planned && w.ticks() >= tuning.Wait*effort.Ticks(c.Input.Formula.Literals())
}

func (s *simulator) run(ctx context.Context, w *Worker) (result Result, _ error) {
	w.enter(Simplifying)
	began, before := time.Now(), w.timer.charged
	if simulation := w.config.simulation.Load(); simulation == nil {
		s.plan(ctx, w)
	} else {
		if s.runner == nil {
			s.runner = simulation.Runner()
		}
		var spent effort.Ticks
		result.Verdict, result.Model, spent = s.runner.Run(w.budget.Ticks)
		w.timer.charged += spent
	}
	if result.Verdict != cnf.Unknown {
		s.tally.Found++
	}
	s.tally.Add(inprocess.Tally{Ticks: w.timer.charged - before, Time: time.Since(began)})
	return result, nil
}

func (s *simulator) plan(ctx context.Context, w *Worker) {
	c := &w.config
	w.metered(func(meter *effort.Meter) {
		if simulation := simulate.New(c.Input.Formula, c.Input.VarMap, c.Tuning.Simulate, meter); simulation != nil {
			c.simulation.Store(simulation)
			s.tally.Tried = effort.Count(simulation.Inputs())
		}
		s.planned = !meter.Stopped()
	}, func() bool { return w.pause(ctx) })
	s.tally.Runs++
}

func (s *simulator) addTo(report *Report) {
	report.Simplifying.Techniques[inprocess.Simulate] = s.tally
	report.Simplifying.Ticks += s.tally.Ticks
	report.Simplifying.Time += s.tally.Time
}
