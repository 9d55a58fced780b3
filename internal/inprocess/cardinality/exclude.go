package cardinality

import (
	"slices"

	"github.com/psat-solver/psat/internal/clausedb"
	"github.com/psat-solver/psat/internal/cnf"
)

// Two literals exclude each other if a chain of binary clauses leads from one to the other's negation. That covers the
// pairwise encoding of at-most-one, and those with added variables: sequential, ladder, commander, product and bitwise.
type exclusions struct {
	known map[cnf.Lit][]cnf.Lit
	marks clausedb.Marks
}

func newExclusions(vars int) exclusions {
	return exclusions{map[cnf.Lit][]cnf.Lit{}, clausedb.NewMarks(2 * vars)}
}

// excluded returns literals that are false if l is true, nearest first. It spoils the marks.
func (z *detector) excluded(l cnf.Lit) []cnf.Lit {
	if known, found := z.known[l]; found || !z.profile[l.Not()].binary {
		return known
	}
	lits := []cnf.Lit{l.Not()}
	z.marks.Reset(l.Not())
	for i := 0; i < len(lits) && !z.Done(); i++ {
		z.Meter.Visit(1)
		if !z.profile[lits[i]].binary {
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

// rewardMember pays for a literal's place in an at-most-one constraint, or in two. Small ones are in every circuit, and
// earn nothing.
func (z *detector) rewardMember(l cnf.Lit, size int) {
	const rewardedSize = 4
	if p := &z.profile[l]; size >= rewardedSize && p.rewards < 2 {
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

// clique returns l and some of the candidates, of which at most one can be true. It takes the first that fits, again
// and again, and spoils the slice.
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
