package psat

import (
	"cmp"
	"context"
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/optimize"
	"github.com/psat-solver/psat/internal/pb"
	"github.com/psat-solver/psat/worker"
)

// A Term costs its weight if its literal is true. The weight may be negative.
type Term struct {
	Lit    Lit
	Weight int64
}

// An Objective is a sum to be minimised. Its absolute weights may add up to 2^63-1.
type Objective []Term

// Cost returns the sum in a model.
func (o Objective) Cost(m Model) (cost int64) {
	for _, term := range o {
		if m.Holds(term.Lit) {
			cost += term.Weight
		}
	}
	return cost
}

// An Improvement is a better model or a higher bound.
type Improvement struct {
	_ struct{}

	// Objective is the index of the one that is being minimised. The earlier ones are at their least.
	Objective int
	// Model is the best so far, and Cost its cost by that objective. No model costs less than Bound.
	Model       Model
	Cost, Bound int64
}

// Minimize finds a model under the assumptions with the least cost by the first objective, of those one with the least
// by the second, and so on. If there is no model, the result is that of [Solver.Solve].
//
// After that first solve it works on a copy of the clauses, on all of the solver's threads, and writes no proof. So the
// solver's models stay what they were. It calls improved, unless that is nil, on the caller's goroutine.
//
// If the context ends, or a worker reaches the [Limits] without a better model or bound, Minimize returns the error, and
// as the result the best model so far, if there is one.
func (s *Solver) Minimize(ctx context.Context, objectives []Objective, improved func(Improvement), assumptions ...Lit) (Result, error) {
	sums, lits, err := sumsOf(objectives)
	if err != nil {
		return Result{}, err
	}
	if s != nil && s.config.Solver.Propagators != nil {
		return Result{}, misuse("Minimize cannot go with a propagator")
	}
	call, err := s.begin(ctx, slices.Concat(assumptions, lits))
	if err != nil {
		return Result{}, err
	}
	defer s.leave()
	call.Assumptions = call.Assumptions[:len(assumptions)]
	best, err := s.solve(ctx, call)
	if best.Status != Satisfiable {
		return best, err
	}
	problem := pb.Problem{Clauses: s.formula.Fork(), Goal: pb.Minimize}
	for _, l := range call.Assumptions {
		problem.Clauses.Add(l)
	}
	for i, sum := range sums {
		problem.Objective = sum
		outcome, err := s.optimize(ctx, &problem, best.Model.values, func(o optimize.Outcome) {
			if improved != nil {
				improved(Improvement{Objective: i, Model: Model{o.Model, s.Vars()}, Cost: int64(o.Value), Bound: int64(o.Bound)})
			}
		})
		if outcome.HasModel() {
			best.Model.values = outcome.Model
		}
		if err != nil || outcome.Status != optimize.Optimal {
			return best, cmp.Or(err, ctx.Err(), ErrLimit)
		}
		problem.Constraints = append(problem.Constraints, pb.Constraint{Sum: sum, Relation: pb.AtMost, Bound: outcome.Value})
	}
	return best, nil
}

// sumsOf also returns all the literals, which it does not check.
func sumsOf(objectives []Objective) (sums []pb.Sum, lits []Lit, _ error) {
	sums = make([]pb.Sum, len(objectives))
	for i, objective := range objectives {
		for _, term := range objective {
			if sums[i].Add(pb.Weight(term.Weight), cnf.FromDIMACS(int(term.Lit))) != nil {
				return nil, nil, misuse("the weights of objective %d add up to more than an int64 holds", i)
			}
			lits = append(lits, term.Lit)
		}
	}
	return sums, lits, nil
}

// optimize minimises one objective, and adds the work to the solver's counters.
func (s *Solver) optimize(ctx context.Context, problem *pb.Problem, start cnf.Model, progress func(optimize.Outcome)) (optimize.Outcome, error) {
	var optimizer *optimize.Optimizer
	reports := func() []worker.Report { return worker.AddWork(s.reports(), optimizer.Reports()) }
	optimizer = optimize.New(problem, optimize.Config{
		Session: s.session.Blueprint(), Conflicts: s.call.Conflicts, Ticks: s.call.Ticks, Renew: true, Start: &start,
		Progress: progress, Poll: s.listener(reports).Poll,
	})
	outcome, err := optimizer.Run(ctx)
	s.earlier = worker.AddWork(s.earlier, optimizer.Reports())
	return outcome, err
}
