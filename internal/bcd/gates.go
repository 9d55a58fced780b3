package bcd

import (
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/sys/mem"
)

// gateClauses marks the loaded clauses that seem to define a variable. It only
// steers a heuristic, so it may err either way.
func (e *eliminator) gateClauses() []bool {
	gate := make([]bool, e.len())
	e.markConjunctions(gate)
	e.markTwins(gate)
	return gate
}

// markConjunctions finds each x = AND(a, b, ...), as (¬x a) (¬x b) ... (x ¬a ¬b ...).
func (e *eliminator) markConjunctions(gate []bool) {
	// For the present x, implied[a] is x plus one, and through[a] the clause (¬x a).
	implied, through := make([]cnf.Lit, 2*e.vars), make([]id, 2*e.vars)
	for x := range cnf.Lit(2 * e.vars) {
		if e.meter.Stopped() {
			return
		}
		inputs := 0
		for _, c := range e.occurrences(x.Not()) {
			if lits := e.clause(c); len(lits) == 2 {
				a := lits[0] ^ lits[1] ^ x.Not()
				implied[a], through[a] = x+1, c
				inputs++
			}
		}
		if inputs == 0 {
			continue
		}
		for _, c := range e.occurrences(x) {
			lits := e.clause(c)
			if isUnit(lits) || slices.ContainsFunc(lits, func(l cnf.Lit) bool { return l != x && implied[l.Not()] != x+1 }) {
				continue
			}
			gate[c] = true
			for _, l := range lits {
				if l != x {
					gate[through[l.Not()]] = true
				}
			}
		}
	}
}

// markTwins finds clauses on the same variables, which is how XOR, if-then-else
// and majority gates are written.
func (e *eliminator) markTwins(gate []bool) {
	type entry struct {
		hash   uint32
		clause id
	}
	const empty = 0
	long := e.where(func(lits []cnf.Lit) bool { return len(lits) > 2 })
	seen := mem.Make[entry](2*len(long), 2*len(long))
	for _, c := range long {
		e.meter.Visit(1)
		if e.meter.Stopped() {
			return
		}
		var wide uint64
		for _, l := range e.clause(c) {
			wide = (wide>>29 ^ wide + uint64(l.Var()) + 1) * 0x9e3779b97f4a7c15
		}
		hash, i := uint32(wide>>8)|1, int(wide>>32*uint64(len(seen))>>32)
		for seen[i].hash != empty && seen[i].hash != hash {
			i = (i + 1) % len(seen)
		}
		if seen[i].hash == hash {
			gate[c], gate[seen[i].clause] = true, true
		}
		seen[i] = entry{hash, c}
	}
}
