package bcd

import (
	"math"
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
)

// These set the default method's budget. BCE takes about five ticks per literal, and the two cheap starters twelve.
const (
	ticksPerLiteral = 16
	// minTicks is about a tenth of a second.
	minTicks = 4_000_000
	// If the rest has under 1/negligible of the clauses, the budget is only minTicks.
	negligible = 1000
)

// best is the default method. It runs the gate-aware and the pure starter, and sifts the better split with what is left
// of the budget. Unit decomposition needs no run of its own, since the gate-aware method begins with it.
func (z *decomposer) best() (s split, ok bool) {
	limit := z.meter.Spent() + minTicks
	s = z.greedy(math.MaxInt)
	if z.meter.Stopped() {
		return s, false
	}
	z.noteResult()
	if other := z.pure(); !z.meter.Stopped() && len(other.rest) < len(s.rest) {
		s = other
	}
	if len(s.rest) >= z.len()/negligible {
		limit += ticksPerLiteral * effort.Ticks(len(z.Pool))
	}
	return z.sift(s, limit), true
}

// pure is pure decomposition. For each variable in turn, the clauses of its more frequent literal go to the large set,
// and those of the negation to the rest, where each literal is then pure. Highest first is top-down for most encoders.
func (z *decomposer) pure() split {
	z.load(z.all())
	var s split
	for x := cnf.Var(z.Vars); x > 0 && !z.meter.Stopped(); x-- {
		more := (x - 1).Pos()
		if len(z.Occurrences(more)) < len(z.Occurrences(more.Not())) {
			more = more.Not()
		}
		s.large, s.rest = z.take(s.large, more), z.take(s.rest, more.Not())
	}
	return s
}

// take moves the live clauses of l to the end of a set.
func (z *decomposer) take(set []slot, l cnf.Lit) []slot {
	for _, c := range z.Occurrences(l) {
		set = append(set, z.slotOf(c, l))
		z.remove(c)
		z.meter.Visit(1)
	}
	return set
}

func isUnit(clause []cnf.Lit) bool { return len(clause) == 1 }

// unit is unit decomposition. It makes the unit clauses the rest, and reports whether the other clauses are a blocked
// set, as they are in a circuit with asserted outputs.
//
// With propagation, the rest is every implied unit, and satisfied clauses are left out. False literals stay in their
// clauses, since they may be blocking literals.
func (z *decomposer) unit(propagation bool) (split, bool) {
	units := z.where(isUnit)
	holds := make([]bool, 2*z.Vars)
	var trail []cnf.Lit
	for _, c := range units {
		if l := z.Lits(c)[0]; !holds[l] {
			holds[l] = true
			trail = append(trail, l)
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

// propagate does unit propagation on a trail whose literals are marked in holds. After a conflict, the trail has a
// literal and its negation.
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
			// If all literals are false, any of them shows the conflict.
			l := lits[max(0, slices.IndexFunc(lits, func(l cnf.Lit) bool { return !holds[l.Not()] }))]
			if !holds[l] {
				holds[l] = true
				trail = append(trail, l)
			}
		}
	}
	return trail
}
