// Package symmetry is static symmetry breaking. It finds permutations of the literals that map the formula to itself,
// and adds units, binary clauses and lex-leader constraints that spare search the symmetric images of what it has
// tried.
//
// A round orders the variables as it goes, and gives each a preferred value. Every added clause holds in the model that
// is lexicographically greatest in that order. So the formula stays satisfiable but loses other models: assumptions are
// not allowed afterwards, and what is learnt holds only together with the added clauses.
//
// In a proof, each unit and binary clause has a symmetry as its witness. Lex-leader constraints cannot be proved like
// that, since one symmetry need not respect the constraint of another. So a run with a proof adds none.
//
// Crawford, Ginsberg, Luks and Roy, "Symmetry-Breaking Predicates for Search Problems". Anders, Codel and Heule,
// "Orbitopal Fixing in SAT" and "Simplify, Order, Break, Repeat".
package symmetry

import (
	"slices"

	"github.com/psat-solver/psat/internal/clausedb"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/inprocess/counter"
	"github.com/psat-solver/psat/internal/options"
)

// Run needs a flushed database without assumptions. It counts the symmetries found and the clauses added.
func Run(db *clausedb.DB, tuning *options.Values) (outcome effort.Outcome) {
	limits := tuning.Symmetry
	defer db.EndWitnesses()
	if db.HasWitnesses() || !db.MayWitness() {
		return outcome
	}
	bonus := &effort.Bonus{Meter: db.Meter, Remaining: limits.MaxBonus}
	for again := true; again && db.Flush() && !db.Done(); {
		v := newView(db, findCounters(db, limits))
		if outcome.Found == 0 && !promising(v, limits) {
			break
		}
		g := newGraph(v)
		if outcome.Found == 0 {
			bonus.Grant(limits.PerEdge * effort.Ticks(len(g.edges)))
		}
		p := newPartition(g)
		if db.Done() || outcome.Found == 0 && (p.alikeShare() < limits.MinShare || p.largestCell() < limits.MinOrbit) {
			break
		}
		b := breaker{DB: db, group: newGroup(p, bonus, limits.Reward), prepared: outcome.Found > 0}
		clique, rivals, rest := order(p, limits.CliqueTicks, bonus)
		// A unit from a clause without rivals would spoil the lex-leader constraints, which prune more.
		if !db.Proving() {
			rest = nil
		}
		// Units shrink the formula, which may reveal more symmetry. Other breaking clauses destroy the symmetry.
		again = b.fixEach(clique) || b.fixEach(slices.Concat(rivals, rest))
		if again {
			b.fixPure()
		} else {
			b.breakAll(append(clique, rivals...), limits)
		}
		if outcome.Tried == 0 {
			b.noteSymmetries()
		}
		outcome.Tried += effort.Count(len(b.group.all))
		outcome.Found += b.added
	}
	return outcome
}

// findCounters has a budget of its own, so that a failure leaves the search for symmetries as it was.
func findCounters(db *clausedb.DB, limits options.Symmetry) []counter.Counter {
	const clausesPerTick = 5
	if db.Proving() || effort.Ticks(db.Irredundant()) > clausesPerTick*limits.CounterTicks {
		return nil
	}
	defer db.Meter.Allow(db.Meter.Left())
	db.Meter.Allow(limits.CounterTicks)
	return counter.Find(db, &effort.Bonus{Meter: db.Meter, Remaining: limits.MaxBonus}, limits.Reward)
}

// noteSymmetries passes on those of the first round. Later ones hold only together with its units.
func (b *breaker) noteSymmetries() {
	for _, p := range b.group.all {
		var moves cnf.Permutation
		for _, m := range p {
			if !m.from.Negated() {
				moves = append(moves, cnf.Move{From: m.from, To: m.to})
			}
		}
		b.NoteSymmetry(moves)
	}
}

// fixPure satisfies the literals whose negations are in no clause.
func (b *breaker) fixPure() {
	b.Meter.Scan(4 * b.Vars())
	for l := range cnf.Lit(2 * b.Vars()) {
		if b.Active(l.Var()) && b.NumOccurrences(l) > 0 && b.NumOccurrences(l.Not()) == 0 {
			b.Witness([]cnf.Lit{l}, nil)
			b.Fix(l)
		}
	}
}
