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
	"math/bits"
	"slices"

	"github.com/psat-solver/psat/internal/clausedb"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/options"
)

// Run needs a flushed database without assumptions. It counts the symmetries found and the clauses added.
func Run(db *clausedb.DB, tuning *options.Values) (outcome effort.Outcome) {
	limits := tuning.Symmetry
	defer db.EndWitnesses()
	if db.HasWitnesses() || !db.MayWitness() || !promising(db, limits) {
		return outcome
	}
	bonus := &effort.Bonus{Meter: db.Meter, Remaining: limits.MaxBonus}
	for again := true; again && db.Flush() && !db.Done(); {
		g := newGraph(db)
		if outcome.Found == 0 {
			bonus.Grant(limits.PerEdge * effort.Ticks(len(g.edges)))
		}
		p := newPartition(g)
		if db.Done() || outcome.Found == 0 && (p.alikeShare() < limits.MinShare || p.largestCell() < limits.MinOrbit) {
			break
		}
		b := breaker{DB: db, group: newGroup(p, bonus, limits.Reward), prepared: outcome.Found > 0}
		clique, rivals, rest := order(p, limits.CliqueTicks, bonus)
		// Units shrink the formula, which may reveal more symmetry. Other breaking clauses destroy the symmetry.
		again = b.fixEach(clique) || b.fixEach(slices.Concat(rivals, rest))
		if again {
			b.fixPure()
		} else {
			b.breakAll(append(clique, rivals...), limits.ChainLength)
		}
		if outcome.Tried == 0 {
			b.noteSymmetries()
		}
		outcome.Tried += effort.Count(len(b.group.all))
		outcome.Found += b.added
	}
	return outcome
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

// mix scrambles a number, so that sums of such numbers stand for multisets.
func mix(x uint64) uint64 {
	x = (x + 1) * 0x9e3779b97f4a7c15
	x = (x ^ x>>32) * 0xbf58476d1ce4e5b9
	return x ^ x>>29
}

// promising spares most large formulas the cost of a graph, by a few passes of hashed colour refinement. Where symmetry
// is worth breaking, the number of colours soon stops growing, well below the number of literals. In a circuit it grows
// for as many passes as the circuit is deep.
func promising(db *clausedb.DB, limits options.Symmetry) bool {
	const passes, growth = 4, 1.05
	colours, next := make([]uint32, 2*db.Vars()), make([]uint32, 2*db.Vars())
	literals, used := 0, 0
	for l := range cnf.Lit(len(colours)) {
		colours[l] = uint32(mix(uint64(db.NumOccurrences(l))<<32 | uint64(db.NumOccurrences(l.Not()))))
		literals += db.NumOccurrences(l)
		used += min(1, db.NumOccurrences(l)+db.NumOccurrences(l.Not()))
	}
	db.Meter.Scan(2 * len(colours))
	if literals <= limits.Screened {
		return literals > 0
	}
	seen := make([]uint64, len(colours)/4+1)
	before := distinct(colours, seen)
	for range passes {
		for r := range db.All() {
			if !db.Redundant(r) {
				spread(db.Lits(r), colours, next)
			}
		}
		for l := range colours {
			colours[l] = uint32(mix(uint64(next[l])<<32 | uint64(next[l^1])))
		}
		clear(next)
		db.Meter.Visit(literals/16 + len(colours)/4)
		now := distinct(colours, seen)
		// Each colour belongs to two or more literals, or to one literal that no symmetry moves.
		if db.Meter.Stopped() || float64(now) > (1-limits.MinShare/2)*float64(used) {
			return false
		}
		if float64(now) <= growth*float64(before) {
			return true
		}
		before = now
	}
	return false
}

func spread(clause []cnf.Lit, colours, next []uint32) {
	var sum uint32
	for _, l := range clause {
		sum += colours[l]
	}
	sum = uint32(mix(uint64(sum)))
	for _, l := range clause {
		next[l] += sum
	}
}

// distinct counts the different colours. It misses the few that hash to the same bit of seen.
func distinct(colours []uint32, seen []uint64) (n int) {
	clear(seen)
	for _, colour := range colours {
		word := uint64(colour) * uint64(len(seen)) >> 32
		seen[word] |= 1 << (colour & 63)
	}
	for _, word := range seen {
		n += bits.OnesCount64(word)
	}
	return n
}
