// Package symmetry finds permutations of the literals that map the clauses to themselves, and adds clauses that spare
// search the mirror images of what it has tried.
//
// A round orders the variables as it goes, and gives each a preferred value. All that it adds holds in the model that
// is lexicographically greatest by that order. So the formula stays satisfiable, but loses other models: assumptions
// are not allowed afterwards, and nothing that is learnt may outlive the run. It writes no proof steps.
//
// Crawford, Ginsberg, Luks and Roy, "Symmetry-Breaking Predicates for Search Problems". Anders, Codel and Heule,
// "Orbitopal Fixing in SAT" and "Simplify, Order, Break, Repeat".
package symmetry

import (
	"slices"

	"github.com/psat-solver/psat/internal/clausedb"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/options"
)

// Run needs a settled store without assumptions. It counts the symmetries that it found, and the clauses that it added.
func Run(s *clausedb.DB, tuning *options.Values) (outcome effort.Outcome) {
	limits := tuning.Symmetry
	if s.HasWitnesses() || !promising(s, limits) {
		return outcome
	}
	bonus := &effort.Bonus{Meter: s.Meter, Remaining: limits.MaxBonus}
	for again := true; again && s.Flush() && !s.Done(); {
		g := newGraph(s)
		if outcome.Found == 0 {
			bonus.Grant(limits.PerEdge * effort.Ticks(len(g.edges)))
		}
		p := newPartition(g)
		if s.Done() || outcome.Found == 0 && p.alikeShare() < limits.MinShare {
			break
		}
		b := breaker{DB: s, group: newGroup(p, bonus, limits.Reward)}
		clique, rivals, rest := order(p, limits.CliqueTicks, bonus)
		// Units shrink the formula, which may show more symmetry. Other clauses use it up.
		again = b.fixEach(clique) || b.fixEach(slices.Concat(rivals, rest))
		if again {
			b.fixPure()
		} else {
			b.breakAll(append(clique, rivals...), limits.ChainLength)
		}
		outcome.Tried += effort.Count(len(b.group.all))
		outcome.Found += b.added
	}
	return outcome
}

// fixPure satisfies the literals whose negations are in no clause.
func (b *breaker) fixPure() {
	b.Meter.Scan(4 * b.Vars())
	for l := range cnf.Lit(2 * b.Vars()) {
		if b.Active(l.Var()) && b.NumOccurrences(l) > 0 && b.NumOccurrences(l.Not()) == 0 {
			b.Fix(l)
		}
	}
}
