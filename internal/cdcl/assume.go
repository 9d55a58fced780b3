package cdcl

import "github.com/psat-solver/psat/internal/cnf"

// assumptions are literals that the search must satisfy but may not learn from. They are its first decisions, one per
// level, so every learnt clause follows from the formula alone. An assumption that is already true gets an empty level.
type assumptions struct {
	lits []cnf.Lit
	core []cnf.Lit
}

func (a *assumptions) levels() Level { return Level(len(a.lits)) }

// Assume replaces the assumptions for later calls of Run. The levels of a common prefix are kept.
func (e *Engine) Assume(lits []cnf.Lit) {
	a := &e.assumptions
	common := 0
	for common < min(len(lits), len(a.lits)) && lits[common] == a.lits[common] {
		common++
	}
	if common == len(lits) && common == len(a.lits) {
		return
	}
	e.endWarmUp()
	e.backtrack(Level(common))
	a.lits = append(a.lits[:0], lits...)
}

// Core returns, after Run has returned Unsatisfiable, assumptions that no model satisfies together. It need not be
// minimal. It is empty only if the formula itself has no model.
func (e *Engine) Core() []cnf.Lit {
	if e.refuted {
		return nil
	}
	return e.assumptions.core
}

func (e *Engine) assuming() bool { return e.trail.level < e.assumptions.levels() }

// assumeNext opens the next assumption's level, and reports false if that assumption is false.
func (e *Engine) assumeNext() bool {
	switch l := e.assumptions.lits[e.trail.level]; e.trail.values[l] {
	case isFalse:
		e.analyzeFailed(l)
		return false
	case isTrue:
		e.trail.openLevel()
	default:
		e.trail.decide(l)
	}
	return true
}

// analyzeFailed follows reasons back from a false assumption. Every decision that it reaches is an assumption.
func (e *Engine) analyzeFailed(failed cnf.Lit) {
	t, z := &e.trail, &e.analyzer
	e.assumptions.core = append(e.assumptions.core[:0], failed)
	visit := func(v cnf.Var) {
		if a := &t.vars[v]; a.level > 0 && a.marks == 0 {
			a.marks = seen
			z.analyzed = append(z.analyzed, v)
		}
	}
	visit(failed.Var())
	for i := 0; i < len(z.analyzed); i++ {
		a := &t.vars[z.analyzed[i]]
		var because []cnf.Lit
		switch l := t.lits[a.position]; {
		case a.reason != noReason:
			because = e.reasonLits(a.reason)
		case e.User().IsDecision(l):
			e.assumptions.core = append(e.assumptions.core, l)
		default:
			because = e.theory.explainer.Explain(l)
		}
		for _, l := range because {
			visit(l.Var())
		}
	}
	e.clearAnalysis()
}

// Imply assigns the assumptions and propagates, in an engine that never searches. It returns all the literals that are
// then true, or false if there is a conflict.
func (e *Engine) Imply() ([]cnf.Lit, bool) {
	if e.adding() {
		e.PropagateRoot()
	}
	for !e.refuted {
		consistent := e.propagate()
		switch {
		case !consistent && e.trail.level == 0:
			e.Refute()
		case e.conflict.found():
			e.backtrack(e.trail.level - 1)
			return nil, false
		case !e.assuming():
			return e.trail.assigned(), true
		default:
			if !e.assumeNext() {
				return nil, false
			}
		}
	}
	return nil, false
}
