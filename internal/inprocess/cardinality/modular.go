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

// inconsistentModulo reports whether the equations contradict each other modulo a small prime.
func (z *detector) inconsistentModulo(equations []constraint) bool {
	equations, columns := z.coupled(equations)
	z.reward(len(columns))
	for _, prime := range [...]uint8{2, 3, 5, 7} {
		if effort.Ticks(len(equations))*effort.Ticks(len(columns)+1)/entriesPerTick >= z.Meter.Left() {
			return false
		}
		if z.contradict(rowsOf(equations, columns, prime), prime) {
			return true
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

// rowsOf returns the equations' coefficients, each row with its constant last. A negated literal is 1 - x.
func rowsOf(equations []constraint, columns map[cnf.Var]int, prime uint8) (rows [][]uint8) {
	for _, c := range equations {
		row, constant := make([]uint8, len(columns)+1), c.atLeast
		for _, l := range c.lits {
			row[columns[l.Var()]] = 1
			if l.Negated() {
				row[columns[l.Var()]] = prime - 1
				constant += int(prime - 1)
			}
		}
		row[len(columns)] = uint8(constant % int(prime))
		rows = append(rows, row)
	}
	return rows
}

func (z *detector) contradict(rows [][]uint8, prime uint8) bool {
	var remainders [256]uint8
	for n := range remainders {
		remainders[n] = uint8(n) % prime
	}
	for i, pivot := range rows {
		column := slices.IndexFunc(pivot, func(entry uint8) bool { return entry != 0 })
		z.Meter.Visit(len(pivot)/entriesPerTick + len(rows)/4)
		if column == len(pivot)-1 {
			return true
		}
		for _, row := range rows[i+1:] {
			if column < 0 || row[column] == 0 {
				continue
			}
			z.Meter.Visit(len(row) / entriesPerTick)
			if z.Done() {
				return false
			}
			scale, factor := pivot[column], prime-row[column]
			for at, entry := range pivot {
				row[at] = remainders[scale*row[at]+factor*entry]
			}
		}
	}
	return false
}
