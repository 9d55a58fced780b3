package cdcl

import (
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
)

// A Theory is a constraint that the engine does not have as clauses. It is consulted whenever propagation has ended
// without a conflict, and explains what follows by clauses. Those serve as reasons only. They are never watched, and
// the next reduction drops them. No proof has them.
type Theory interface {
	// Consult passes to explain some clauses that are false, or false but for one unassigned literal. It must pass one
	// if a complete assignment breaks the constraint. explain may reorder a clause, and reports whether to go on.
	Consult(assignment Assignment, explain func(clause []cnf.Lit) bool) effort.Ticks
}

// An Assignment is a view of the engine's values.
type Assignment struct{ values []value }

// Bits returns whether a variable is unassigned, and whether it is true, each as 0 or 1.
func (a Assignment) Bits(v cnf.Var) (unassigned, holds uint64) {
	x := uint64(a.values[v.Pos()])
	return ^x & 1, x & 1 &^ (x >> 1)
}

type theory struct {
	Theory
	explain func([]cnf.Lit) bool
	// explained says that the present consultation has given a clause.
	explained bool
}

// SetTheory adds a constraint, which must last as long as the engine. The engine must have no proof and no assumptions.
func (e *Engine) SetTheory(t Theory) { e.theory = theory{Theory: t, explain: e.takeExplanation} }

// consultTheory reports whether the theory has changed the trail or found a conflict.
func (e *Engine) consultTheory() bool {
	e.theory.explained = false
	e.stats.Ticks += e.theory.Consult(Assignment{e.trail.values}, e.theory.explain)
	return e.theory.explained
}

// takeExplanation reports whether it has only assigned a literal, so that other explanations still hold.
func (e *Engine) takeExplanation(clause []cnf.Lit) bool {
	t := &e.trail
	e.theory.explained = true
	e.stats.Ticks += 1 + effort.Ticks(len(clause)/4)
	lits := slices.DeleteFunc(clause, func(l cnf.Lit) bool { return t.fixed(l) == isFalse })
	switch len(lits) {
	case 0:
		e.Refute()
		return false
	case 1:
		e.addUnit(lits[0])
		return false
	}
	e.chooseWatches(lits)
	implies := t.values[lits[0]] == unset
	var why reason
	if len(lits) == 2 {
		why = e.attach(lits, cnf.LearntHeader(1))
	} else {
		why = reason(e.arena.add(lits, garbageFlag))
	}
	e.repair(lits[0], t.levelOf(lits[1]), why)
	return implies
}
