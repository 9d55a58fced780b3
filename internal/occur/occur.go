// Package occur indexes a formula that does not change, for those who need each literal's clauses.
package occur

import (
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
)

// A Ref numbers a clause of an index.
type Ref uint32

// An Index has a formula's clauses without tautologies and repeated literals, and each literal's clauses.
type Index struct {
	Vars int
	// Clause c is lits[starts[c]:starts[c+1]], and l is in holders[firsts[l]:firsts[l+1]].
	lits           []cnf.Lit
	holders        []Ref
	starts, firsts []uint32
}

// New returns nil if the meter stops.
func New(f *cnf.Formula, meter *effort.Meter) *Index {
	x := &Index{
		Vars: f.UsedVars(), lits: make([]cnf.Lit, 0, f.Literals()), starts: make([]uint32, 1, f.Len()+1), firsts: make([]uint32, 2*f.UsedVars()+1),
	}
	for clause := range f.Clauses() {
		meter.Visit(1)
		if meter.Stopped() {
			return nil
		}
		x.add(clause)
	}
	for l := 1; l < len(x.firsts); l++ {
		x.firsts[l] += x.firsts[l-1]
	}
	x.holders = make([]Ref, len(x.lits))
	for c := range x.Len() {
		meter.Visit(1)
		if meter.Stopped() {
			return nil
		}
		for _, l := range x.Clause(c) {
			x.firsts[l]--
			x.holders[x.firsts[l]] = c
		}
	}
	return x
}

func (x *Index) add(clause []cnf.Lit) {
	own := x.lits[len(x.lits):][:len(clause)]
	copy(own, clause)
	slices.Sort(own)
	own = slices.Compact(own)
	for i := 1; i < len(own); i++ {
		if own[i] == own[i-1].Not() {
			return
		}
	}
	for _, l := range own {
		x.firsts[l]++
	}
	x.lits = append(x.lits, own...)
	x.starts = append(x.starts, uint32(len(x.lits)))
}

// Literals is the sum of the clauses' lengths.
func (x *Index) Literals() int { return len(x.lits) }

// Len is the number of clauses.
func (x *Index) Len() Ref { return Ref(len(x.starts) - 1) }

// Clause returns one, sorted.
func (x *Index) Clause(c Ref) []cnf.Lit { return x.lits[x.starts[c]:x.starts[c+1]] }

// Holding returns the clauses of a literal.
func (x *Index) Holding(l cnf.Lit) []Ref { return x.holders[x.firsts[l]:x.firsts[l+1]] }

// Degree counts a variable's clauses.
func (x *Index) Degree(v cnf.Var) int { return len(x.Holding(v.Pos())) + len(x.Holding(v.Neg())) }
