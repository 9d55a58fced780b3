package exhaust

import (
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
)

// A ref numbers a clause of an index.
type ref uint32

// An index has a formula's clauses without tautologies and repeated literals, and each literal's clauses.
type index struct {
	vars int
	// Clause c is lits[starts[c]:starts[c+1]], and l is in holders[firsts[l]:firsts[l+1]].
	lits           []cnf.Lit
	holders        []ref
	starts, firsts []uint32
}

// newIndex returns nil if the meter stops.
func newIndex(f *cnf.Formula, meter *effort.Meter) *index {
	x := &index{
		vars: f.UsedVars(), lits: make([]cnf.Lit, 0, f.Literals()), starts: make([]uint32, 1, f.Len()+1), firsts: make([]uint32, 2*f.UsedVars()+1),
	}
	for clause := range f.Clauses() {
		if meter.Visit(1); meter.Stopped() {
			return nil
		}
		x.add(clause)
	}
	for l := 1; l < len(x.firsts); l++ {
		x.firsts[l] += x.firsts[l-1]
	}
	x.holders = make([]ref, len(x.lits))
	for c := range x.len() {
		if meter.Visit(1); meter.Stopped() {
			return nil
		}
		for _, l := range x.clause(c) {
			x.firsts[l]--
			x.holders[x.firsts[l]] = c
		}
	}
	return x
}

func (x *index) add(clause []cnf.Lit) {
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

func (x *index) len() ref { return ref(len(x.starts) - 1) }

func (x *index) clause(c ref) []cnf.Lit { return x.lits[x.starts[c]:x.starts[c+1]] }

func (x *index) holding(l cnf.Lit) []ref { return x.holders[x.firsts[l]:x.firsts[l+1]] }

// degree counts a variable's clauses.
func (x *index) degree(v cnf.Var) int { return len(x.holding(v.Pos())) + len(x.holding(v.Neg())) }
