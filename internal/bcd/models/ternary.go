package models

import (
	"slices"

	"github.com/psat-solver/psat/internal/bcd"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
)

// Partial is reconstruction from no values at all. A clause that is not yet true takes one of its open literals, the
// one that choose picks of so many. Only if it has none is its blocking literal flipped. Some choices lead to any given
// model.
func Partial(s bcd.Set, choose func(int) int, meter *effort.Meter) (lits []cnf.Lit) {
	holds := make([]bool, 2*s.Vars())
	var open []cnf.Lit
	for clause := range s.Backward() {
		if slices.ContainsFunc(clause, func(l cnf.Lit) bool { return holds[l] }) {
			continue
		}
		open = slices.DeleteFunc(append(open[:0], clause...), func(l cnf.Lit) bool { return holds[l.Not()] })
		l := clause[0]
		if len(open) > 0 {
			l = open[choose(len(open))]
		}
		holds[l], holds[l.Not()] = true, false
	}
	meter.Visit(s.Len())
	for l, held := range holds {
		if held {
			lits = append(lits, cnf.Lit(l))
		}
	}
	return lits
}
