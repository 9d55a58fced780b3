// Package count refutes formulas that ask for more than they have room for, such as the
// pigeonhole principle, on which resolution needs exponential time. It recovers at-most-one
// and cardinality constraints from the clauses. Then it matches what some of them demand
// against what others supply, and sums the equations among them modulo small primes.
// Biere, Le Berre, Lonca and Manthey, "Detecting Cardinality Constraints in CNF".
//
// It changes nothing unless it refutes, and writes no proof steps.
package count

import (
	"cmp"
	"slices"

	"github.com/psat-solver/psat/internal/cdcl"
	"github.com/psat-solver/psat/internal/clauses"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
)

// Limits let the work go on for as long as it finds constraints.
type Limits struct {
	// Reward is added for each clause that a constraint stands for. Rewards end at PerClause
	// for each of the formula's.
	Reward, PerClause cdcl.Ticks
	// PerEquation is added to the budget for matching.
	PerEquation cdcl.Ticks
}

// A constraint says that at least so many of its literals are true. Their variables differ.
type constraint struct {
	lits  []cnf.Lit
	least int
}

type counter struct {
	*clauses.Store
	limits  Limits
	rewards effort.Purse
	// long has the irredundant clauses of three or more literals, longest first.
	long    []clauses.Ref
	profile []profile
	exclusions
	cardinalities
	// found counts the constraints.
	found cdcl.Count
}

// A profile sums up a literal's clauses.
type profile struct {
	longest uint16
	binary  bool
	// rewards counts those that it has earned.
	rewards uint8
}

// Run needs a settled store. It counts the constraints that it recovered, and 1 for a refutation.
func Run(s *clauses.Store, limits Limits) effort.Outcome {
	z := &counter{Store: s, limits: limits, profile: make([]profile, 2*s.Vars()), exclusions: newExclusions(s.Vars())}
	// Each of the three steps gets the budget.
	budget := s.Meter.Left()
	z.survey()
	s.Meter.Allow(budget)
	z.findCardinalities()
	s.Meter.Allow(budget)
	equations := z.equations()
	z.found += cdcl.Count(len(equations))
	// Equations are rare in circuits. Where there are many, as in a tiling, matching is worth more.
	budget += cdcl.Ticks(len(equations)) * limits.PerEquation
	refuted := z.indivisible(equations)
	if s.Meter.Allow(budget); !refuted && !z.overbooked() {
		return effort.Outcome{Tried: z.found}
	}
	s.Refute()
	return effort.Outcome{Tried: z.found, Found: 1}
}

func (z *counter) survey() {
	const classes = 64
	var bySize [classes][]clauses.Ref
	var all cdcl.Ticks
	for r := range z.All() {
		if z.Redundant(r) {
			continue
		}
		all++
		lits := z.Lits(r)
		size := min(len(lits), classes-1)
		for _, l := range lits {
			p := &z.profile[l]
			p.longest, p.binary = max(p.longest, uint16(size)), p.binary || size == 2
		}
		if size > 2 {
			bySize[size] = append(bySize[size], r)
		}
	}
	z.rewards = effort.Purse{Meter: z.Meter, Funds: z.limits.PerClause * all}
	slices.Reverse(bySize[:])
	z.long = slices.Concat(bySize[:]...)
}

// reward pays for so many clauses that a constraint stands for.
func (z *counter) reward(clauses int) { z.rewards.Grant(z.limits.Reward * cdcl.Ticks(clauses)) }

// demandsOn returns the constraints that hold l, the strongest and longest first.
func (z *counter) demandsOn(l cnf.Lit) []constraint {
	demands := slices.Clone(z.holding[l])
	z.Meter.Visit(4 + 2*z.Count(l))
	for _, r := range z.Occurrences(l) {
		demands = append(demands, constraint{z.Lits(r), 1})
	}
	slices.SortStableFunc(demands, func(a, b constraint) int { return cmp.Or(b.least-a.least, len(b.lits)-len(a.lits)) })
	return demands
}

// demands yields the cardinality constraints and then the long clauses, while the budget lasts.
func (z *counter) demands(yield func(constraint) bool) {
	for _, c := range z.all {
		if z.Done() || !yield(c) {
			return
		}
	}
	for _, r := range z.long {
		if z.Meter.Visit(1); z.Done() || !z.covered[r] && !yield(constraint{z.Lits(r), 1}) {
			return
		}
	}
}
