package cardinality

import (
	"slices"

	"github.com/psat-solver/psat/internal/clausedb"
	"github.com/psat-solver/psat/internal/cnf"
)

// cardinalities are the constraints found in the direct encoding. If every k of n literals form a clause, then at least
// n-k+1 of them are true, and so at most k-1 of their negations.
type cardinalities struct {
	all     []constraint
	holding map[cnf.Lit][]constraint
	// covered has the clauses that the constraints stand for.
	covered map[clausedb.Ref]bool
}

// maxClauseSize is the highest k.
const maxClauseSize = 6

// A sortedClause is a clause's sorted literals.
type sortedClause [maxClauseSize]cnf.Lit

func (z *detector) findCardinalities() {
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
			z.note(constraint{lits, len(lits) - size + 1})
		}
	}
}

func (z *detector) note(c constraint) {
	z.all = append(z.all, c)
	z.found++
	for _, l := range c.lits {
		z.holding[l] = append(z.holding[l], c)
	}
}

// grow starts with a clause's k literals, and adds each literal that forms a clause with every k-1 of those so far.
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
			lits = append(lits, l)
			z.covered[r] = true
			for _, other := range pieces {
				z.covered[other] = true
			}
			z.reward(len(pieces))
		}
	}
	return lits
}

// outsider returns a clause's unmarked literal, if the clause has the given size and exactly one such literal.
func (z *detector) outsider(r clausedb.Ref, size int) (outside cnf.Lit, single bool) {
	if z.Size(r) != size {
		return 0, false
	}
	unmarked := 0
	for _, l := range z.Lits(r) {
		if !z.marks.Has(l) {
			outside = l
			unmarked++
		}
	}
	return outside, unmarked == 1
}

// choose is the binomial coefficient. It is exact for any result that a number of clauses can equal.
func choose(n, k int) float64 {
	ways := 1.0
	for i := range k {
		ways = ways * float64(n-i) / float64(i+1)
	}
	return ways
}

// Two literals exclude each other if a chain of binary clauses leads from one to the other's negation. That covers the
// pairwise encoding of at-most-one, and those with added variables: sequential, ladder, commander, product and bitwise.

// excluded returns literals that are false if l is true, nearest first. It overwrites the marks.
func (z *detector) excluded(l cnf.Lit) []cnf.Lit {
	if known, found := z.known[l]; found || !z.occurs[l.Not()].binary {
		return known
	}
	lits := []cnf.Lit{l.Not()}
	z.marks.Reset(l.Not())
	for i := 0; i < len(lits) && !z.Done(); i++ {
		z.Meter.Visit(1)
		if !z.occurs[lits[i]].binary {
			continue
		}
		z.Meter.Visit(z.NumOccurrences(lits[i]) / 2)
		for _, r := range z.Occurrences(lits[i]) {
			if clause := z.Lits(r); len(clause) == 2 {
				if next := (clause[0] ^ clause[1] ^ lits[i]).Not(); !z.marks.Has(next) && next != l {
					z.marks.Add(next)
					lits = append(lits, next)
				}
			}
		}
	}
	if !z.Done() {
		z.known[l] = lits[1:]
	}
	return lits[1:]
}

// rewardMember adds to the budget for a member of an at-most-one constraint, at most twice per literal. Small
// constraints are in every circuit, and earn nothing.
func (z *detector) rewardMember(l cnf.Lit, size int) {
	const rewardedSize = 4
	if p := &z.occurs[l]; size >= rewardedSize && p.rewards < 2 {
		p.rewards++
		z.reward(size)
	}
}

// keepExcluded removes from lits those that l does not exclude.
func (z *detector) keepExcluded(l cnf.Lit, lits []cnf.Lit) []cnf.Lit {
	excluded := z.excluded(l)
	z.marks.Reset(excluded...)
	z.Meter.Visit(2 + (len(excluded)+len(lits))/8)
	return slices.DeleteFunc(lits, func(other cnf.Lit) bool { return !z.marks.Has(other) })
}

// clique returns l and a greedy choice of candidates, of which at most one can be true. It overwrites candidates.
func (z *detector) clique(l cnf.Lit, candidates []cnf.Lit) []cnf.Lit {
	members := []cnf.Lit{l}
	for candidates = z.keepExcluded(l, candidates); len(candidates) > 0 && !z.Done(); {
		members = append(members, candidates[0])
		candidates = z.keepExcluded(candidates[0], candidates[1:])
		z.rewardMember(members[len(members)-1], len(members)+len(candidates))
	}
	return members
}

// atMostOne reports whether the literals exclude each other.
func (z *detector) atMostOne(lits []cnf.Lit) bool {
	others := slices.Clone(lits)
	for i, l := range lits[:len(lits)-1] {
		others = append(others[:0], lits[i+1:]...)
		if z.Done() || len(z.keepExcluded(l, others)) < len(others) {
			return false
		}
		z.rewardMember(l, len(lits))
	}
	return true
}
