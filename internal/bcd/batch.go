package bcd

import (
	"math/rand/v2"
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
)

// lanes has a bit for each of 64 assignments.
type lanes uint64

// The width of lanes, and the value that has them all.
const (
	width    = 64
	allLanes = ^lanes(0)
)

// A batch is 64 assignments side by side: for each variable, those where it is true.
type batch []lanes

// holds returns the assignments in which l is true.
func (b batch) holds(l cnf.Lit) lanes { return b[l.Var()] ^ -lanes(l&1) }

// scatter draws every value at random.
func (b batch) scatter(random *rand.Rand) {
	for x := range b {
		b[x] = lanes(random.Uint64())
	}
}

// lane returns the true literals of one assignment, in the memory of scratch.
func (b batch) lane(i int, scratch []cnf.Lit) []cnf.Lit {
	lits := slices.Grow(scratch[:0], 1+len(b))
	for x, values := range b {
		lits = append(lits, cnf.Var(x).Lit(values>>i&1 != 0))
	}
	return lits
}

func (b batch) satisfy(clause []cnf.Lit) (where lanes) {
	for _, l := range clause {
		where |= b.holds(l)
	}
	return where
}

// satisfied returns the assignments that are models of the set.
func (s Set) satisfied(b batch) lanes {
	where := allLanes
	for clause := range s.Clauses() {
		where &= b.satisfy(clause)
	}
	return where
}
