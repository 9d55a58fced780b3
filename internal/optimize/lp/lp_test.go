package lp_test

import (
	"context"
	"math"
	"testing"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/optimize/lp"
	"github.com/psat-solver/psat/internal/pb"
	"github.com/psat-solver/psat/internal/testkit"
)

func load(terms []pb.Term, holds func(cnf.Lit) bool) (sum pb.Weight) {
	for _, t := range terms {
		if holds(t.Lit) {
			sum += t.Weight
		}
	}
	return sum
}

// The allowed cost is that of a model, so a cut has no room to spare for an error.
func TestCutsHoldInEveryAllowedModel(t *testing.T) {
	statuses := map[lp.Status]int{}
	for seed := range 600 {
		random := testkit.Rand(seed)
		p := testkit.Problem(random, 8)
		linear := pb.Linearize(p)
		var models []*pb.Solution
		for m := range testkit.Models(p.Vars) {
			if solution, err := linear.Check(linear.ValuesOf(m)); err == nil {
				models = append(models, solution)
			}
		}
		meter := effort.Until(context.Background())
		meter.Allow(1e6)
		r := lp.New(linear, 1e6, 0, meter)
		for round := 0; round < 20 && len(models) > 0; round++ {
			fixed := map[cnf.Lit]bool{}
			for v := range cnf.Var(linear.Vars) {
				bounds := testkit.Pick(random, [2]float64{0, 0}, [2]float64{1, 1}, [2]float64{0, 1}, [2]float64{0, 1}, [2]float64{0, 1})
				r.Restrict(v, bounds[0], bounds[1], meter)
				fixed[v.Pos()], fixed[v.Neg()] = bounds[0] == 1, bounds[1] == 0
			}
			allowed := testkit.Pick(random, models...).Cost
			meter.Allow(testkit.Pick[effort.Ticks](random, 10, 1e6, 1e6))
			status := r.Solve(allowed, meter)
			cut := r.Cut(status, allowed, meter)
			for _, m := range models {
				if m.Cost <= allowed && load(cut.Terms, m.Values.Holds) > cut.Max {
					t.Fatalf("seed %d, round %d: the cut of status %d loses a model", seed, round, status)
				}
			}
			prunes := load(cut.Terms, func(l cnf.Lit) bool { return fixed[l] }) > cut.Max
			if refutes := status == lp.Infeasible || status == lp.CutOff; prunes == refutes {
				statuses[status]++
			} else if refutes {
				t.Errorf("seed %d, round %d: the cut of status %d does not prune", seed, round, status)
			}
		}
	}
	for _, status := range []lp.Status{lp.Unfinished, lp.Optimal, lp.CutOff, lp.Infeasible} {
		if statuses[status] < 100 {
			t.Errorf("only %d solves ended with the status %d", statuses[status], status)
		}
	}
}

// Of five penalties in a ring, each two neighbours need one. The halves cost 2.5. A clique needs all but one.
func TestTheBoundsOfARingAndAClique(t *testing.T) {
	for reach, want := range map[cnf.Var]float64{1: 2.5, 2: 4} {
		p := &pb.Problem{Clauses: new(cnf.Formula), Goal: pb.Minimize}
		for v := range cnf.Var(5) {
			_ = p.Objective.Add(1, v.Pos())
			for step := range reach {
				p.Clauses.Add(v.Pos(), ((v + step + 1) % 5).Pos())
			}
		}
		meter := effort.Until(context.Background())
		meter.Allow(1e6)
		r := lp.New(pb.Linearize(p), 1e6, 0, meter)
		status := r.Solve(5, meter)
		cut := r.Cut(status, 5, meter)
		if got := 5 - float64(cut.Max)/cut.PerCost; status != lp.Optimal || math.Abs(got-want) > 1e-4 {
			t.Errorf("the status is %d, and the bound %v, not %v", status, got, want)
		}
	}
}
