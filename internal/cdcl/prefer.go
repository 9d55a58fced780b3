package cdcl

import (
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
)

// preferences are decided next after the assumptions, in their order and with their signs. So one is false in a model
// only if those before it imply that, and the model is the lexicographically best. Di Rosa, Giunchiglia and Maratea,
// "Solving Satisfiability Problems with Preferences".
type preferences struct {
	lits []cnf.Lit
	// passed has, for each level above the assumptions, how many had values when it was opened.
	passed []int
}

// Prefer replaces the preferences.
func (e *Engine) Prefer(lits []cnf.Lit) {
	if p := &e.preferences; !slices.Equal(lits, p.lits) {
		e.Undecide()
		p.lits = append(p.lits[:0], lits...)
	}
}

// Undecide takes back all decisions. Phases that are set afterwards take effect.
func (e *Engine) Undecide() {
	e.endWarmUp()
	e.backtrack(0)
}

// decidePreferred reports false if all have values. It must see every decision.
func (e *Engine) decidePreferred() bool {
	p, depth, next := &e.preferences, e.trail.level-e.assumptions.levels(), 0
	if depth > 0 {
		next = p.passed[depth-1]
	}
	for next < len(p.lits) && e.trail.values[p.lits[next]] != unset {
		next++
	}
	p.passed = append(p.passed[:depth], next)
	if next < len(p.lits) {
		e.trail.decide(p.lits[next])
	}
	return next < len(p.lits)
}
