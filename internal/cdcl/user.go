package cdcl

import (
	"math"

	"github.com/psat-solver/psat/internal/cnf"
)

// A user propagator is a Theory that the engine knows nothing about. It mirrors the decision levels, adds clauses, and
// implies literals without a reason. Such a lazy literal looks like a decision to all but the analysis of a conflict or
// of a failed assumption, which ask for its reason when they reach it. So no reason is stored, and none is asked for
// twice. A lazy literal is at the level at which it was implied, even if its reason lies lower.

// An Explainer is a Theory that implies lazy literals.
type Explainer interface {
	// Explain returns literals that were false before l was implied, and that imply it. It must not change the engine.
	Explain(l cnf.Lit) []cnf.Lit
}

// A User is what a user propagator sees of an engine. Only a consultation may change the engine through it. Unlike an
// Assignment, it stays valid when the engine grows.
type User struct{ e *Engine }

// User returns the engine's view for a user propagator.
func (e *Engine) User() User { return User{e} }

// Has reports whether the engine is loaded, and has a literal's variable.
func (u User) Has(l cnf.Lit) bool { return int(l) < len(u.e.trail.values) }

// Holds reports whether l is assigned and true.
func (u User) Holds(l cnf.Lit) bool { return u.e.trail.values[l] == isTrue }

// Trail returns the true literals in order.
func (u User) Trail() []cnf.Lit { return u.e.trail.assigned() }

// Level is the current decision level.
func (u User) Level() Level { return u.e.trail.level }

// End is the place on the trail at which a level gives way to the next, or the end of the trail.
func (u User) End(level Level) int {
	if level < u.e.trail.level {
		return int(u.e.trail.starts[level])
	}
	return int(u.e.trail.size)
}

// Before reports whether one assigned variable comes before another on the trail.
func (u User) Before(x, y cnf.Var) bool {
	return u.e.trail.vars[x].position < u.e.trail.vars[y].position
}

// IsDecision reports whether l holds as a decision or an assumption.
func (u User) IsDecision(l cnf.Lit) bool {
	t, assumed := &u.e.trail, u.e.assumptions.lits
	a := t.vars[l.Var()]
	if !u.Holds(l) || a.level == 0 || t.starts[a.level-1] != a.position {
		return false
	}
	// The level of an assumption that was already true has no decision.
	return int(a.level) > len(assumed) || assumed[a.level-1] == l
}

// Complete reports whether the trail is a model of the clauses and the assumptions.
func (u User) Complete() bool { return u.e.trail.complete() && !u.e.assuming() && !u.e.adding() }

// TakeLowest returns the lowest level to which the engine has backtracked since the last call, or else a huge one.
func (u User) TakeLowest() Level {
	lowest := u.e.theory.lowest
	u.e.theory.lowest = math.MaxUint32
	return lowest
}

// Imply assigns an unassigned literal as a lazy one.
func (u User) Imply(l cnf.Lit) {
	e := u.e
	e.theory.explained = true
	if e.trail.level == 0 {
		e.exportUnit(l)
	}
	e.imply(l, e.trail.level, noReason)
}

// Add attaches a clause in which no variable occurs twice, and repairs the trail for it. Reductions may delete one that is
// forgettable.
func (u User) Add(clause []cnf.Lit, forgettable bool) {
	u.e.theory.explained = true
	var header cnf.Header
	if forgettable {
		header = cnf.LearntHeader(cnf.Glue(max(1, len(clause)-1)))
	}
	u.e.importClause(clause, header)
}

// Backtrack undoes the levels above one.
func (u User) Backtrack(level Level) {
	u.e.theory.explained = true
	u.e.backtrack(level)
}

// ConsultAgain has the engine do nothing before its next consultation.
func (u User) ConsultAgain() { u.e.theory.explained = true }

// Pause ends the slice. The consultation must have changed nothing.
func (u User) Pause() { u.e.theory.explained, u.e.theory.pausing = true, true }
