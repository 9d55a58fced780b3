package models

import (
	"math/rand/v2"
	"slices"

	"github.com/psat-solver/psat/internal/bcd"
	"github.com/psat-solver/psat/internal/cnf"
)

// Lanes has a bit for each of 64 assignments.
type Lanes uint64

// The width of Lanes, and the value that has them all.
const (
	Width    = 64
	AllLanes = ^Lanes(0)
)

// A Batch is 64 assignments side by side: for each variable, those where it is true.
type Batch []Lanes

// Holds returns the assignments in which l is true.
func (b Batch) Holds(l cnf.Lit) Lanes { return b[l.Var()] ^ -Lanes(l&1) }

// Randomize draws every value at random.
func (b Batch) Randomize(random *rand.Rand) {
	for x := range b {
		b[x] = Lanes(random.Uint64())
	}
}

// Lane returns the true literals of one assignment, in the memory of scratch.
func (b Batch) Lane(i int, scratch []cnf.Lit) []cnf.Lit {
	lits := slices.Grow(scratch[:0], 1+len(b))
	for x, values := range b {
		lits = append(lits, cnf.Var(x).Lit(values>>i&1 != 0))
	}
	return lits
}

func (b Batch) satisfy(clause []cnf.Lit) (where Lanes) {
	for _, l := range clause {
		where |= b.Holds(l)
	}
	return where
}

// Satisfied returns the assignments that are models of the set.
func Satisfied(s bcd.Set, b Batch) Lanes {
	where := AllLanes
	for clause := range s.Clauses() {
		where &= b.satisfy(clause)
	}
	return where
}
