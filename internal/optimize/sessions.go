package optimize

import (
	"context"
	"errors"
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/pb"
	"github.com/psat-solver/psat/internal/pb/encode"
	"github.com/psat-solver/psat/internal/session"
	"github.com/psat-solver/psat/portfolio"
	"github.com/psat-solver/psat/worker"
)

// This file has the two questions that go to the SAT portfolio: whether there is a model, and whether there is a better one.

func (o *Optimizer) newSession(f *cnf.Formula) *session.Session {
	config := o.config.Session
	config.Journal = session.Journal{}
	config.Observer.Searching = func(solver *portfolio.Solver) func() {
		o.mutex.Lock()
		defer o.mutex.Unlock()
		o.searching = solver
		return func() {
			o.mutex.Lock()
			defer o.mutex.Unlock()
			o.past, o.searching = worker.AddWork(o.past, solver.Reports()), nil
		}
	}
	return session.New(f, config)
}

// askFeasibility has no answer if ctx ends first.
func (o *Optimizer) askFeasibility(ctx context.Context, ticks effort.Limit[effort.Ticks]) (worker.Result, error) {
	if o.feasibility == nil {
		encoded := o.forms.encoded()
		if encoded == nil {
			return worker.NoAnswer(), nil
		}
		o.feasibility = o.newSession(encoded.Formula)
	}
	return o.feasibility.Run(ctx, o.call(ticks))
}

func (o *Optimizer) call(ticks effort.Limit[effort.Ticks]) worker.Call {
	return worker.Call{Conflicts: o.config.Conflicts, Ticks: ticks, Listener: worker.Listener{Poll: o.config.Poll}}
}

func (o *Optimizer) endFeasibility() error {
	s := o.feasibility
	if s == nil {
		return nil
	}
	o.feasibility = nil
	return s.Close()
}

// seekModel gives the portfolio a turn.
func (o *Optimizer) seekModel(ctx context.Context, turn effort.Ticks) error {
	result, err := o.askFeasibility(ctx, effort.AtMost(o.config.Ticks.Cap(turn)))
	if err != nil || result.Verdict != cnf.Satisfiable {
		o.known.infeasible = result.Verdict == cnf.Unsatisfiable
		return err
	}
	return o.adopt(pb.FirstValues(result.Model, o.forms.Vars))
}

var errContradiction = errors.New("internal error: the check of the answer has found a better model")

// certify refutes the encoding of "one better" with a checked proof. It reports false if it is stopped first. Nothing that
// the team has derived goes into that, so only the encoding is trusted.
func (o *Optimizer) certify(ctx context.Context) (proved bool, err error) {
	best := o.known.best
	if best != nil && best.Cost == 0 {
		return true, nil
	}
	o.mutex.Lock()
	o.past, o.team = worker.AddWork(o.team.reports(), o.past), nil
	o.mutex.Unlock()
	var result worker.Result
	if best == nil {
		result, err = o.askFeasibility(ctx, o.config.Ticks)
	} else if encoded := o.forms.encoded(); encoded != nil {
		w := encode.NewWriter(encoded.Formula.Fork(), cnf.Var(encoded.Vars()), encoded.Tuning)
		w.Require(pb.Row{Terms: slices.Clone(o.forms.Objective), Max: best.Cost - 1})
		s := o.newSession(w.Formula)
		result, err = s.Run(ctx, o.call(o.config.Ticks))
		err = errors.Join(err, s.Close())
	}
	if result.Verdict == cnf.Satisfiable {
		return false, errContradiction
	}
	return err == nil && result.Verdict == cnf.Unsatisfiable, err
}
