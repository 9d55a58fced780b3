package bcd

import "github.com/psat-solver/psat/internal/cnf"

// pure gives the large set, for each variable in turn, the clauses of its more frequent literal, and the rest those of
// the other. In each set that literal is then pure. Highest first is top-down for most encoders.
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
