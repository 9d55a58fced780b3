package bcd

import (
	"math/rand/v2"
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
)

// This file has the movers, which the paper calls post-processors. The first two take one pass over the rest.

// moveBlocked moves each clause that is blocked with respect to the growing large set to the front of that set.
func (z *decomposer) moveBlocked(s split) split {
	z.load(z.inOrder(s.large, s.rest))
	rest := z.clausesOf(s.rest)
	// The clauses of the rest stay in the occurrence lists, but do not count as partners until they have moved.
	inRest := make([]bool, z.len())
	for _, c := range rest {
		inRest[c] = true
	}
	var front []slot
	for _, c := range rest {
		for at := z.Starts[c]; at < z.Starts[c+1] && inRest[c] && !z.meter.Stopped(); at++ {
			l := z.Pool[at]
			list := z.lists[l.Not()]
			partners := z.pool[list.start:][:list.size]
			i := slices.IndexFunc(partners, func(partner id) bool {
				z.meter.Visit(1)
				return !inRest[partner] && !clash(z.Lits(c), z.Lits(partner), l.Var())
			})
			if i < 0 {
				front = append(front, at)
				inRest[c] = false
			} else {
				// A partner that keeps one clause from being blocked is likely to do the same to the next.
				partners[0], partners[i] = partners[i], partners[0]
			}
		}
	}
	slices.Reverse(front)
	return z.adopt(s, append(front, s.large...))
}

// moveBlockable moves each clause that has the negation of no blocking literal. Such a clause is no other's resolution
// partner, so it can go last, where any of its literals blocks it.
func (z *decomposer) moveBlockable(s split) split {
	blocks := make([]bool, 2*z.Vars)
	for _, at := range s.large {
		blocks[z.Pool[at]] = true
	}
	large := slices.Clip(s.large)
	for _, at := range s.rest {
		z.meter.Visit(1)
		if !slices.ContainsFunc(z.Lits(z.owners[at]), func(l cnf.Lit) bool { return blocks[l.Not()] }) {
			large = append(large, at)
			blocks[z.Pool[at]] = true
		}
	}
	return z.adopt(s, large)
}

// eager is the paper's EagerMover. It keeps moving any quarter of the rest with which the large set stays blocked.
func (z *decomposer) eager(s split) split {
	const parts = 4
	for moved := true; moved; {
		moved = false
		for i := range parts {
			quarter := s.rest[i*len(s.rest)/parts : (i+1)*len(s.rest)/parts]
			if len(quarter) > 0 && z.absorb(s.large, quarter) {
				s = z.adopt(s, z.order)
				moved = true
			}
		}
	}
	return s
}

// quick is QuickDecompose. It moves a set of candidates if the large set stays blocked with them, and otherwise tries
// each half. In the end no clause of the rest could move. Heule and Biere, "Blocked Clause Decomposition".
//
// A clause that one try eliminates would also be eliminated with fewer candidates, so the halves are tried only on the
// clauses that are left. Even so the time may be quadratic.
func (z *decomposer) quick(s split) split { return z.adopt(s, z.quickMove(s.large, s.rest)) }

// quickMove returns a blocked set together with the candidates that can join it, in the order of elimination.
func (z *decomposer) quickMove(set, candidates []slot) []slot {
	if len(candidates) == 0 {
		return set
	}
	if z.absorb(set, candidates) {
		return z.order
	}
	if len(candidates) == 1 || z.meter.Stopped() {
		return set
	}
	eliminated := slices.Clone(z.order)
	set, candidates = z.stuck(set), z.stuck(candidates)
	half := len(candidates) / 2
	return append(eliminated, z.quickMove(z.quickMove(set, candidates[:half]), candidates[half:])...)
}

// stuck returns the part of a set that is still live.
func (z *decomposer) stuck(set []slot) []slot {
	z.meter.Visit(len(set))
	return slices.DeleteFunc(slices.Clone(set), func(at slot) bool { return !z.live(z.owners[at]) })
}

// siftTicks is about what a pass of sift costs for each literal.
const siftTicks = 7

// sift is a mover whose passes take linear time. A pass runs BCE on the whole formula, and drops a clause of the rest
// whenever BCE is stuck. Clauses that are eliminated before their turn join the large set. Passes drop in different
// orders, until two in a row move under a hundredth of the rest, or the next pass might exceed the limit.
func (z *decomposer) sift(s split, limit effort.Ticks) split {
	limit -= siftTicks * effort.Ticks(len(z.Pool))
	random := rand.New(rand.NewPCG(0, 0))
	for pass, poor := 0, 0; len(s.rest) > 0 && poor < 2 && z.meter.Spent() < limit; pass++ {
		toDrop := z.clausesOf(s.rest)
		if pass == 0 {
			slices.Reverse(toDrop)
		} else if pass > 1 {
			random.Shuffle(len(toDrop), func(i, j int) { toDrop[i], toDrop[j] = toDrop[j], toDrop[i] })
		}
		z.emptiesQuickly(z.inOrder(s.large, s.rest))
		for _, c := range toDrop {
			if z.live(c) {
				z.wake()
			}
			if z.live(c) {
				z.remove(c)
			}
		}
		if z.meter.Stopped() {
			break
		}
		// The clauses that are still live belong to the old large set, and keep their order.
		large := slices.Concat(z.order, z.stuck(s.large))
		poor++
		if 100*(len(large)-len(s.large)) >= len(s.rest) {
			poor = 0
		}
		s = z.adopt(s, large)
	}
	return s
}
