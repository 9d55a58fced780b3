package bcd

import (
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
)

// The two light post-processors move single clauses, in one pass over the rest.

// moveBlocked moves each clause that is blocked with respect to the large set as it then is, to that set's front.
func (z *decomposer) moveBlocked(s split) split {
	z.load(z.inOrder(s.large, s.rest))
	rest := z.clausesOf(s.rest)
	// The lists must keep these clauses, and yet pass over them until they move.
	waiting := make([]bool, z.len())
	for _, c := range rest {
		waiting[c] = true
	}
	var front []slot
	for _, c := range rest {
		for at := z.Starts[c]; at < z.Starts[c+1] && waiting[c] && !z.meter.Stopped(); at++ {
			l := z.Pool[at]
			list := z.lists[l.Not()]
			partners := z.pool[list.start:][:list.size]
			i := slices.IndexFunc(partners, func(partner id) bool {
				z.meter.Visit(1)
				return !waiting[partner] && !clash(z.Lits(c), z.Lits(partner), l.Var())
			})
			if i < 0 {
				front, waiting[c] = append(front, at), false
			} else {
				// A partner that hinders one clause is likely to hinder the next.
				partners[0], partners[i] = partners[i], partners[0]
			}
		}
	}
	slices.Reverse(front)
	return z.adopt(s, append(front, s.large...))
}

// moveBlockable moves each clause that holds the negation of no blocking literal. It hinders nothing, so it goes last,
// where any of its literals blocks it.
func (z *decomposer) moveBlockable(s split) split {
	blocks := make([]bool, 2*z.Vars)
	for _, at := range s.large {
		blocks[z.Pool[at]] = true
	}
	large := slices.Clip(s.large)
	for _, at := range s.rest {
		z.meter.Visit(1)
		if !slices.ContainsFunc(z.Lits(z.owners[at]), func(l cnf.Lit) bool { return blocks[l.Not()] }) {
			large, blocks[z.Pool[at]] = append(large, at), true
		}
	}
	return z.adopt(s, large)
}
