package worker

import (
	"context"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/inprocess"
	"github.com/psat-solver/psat/internal/simulate"
)

// The simulator is the activity that tries all inputs of a formula that has few. What that costs is known beforehand.
// So search goes first, and gives way once it has spent a share of that cost. If there is no model and a proof is
// wanted, the same happens again with the case split, which costs far more.
type simulator struct {
	tallied
	// planned says that this worker, which is worker 0, has sought the inputs.
	planned bool
	// runner and prover are nil until the worker joins in.
	runner *simulate.Runner
	prover *simulate.Prover
}

// Simulated says how far simulation has come. It has no inputs if none has begun.
func (t *Team) Simulated() simulate.Progress {
	if simulation := t.simulation.Load(); simulation != nil && simulation.Begun() {
		return simulation.Progress()
	}
	return simulate.Progress{}
}

func (s *simulator) due(w *Worker) bool {
	c := &w.config
	// Who takes which batch depends on timing, so in a deterministic run one worker takes them all.
	if w.last || !c.Techniques.Has(inprocess.Simulate) || len(w.call.Assumptions) > 0 || c.Clock != nil && c.ID != 0 {
		return false
	}
	tuning := &c.Tuning.Simulate
	paidFor := func(cost effort.Ticks) bool { return float64(w.ticks()) >= tuning.Patience*float64(cost) }
	if split := c.caseSplit.Load(); split != nil {
		// Preprocessing may need the proof to itself.
		return s.prover != nil && s.prover.Busy() || split.Open() && !w.early() && (split.Resumed() || paidFor(split.Cost()))
	}
	if simulation := c.simulation.Load(); simulation != nil {
		return simulation.Open() && (simulation.Resumed() || paidFor(simulation.Cost()))
	}
	return c.ID == 0 && !s.planned && w.ticks() >= tuning.Wait*effort.Ticks(c.Input.Formula.Literals())
}

func (s *simulator) run(ctx context.Context, w *Worker) (result Result, err error) {
	result = s.measure(w, func() (result Result) {
		if split := w.config.caseSplit.Load(); split != nil {
			result, err = s.prove(ctx, w, split)
		} else if simulation := w.config.simulation.Load(); simulation != nil {
			result = s.simulate(w, simulation)
		} else {
			s.plan(ctx, w)
		}
		return result
	})
	return result, err
}

func (s *simulator) plan(ctx context.Context, w *Worker) {
	c := &w.config
	var earlier simulate.Progress
	if c.Journal != nil {
		earlier = simulate.Progress(c.Journal.State().Simulated)
	}
	w.metered(func(meter *effort.Meter) {
		if simulation := simulate.New(c.Input.Formula, c.Input.VarMap, earlier, c.Tuning.Simulate, meter); simulation != nil {
			c.simulation.Store(simulation)
			s.tally.Tried = effort.Count(simulation.Inputs())
		}
		s.planned = !meter.Stopped()
	}, func() bool { return w.pause(ctx) })
	s.tally.Runs++
}

func (s *simulator) simulate(w *Worker, simulation *simulate.Simulation) Result {
	c := &w.config
	if s.runner == nil {
		s.runner = simulation.Runner()
	}
	verdict, model, spent := s.runner.Run(w.budget.Ticks)
	w.timer.charged += spent
	if verdict != cnf.Unsatisfiable || c.Proof == nil {
		return Result{Verdict: verdict, Model: model}
	}
	proved := new(cnf.Formula)
	if c.Journal != nil {
		proved = c.Journal.State().Facts
	}
	c.caseSplit.Store(simulation.CaseSplit(c.Input.Formula, proved, c.ProofIsKept, c.Tuning.Simulate))
	return Result{}
}

func (s *simulator) prove(ctx context.Context, w *Worker, split *simulate.CaseSplit) (Result, error) {
	c := &w.config
	if s.prover == nil {
		log := c.Proof.NewBuffer()
		w.openLane(log, c.Input)
		s.prover = split.Prover(ctx, log)
		if s.prover == nil {
			return Result{}, nil
		}
		if c.Journal != nil {
			s.prover.Save = func(lemma []cnf.Lit) error {
				return c.Journal.AddLemmas(func(yield func([]cnf.Lit, cnf.Glue) bool) { yield(lemma, 0) })
			}
		}
	}
	refuted, spent, err := s.prover.Run(w.budget.Ticks)
	w.timer.charged += spent
	if refuted {
		return Result{Verdict: cnf.Unsatisfiable}, err
	}
	return Result{}, err
}
