package cardinality

import (
	"slices"

	"github.com/psat-solver/psat/internal/clausedb"
	"github.com/psat-solver/psat/internal/cnf"
)

// If every k of some n literals form a clause, then at least n-k+1 of them are true. That is the direct encoding of a
// cardinality constraint, and of at most k-1 of their negations.
type cardinalities struct {
	all     []constraint
	holding map[cnf.Lit][]constraint
	// covered has the clauses that they stand for.
	covered map[clausedb.Ref]bool
}

// maxClauseSize is the highest k.
const maxClauseSize = 6

// A sortedClause is a clause's sorted literals.
type sortedClause [maxClauseSize]cnf.Lit

func (z *detector) findCardinalities() {
	z.holding, z.covered = map[cnf.Lit][]constraint{}, map[clausedb.Ref]bool{}
	for _, r := range z.long {
		z.Meter.Visit(1)
		if z.Done() {
			return
		}
		size := z.Size(r)
		if size > maxClauseSize || slices.ContainsFunc(z.Lits(r), func(l cnf.Lit) bool { return z.NumOccurrences(l) < size }) || z.covered[r] {
			continue
		}
		if lits := z.grow(r); len(lits) > size {
			c := constraint{lits, len(lits) - size + 1}
			z.all, z.found = append(z.all, c), z.found+1
			for _, l := range lits {
				z.holding[l] = append(z.holding[l], c)
			}
		}
	}
}

// grow adds each literal to a clause's that forms clauses with all so far.
func (z *detector) grow(r clausedb.Ref) []cnf.Lit {
	lits, size := slices.Clone(z.Lits(r)), z.Size(r)
	z.marks.Reset(lits[1:]...)
	var candidates []cnf.Lit
	z.Meter.Visit(z.NumOccurrences(lits[1]))
	for _, other := range z.Occurrences(lits[1]) {
		if l, single := z.outsider(other, size); single && l.Var() != lits[0].Var() {
			candidates = append(candidates, l)
		}
	}
	z.marks.Reset(lits...)
	for _, l := range candidates {
		if z.Done() || z.marks.Has(l) || z.marks.Has(l.Not()) {
			continue
		}
		// Repeated clauses must not count twice.
		pieces := map[sortedClause]clausedb.Ref{}
		z.Meter.Visit(z.NumOccurrences(l))
		for _, other := range z.Occurrences(l) {
			if _, single := z.outsider(other, size); single {
				var p sortedClause
				slices.Sort(p[:copy(p[:], z.Lits(other))])
				pieces[p] = other
			}
		}
		z.Meter.Visit(3 * len(pieces))
		if float64(len(pieces)) == choose(len(lits), size-1) {
			z.marks.Add(l)
			lits, z.covered[r] = append(lits, l), true
			for _, other := range pieces {
				z.covered[other] = true
			}
			z.reward(len(pieces))
		}
	}
	return lits
}

// outsider returns a clause's unmarked literal, if the clause has that size and only one.
func (z *detector) outsider(r clausedb.Ref, size int) (outside cnf.Lit, single bool) {
	if z.Size(r) != size {
		return 0, false
	}
	unmarked := 0
	for _, l := range z.Lits(r) {
		if !z.marks.Has(l) {
			outside, unmarked = l, unmarked+1
		}
	}
	return outside, unmarked == 1
}

// choose is the binomial coefficient, and exact wherever clauses could be so many.
func choose(n, k int) float64 {
	ways := 1.0
	for i := range k {
		ways = ways * float64(n-i) / float64(i+1)
	}
	return ways
}
