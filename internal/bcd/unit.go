package bcd

import (
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
)

func isUnit(clause []cnf.Lit) bool { return len(clause) == 1 }

// unit makes the unit clauses the rest, and reports whether the others are a blocked set. For a circuit with asserted
// outputs they are.
//
// With propagation the rest is every implied unit, and the clauses that those satisfy are left out. False literals
// stay, since they may block.
func (z *decomposer) unit(propagation bool) (split, bool) {
	units := z.where(isUnit)
	holds := make([]bool, 2*z.Vars)
	var trail []cnf.Lit
	for _, c := range units {
		if l := z.Lits(c)[0]; !holds[l] {
			holds[l], trail = true, append(trail, l)
		}
	}
	given := len(trail)
	if propagation {
		trail = z.propagate(trail, holds)
	}
	if slices.ContainsFunc(trail, func(l cnf.Lit) bool { return holds[l.Not()] }) {
		return split{}, false
	}
	others := z.where(func(lits []cnf.Lit) bool {
		return !isUnit(lits) && !(propagation && slices.ContainsFunc(lits, func(l cnf.Lit) bool { return holds[l] }))
	})
	if !z.empties(others) {
		return split{}, false
	}
	z.result.Propagated = len(units)+len(others)+len(z.tautologies)+z.empty < z.len()
	for _, l := range trail[given:] {
		units = append(units, z.add(l))
	}
	s := split{large: z.order}
	for _, c := range units {
		s.rest = append(s.rest, z.Starts[c])
	}
	return s, true
}

// propagate extends a trail of units, whose literals are marked in holds. After a conflict it has a literal and its
// negation.
func (z *decomposer) propagate(trail []cnf.Lit, holds []bool) []cnf.Lit {
	z.load(z.all())
	falsified := make([]uint32, z.len())
	for i := 0; i < len(trail) && !holds[trail[i].Not()] && !z.meter.Stopped(); i++ {
		for _, c := range z.Occurrences(trail[i].Not()) {
			lits := z.Lits(c)
			falsified[c]++
			if int(falsified[c]) != len(lits)-1 {
				continue
			}
			// If all are false, any of them shows the conflict.
			l := lits[max(0, slices.IndexFunc(lits, func(l cnf.Lit) bool { return !holds[l.Not()] }))]
			if !holds[l] {
				holds[l], trail = true, append(trail, l)
			}
		}
	}
	return trail
}
