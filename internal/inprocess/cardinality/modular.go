package cardinality

import (
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
)

// An at-least constraint with a matching at-most constraint is a linear equation. Equations with a solution have one
// modulo every prime. So Gaussian elimination modulo a prime refutes, say, that 17 things fall into triples, which no
// matching can.

// entriesPerTick is how many entries of two rows one tick adds.
const entriesPerTick = 16

// inconsistentModulo reports whether the equations contradict each other modulo a small prime, and it has
// written any proof of that.
func (z *detector) inconsistentModulo(equations []constraint) bool {
	equations, columns := z.coupled(equations)
	z.reward(len(columns))
	for _, prime := range [...]uint8{2, 3, 5, 7} {
		if effort.Ticks(len(equations))*effort.Ticks(len(columns)+1)/entriesPerTick >= z.Meter.Left() {
			return false
		}
		if factors, found := z.contradict(z.rowsOf(equations, columns, prime), len(columns), prime); found {
			return z.prove(func(p *prover) { p.refuteModulo(equations, factors, int(prime)) })
		}
	}
	return false
}

// equations returns the constraints of which exactly atLeast literals are true.
func (z *detector) equations() (equations []constraint) {
	for c := range z.demands {
		if c.atLeast == 1 && z.atMostOne(c.lits) || z.limited(c) {
			equations = append(equations, c)
		}
	}
	return equations
}

// limited reports whether a cardinality constraint allows c no more than atLeast true literals.
func (z *detector) limited(c constraint) bool {
	return slices.ContainsFunc(z.holding[c.lits[0].Not()], func(limit constraint) bool {
		z.Meter.Scan(len(limit.lits) + len(c.lits))
		z.marks.Reset(limit.lits...)
		return len(limit.lits)-limit.atLeast <= c.atLeast && !slices.ContainsFunc(c.lits, func(l cnf.Lit) bool { return !z.marks.Has(l.Not()) })
	})
}

// coupled drops equations with a variable of their own, which can be in no contradiction, and numbers the variables of
// the others.
func (z *detector) coupled(equations []constraint) ([]constraint, map[cnf.Var]int) {
	uses := map[cnf.Var]int{}
	for before := 0; len(equations) != before && !z.Done(); {
		clear(uses)
		for _, c := range equations {
			z.Meter.Visit(2 * len(c.lits))
			for _, l := range c.lits {
				uses[l.Var()]++
			}
		}
		before = len(equations)
		equations = slices.DeleteFunc(equations, func(c constraint) bool {
			return slices.ContainsFunc(c.lits, func(l cnf.Lit) bool { return uses[l.Var()] == 1 })
		})
	}
	columns := map[cnf.Var]int{}
	for _, c := range equations {
		for _, l := range c.lits {
			if _, found := columns[l.Var()]; !found {
				columns[l.Var()] = len(columns)
			}
		}
	}
	return equations, columns
}

// rowsOf returns each equation's coefficients, and then its constant. A negated literal is 1 - x. For a proof, a row
// goes on with the factor of each equation in it.
func (z *detector) rowsOf(equations []constraint, columns map[cnf.Var]int, prime uint8) (rows [][]uint8) {
	for i, c := range equations {
		row, constant := make([]uint8, len(columns)+1), c.atLeast
		for _, l := range c.lits {
			row[columns[l.Var()]] = 1
			if l.Negated() {
				row[columns[l.Var()]] = prime - 1
				constant += int(prime - 1)
			}
		}
		row[len(columns)] = uint8(constant % int(prime))
		if z.Proving() {
			row = append(row, make([]uint8, len(equations))...)
			row[len(columns)+1+i] = 1
		}
		rows = append(rows, row)
	}
	return rows
}

// contradict looks for a row that is 0 in all columns, but whose constant is not. It returns the rest of that row.
func (z *detector) contradict(rows [][]uint8, columns int, prime uint8) (factors []uint8, found bool) {
	var remainders [256]uint8
	for n := range remainders {
		remainders[n] = uint8(n) % prime
	}
	for i, pivot := range rows {
		column := slices.IndexFunc(pivot[:columns+1], func(entry uint8) bool { return entry != 0 })
		z.Meter.Visit((columns+1)/entriesPerTick + len(rows)/4)
		if column == columns {
			return pivot[columns+1:], true
		}
		for _, row := range rows[i+1:] {
			if column < 0 || row[column] == 0 {
				continue
			}
			z.Meter.Visit((columns + 1) / entriesPerTick)
			if z.Done() {
				return nil, false
			}
			scale, factor := pivot[column], prime-row[column]
			for at, entry := range pivot {
				row[at] = remainders[scale*row[at]+factor*entry]
			}
		}
	}
	return nil, false
}
