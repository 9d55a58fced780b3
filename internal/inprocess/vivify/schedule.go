package vivify

import (
	"cmp"
	"slices"

	"github.com/psat-solver/psat/internal/cdcl"
	"github.com/psat-solver/psat/internal/cnf"
)

// Candidates are sorted by their most frequent literals, so that neighbours share their first decisions and propagate
// them once. Each clause has its turn before any has a second.

type candidate struct {
	// key packs the three lowest ranks of the clause's literals.
	key    uint64
	clause cdcl.Clause
}

const (
	rankBits = 21
	lastRank = 1<<rankBits - 1
	// minCost is what a candidate takes at the very least. There is no use in sorting more of them than the budget can
	// reach.
	minCost = 8
)

func (z *round) schedule(tier cdcl.Tier) []candidate {
	most := int(z.meter.Left()/minCost) + 1
	var untried, tried []candidate
	for c := range z.Clauses(tier) {
		if !z.Tried(c) {
			untried = append(untried, candidate{clause: c})
		} else {
			tried = append(tried, candidate{clause: c})
		}
	}
	z.meter.Scan(len(untried) + len(tried))
	if len(untried) == 0 {
		for _, c := range tried {
			z.SetTried(c.clause, false)
		}
		untried, tried = tried, nil
	}
	first := min(most, len(untried))
	all := slices.Concat(untried[len(untried)-first:], tried[:min(most-first, len(tried))])
	z.rank(all)
	for i, c := range all {
		all[i].key = z.keyOf(z.Lits(c.clause))
	}
	byKey := func(a, b candidate) int { return cmp.Compare(a.key, b.key) }
	slices.SortFunc(all[:first], byKey)
	slices.SortFunc(all[first:], byKey)
	return all
}

// rank sets the ranks of the candidates' literals.
func (z *round) rank(all []candidate) {
	counts := z.ranks
	clear(counts)
	for _, c := range all {
		for _, l := range z.Lits(c.clause) {
			counts[l]++
		}
	}
	var keys []uint64
	for l, count := range counts {
		if count > 0 {
			keys = append(keys, uint64(^count)<<32|uint64(l))
		}
	}
	slices.Sort(keys)
	for rank, key := range keys {
		z.ranks[cnf.Lit(key)] = uint32(rank)
	}
}

func (z *round) keyOf(lits []cnf.Lit) uint64 {
	a, b, c := uint32(lastRank), uint32(lastRank), uint32(lastRank)
	for _, l := range lits {
		rank := z.ranks[l]
		a, b, c = min(a, rank), min(b, max(a, rank)), min(c, max(b, rank))
	}
	return uint64(a)<<(2*rankBits) | uint64(b)<<rankBits | uint64(c)
}
