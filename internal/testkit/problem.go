package testkit

import (
	"math/rand/v2"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/options"
	"github.com/psat-solver/psat/internal/pb"
)

// Problem returns a MaxSAT or pseudo-Boolean problem of up to so many variables. Its weights are equal, small, spread, or
// so huge that their sum is near the limit. It may have negative weights, products, and empty and repeated soft clauses.
func Problem(random *rand.Rand, maxVars int) *pb.Problem {
	p := &pb.Problem{Clauses: new(cnf.Formula), Vars: 1 + max(random.IntN(maxVars), random.IntN(maxVars)), Goal: pb.Minimize}
	lits := func(size int) (lits []cnf.Lit) {
		for range size {
			lits = append(lits, cnf.Lit(random.IntN(2*p.Vars)))
		}
		return lits
	}
	// sum has products of the given sizes.
	sum := func(terms int, signed bool, sizes ...int) (s pb.Sum) {
		largest := Pick(random, 1, 1, 3, 20, 1000, 1<<40, pb.MaxWeight/pb.Weight(max(1, terms)))
		for range terms {
			weight := Pick(random, largest, 1+pb.Weight(random.Int64N(int64(largest))), pb.Weight(random.Int64N(int64(largest))))
			if signed && random.IntN(3) == 0 {
				weight = -weight
			}
			// The largest weight leaves room for all.
			_ = s.Add(weight, lits(Pick(random, sizes...))...)
		}
		return s
	}
	switch random.IntN(5) {
	case 0:
		for range random.IntN(2 * p.Vars) {
			p.Clauses.Add(lits(Pick(random, 2, 3, 3))...)
		}
		p.Objective = sum(random.IntN(6*p.Vars), false, 0, 1, 1, 2, 2, 2, 2, 2, 3, 3)
	case 1:
		// An independent set has many cliques.
		for range random.IntN(p.Vars*p.Vars/2*Pick(random, 1, 2) + 1) {
			p.Clauses.Add(cnf.Var(random.IntN(p.Vars)).Neg(), cnf.Var(random.IntN(p.Vars)).Neg())
		}
		spread := Pick[int64](random, 1, 5, 1000)
		for v := range cnf.Var(p.Vars) {
			_ = p.Objective.Add(1+pb.Weight(random.Int64N(spread)), v.Neg())
		}
	case 2:
		// Knapsacks whose profits follow their weights need many nodes, and cores that overlap.
		p.Goal, p.Constraints = pb.Maximize, make([]pb.Constraint, 1+random.IntN(3))
		spread := Pick[int64](random, 1, 4, 50, 1<<40)
		for v := range cnf.Var(p.Vars) {
			var profit pb.Weight
			for i := range p.Constraints {
				c, weight := &p.Constraints[i], 1+pb.Weight(random.Int64N(spread))
				c.Relation = pb.AtMost
				c.Bound += weight * pb.Weight(v%2)
				_ = c.Sum.Add(weight, v.Pos())
				profit += weight
			}
			_ = p.Objective.Add(profit+pb.Weight(random.Int64N(spread)), v.Pos())
		}
	default:
		for range 1 + random.IntN(5) {
			c := pb.Constraint{Sum: sum(1+random.IntN(2*p.Vars), true, 1, 1, 1, 1, 1, 1, 1, 2), Relation: Pick(random, pb.AtLeast, pb.AtMost, pb.AtLeast, pb.AtMost, pb.Equal)}
			c.Bound = c.Sum.Value(modelOf(random.Uint64(), p.Vars))
			p.Constraints = append(p.Constraints, c)
		}
		p.Goal = Pick(random, pb.Minimize, pb.Minimize, pb.Maximize, pb.Decide)
		if p.Goal != pb.Decide {
			p.Objective = sum(2*p.Vars, true, 1, 1, 1, 1, 1, 2, 3)
		}
	}
	return p
}

func modelOf(bits uint64, vars int) (m cnf.Model) {
	for v := range cnf.Var(vars) {
		m.Set(v.Lit(bits>>v&1 == 1))
	}
	return m
}

// Models yields every assignment of so many variables.
func Models(vars int) func(yield func(cnf.Model) bool) {
	return func(yield func(cnf.Model) bool) {
		for bits := uint64(0); bits < 1<<vars && yield(modelOf(bits, vars)); {
			bits++
		}
	}
}

// Optimum finds the best value by brute force.
func Optimum(p *pb.Problem) (best pb.Weight, feasible bool) {
	for m := range Models(p.Vars) {
		if value, err := p.Check(m); err == nil && (!feasible || p.Goal.Better(value, best)) {
			best, feasible = value, true
		}
	}
	return best, feasible
}

// ShrinkOptimizing shrinks the limits that only an optimisation has.
func ShrinkOptimizing(random *rand.Rand, t *options.Values) {
	t.Encode = options.Encode{Clauses: Pick(random, 0, 1, 5), Pairs: Pick(random, 3, 16), Nodes: Pick(random, 0, 100), Largest: Pick(random, 0, 1e7, 1e7)}
	t.Optimize = options.Optimize{
		Turn: Pick[effort.Ticks](random, 1, 500, 1e6), Wait: Pick[effort.Ticks](random, 0, 1e7), WalkTicks: Pick[effort.Ticks](random, 0, 1000), WalkShare: 0.1,
	}
	t.Cores = options.Cores{Conflicts: Pick[effort.Count](random, 0, 1, 100), Ticks: Pick[effort.Ticks](random, 0, 1e5), CliqueTicks: Pick[effort.Ticks](random, 0, 100, 1e6)}
	t.Branch = options.Branch{
		Entries: 1e6, Lead: Pick(random, 1.0, 2), RootTicks: Pick[effort.Ticks](random, 50, 1e6), NodeTicks: Pick[effort.Ticks](random, 50, 1e6), Share: Pick(random, 0.2, 1e6), Reward: 10,
	}
	t.Weighting = options.Weighting{Samples: Pick(random, 1, 12), Cap: 10, Bumps: Pick(random, 1, 50), Memory: Pick(random, 1, 100)}
}
