package oll

import (
	"context"
	"math"

	"github.com/psat-solver/psat/internal/cdcl"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/pb"
	"github.com/psat-solver/psat/internal/solver"
)

// The oracle is the solver, on a formula that grows.
type oracle struct {
	Solver  *solver.Solver
	formula *cnf.Formula
	team    Team
	// vars is the number of the problem's variables.
	vars int
	// meter counts the work outside the solver.
	meter effort.Meter
	// The team is due a pause once the ticks reach pauseAt.
	period, pauseAt effort.Ticks
}

const noConflictLimit effort.Count = math.MaxInt64

func (o *oracle) load(ctx context.Context, problem *pb.Linear, config *Config, team Team) bool {
	*o = oracle{formula: config.Clauses.Fork(), team: team, vars: problem.Vars, period: config.Solver.Tuning.Workers.Period}
	config.Solver.Incremental = true
	o.Solver = solver.New(ctx, solver.Input(o.formula.Fork()), config.Solver, nil)
	o.meter.Start(o.period, team.Pause)
	o.meter.Visit(2 * o.formula.Literals())
	return o.Solver != nil
}

// Ticks is all the work done.
func (o *oracle) Ticks() effort.Ticks {
	return o.Solver.Engine().Stats().Ticks + o.Solver.Ticks() + o.meter.Spent()
}

// stopped pauses if that is due.
func (o *oracle) stopped(ctx context.Context) bool {
	if o.Ticks() >= o.pauseAt {
		o.pauseAt = o.Ticks() + o.period
		o.team.Pause()
	}
	return ctx.Err() != nil
}

func (o *oracle) assume(lits []cnf.Lit) {
	if !o.Solver.NeedsRestore() {
		o.Solver.Declare(o.formula)
	}
	o.Solver.Assume(lits)
}

// runSlice takes in new clauses, inprocesses or searches, whichever is due.
func (o *oracle) runSlice(ctx context.Context, conflicts effort.Count) cdcl.Status {
	s := o.Solver
	switch {
	case s.NeedsRestore():
		s.Inprocess(ctx, o.team.Pause)
	case s.Behind(o.formula):
		s.Follow(o.formula)
	case s.Passes().Due():
		s.Inprocess(ctx, o.team.Pause)
	default:
		return s.Engine().Run(effort.Budget{Ticks: o.period, Conflicts: conflicts})
	}
	return cdcl.Paused
}

func (o *oracle) offerModel() {
	values := pb.FirstValues(o.Solver.Model(), o.vars)
	o.meter.Visit(o.vars)
	o.team.Offer(values)
}
