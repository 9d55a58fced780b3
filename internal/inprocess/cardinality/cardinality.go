// Package cardinality is cardinality reasoning. It refutes counting arguments such as the pigeonhole principle, on
// which resolution needs exponential time. It recovers at-most-one and cardinality constraints from the clauses. Then
// it matches at-least constraints (demands) against at-most constraints (supplies), and runs Gaussian elimination
// modulo small primes on the equations. Biere, Le Berre, Lonca and Manthey, "Detecting Cardinality Constraints in CNF".
//
// It changes nothing unless it refutes. Its proofs add extension variables, so with a proof only the preprocessing
// worker may run it.
package cardinality

import (
	"cmp"
	"slices"

	"github.com/psat-solver/psat/internal/clausedb"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/options"
)

// A constraint says that atLeast or more of its literals are true. Their variables differ.
type constraint struct {
	lits    []cnf.Lit
	atLeast int
}

type detector struct {
	*clausedb.DB
	limits  options.Cardinality
	rewards effort.Bonus
	// long has the irredundant clauses of three or more literals, longest first.
	long   []clausedb.Ref
	occurs []occurrenceSummary
	marks  clausedb.Marks
	// known caches the results of excluded.
	known map[cnf.Lit][]cnf.Lit
	cardinalities
	// found counts the constraints.
	found effort.Count
}

// An occurrenceSummary describes the clauses of a literal.
type occurrenceSummary struct {
	longest uint16
	binary  bool
	// rewards counts the calls of rewardMember that have paid for the literal.
	rewards uint8
}

// Run needs a flushed database. It counts the constraints that it recovered, and 1 for a refutation.
func Run(db *clausedb.DB, tuning *options.Values) effort.Outcome {
	return run(db, nil, tuning.Cardinality)
}

// An AtMost is a constraint that is known without clauses. The variables of its literals differ.
type AtMost struct {
	Lits []cnf.Lit
	Max  int
}

// Refutes reports whether a flushed database contradicts some constraints. The database must have no proof.
func Refutes(db *clausedb.DB, given []AtMost, limits options.Cardinality) bool {
	return run(db, given, limits).Found > 0
}

func run(db *clausedb.DB, given []AtMost, limits options.Cardinality) effort.Outcome {
	z := &detector{DB: db, limits: limits, occurs: make([]occurrenceSummary, 2*db.Vars()), known: map[cnf.Lit][]cnf.Lit{}, marks: clausedb.NewMarks(2 * db.Vars())}
	// Each of the three steps gets the budget.
	budget := db.Meter.Left()
	z.scanClauses()
	db.Meter.Allow(budget)
	z.holding, z.covered = map[cnf.Lit][]constraint{}, map[clausedb.Ref]bool{}
	for _, c := range given {
		z.note(constraint{cnf.Negated(c.Lits), len(c.Lits) - c.Max})
	}
	z.findCardinalities()
	db.Meter.Allow(budget)
	equations := z.equations()
	z.found += effort.Count(len(equations))
	// Equations are rare in circuits. Where there are many, as in a tiling, matching is worth more.
	budget += effort.Ticks(len(equations)) * limits.PerEquation
	refuted := z.inconsistentModulo(equations)
	db.Meter.Allow(budget)
	if !refuted && !z.violatesHall() {
		return effort.Outcome{Tried: z.found}
	}
	db.Refute()
	return effort.Outcome{Tried: z.found, Found: 1}
}

func (z *detector) scanClauses() {
	const classes = 64
	var bySize [classes][]clausedb.Ref
	var all effort.Ticks
	for r := range z.All() {
		if z.Redundant(r) {
			continue
		}
		all++
		lits := z.Lits(r)
		size := min(len(lits), classes-1)
		for _, l := range lits {
			p := &z.occurs[l]
			p.longest, p.binary = max(p.longest, uint16(size)), p.binary || size == 2
		}
		if size > 2 {
			bySize[size] = append(bySize[size], r)
		}
	}
	z.rewards = effort.Bonus{Meter: z.Meter, Remaining: z.limits.MaxReward * all}
	slices.Reverse(bySize[:])
	z.long = slices.Concat(bySize[:]...)
}

// reward adds to the budget for the number of clauses that a constraint stands for.
func (z *detector) reward(clauses int) { z.rewards.Grant(z.limits.Reward * effort.Ticks(clauses)) }

// demandsOn returns the constraints that hold l, the strongest and longest first.
func (z *detector) demandsOn(l cnf.Lit) []constraint {
	demands := slices.Clone(z.holding[l])
	z.Meter.Visit(4 + 2*z.NumOccurrences(l))
	for _, r := range z.Occurrences(l) {
		demands = append(demands, constraint{z.Lits(r), 1})
	}
	slices.SortStableFunc(demands, func(a, b constraint) int { return cmp.Or(b.atLeast-a.atLeast, len(b.lits)-len(a.lits)) })
	return demands
}

// demands yields the cardinality constraints and then the long clauses, while the budget lasts.
func (z *detector) demands(yield func(constraint) bool) {
	for _, c := range z.all {
		if z.Done() || !yield(c) {
			return
		}
	}
	for _, r := range z.long {
		z.Meter.Visit(1)
		if z.Done() || !z.covered[r] && !yield(constraint{z.Lits(r), 1}) {
			return
		}
	}
}
