package symmetry

import (
	"cmp"
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
)

// preferred returns the literal of x that the order would have true.
func (g *group) preferred(x cnf.Var) cnf.Lit {
	if rank := g.ranks[x]; rank > 0 {
		return g.base[rank-1]
	}
	return x.Pos()
}

// compare is the order. Variables outside the base follow it, those in the most clauses first: search will decide them
// early, so that is where a constraint prunes most.
func (g *group) compare(a, b cnf.Lit) int {
	// The rank 0 wraps around to the end.
	return cmp.Or(cmp.Compare(g.ranks[a.Var()]-1, g.ranks[b.Var()]-1), g.left.degree(b)-g.left.degree(a), cmp.Compare(a, b))
}

// chain says that the first few variables that a symmetry moves are, taken as a word, no less than their images. An
// added variable for each pair says that all so far were equal.
func (b *breaker) chain(p permutation, length int) {
	pairs := slices.DeleteFunc(slices.Clone(p), func(m move) bool { return m.from != b.group.preferred(m.from.Var()) })
	slices.SortFunc(pairs, func(m, n move) int { return b.group.compare(m.from, n.from) })
	b.Meter.Visit(2 * len(p))
	pairs = b.significantPairs(pairs, length)
	// unless is empty, or a literal that is false if all so far were equal.
	var unless []cnf.Lit
	for i, m := range pairs {
		b.add(append(unless, m.from, m.to.Not())...)
		if i+1 == len(pairs) {
			return
		}
		equal, ok := b.NewVar()
		if !ok {
			return
		}
		b.Add(append(unless, m.from, equal.Pos())...)
		b.Add(append(unless, m.to.Not(), equal.Pos())...)
		unless = []cnf.Lit{equal.Neg()}
	}
}

// significantPairs returns the first pairs that may differ when all before are equal. It ends with one that must.
func (b *breaker) significantPairs(pairs []move, length int) (kept []move) {
	for _, m := range pairs {
		if len(kept) == length {
			break
		}
		swapped := slices.Contains(kept, move{m.to, m.from}) || slices.Contains(kept, move{m.to.Not(), m.from.Not()})
		if swapped || b.True(m.from) && b.True(m.to) || b.True(m.from.Not()) && b.True(m.to.Not()) {
			continue
		}
		kept = append(kept, m)
		if m.to == m.from.Not() || b.True(m.from) && b.True(m.to.Not()) {
			break
		}
	}
	return kept
}
