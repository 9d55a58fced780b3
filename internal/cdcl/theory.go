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
	// The assignment's Fail and Imply may stand in for explain. Consult returns its ticks, without those of looking ahead.
	Consult(assignment Assignment, explain func(clause []cnf.Lit) bool) effort.Ticks
}

// A Steerer is a Theory that has a say in decisions.
type Steerer interface {
	// Steer is given the engine's choice, right after a consultation that found nothing. It returns any unassigned literal.
	Steer(assignment Assignment, choice cnf.Lit) cnf.Lit
}

// An Assignment is a theory's view of the engine. With the Prober it may look ahead, but it must be back at the engine's
// level before it explains anything or returns.
type Assignment struct {
	values []value
	*Prober
}

// Holds reports whether l is assigned and true.
func (a Assignment) Holds(l cnf.Lit) bool { return a.values[l] == isTrue }

// Open reports whether l is unassigned.
func (a Assignment) Open(l cnf.Lit) bool { return a.values[l] == unset }

// Trail returns the true literals in order.
func (a Assignment) Trail() []cnf.Lit { return a.e.trail.assigned() }

// Unchanged is how many literals at the start of the trail have stayed in place since the last consultation began.
func (a Assignment) Unchanged() int { return int(a.e.theory.kept) }

// Ticks are the engine's so far.
func (a Assignment) Ticks() effort.Ticks { return a.e.stats.Ticks }

// Outranks reports whether the engine would decide x before y.
func (a Assignment) Outranks(x, y cnf.Var) bool { return a.e.outranks(x, y) }

// Fail reports a clause whose literals are all false, and none at level 0. The engine learns from it as from any
// conflict. The consultation must end.
func (a Assignment) Fail(clause []cnf.Lit) {
	e := a.e
	e.theory.explained = true
	switch len(clause) {
	case 0:
		e.Refute()
	case 1:
		e.exportUnit(clause[0])
		e.addUnit(clause[0])
	case 2:
		e.conflict = conflict{clause[0], binaryReason(clause[1]), e.highestLevel(clause)}
	default:
		e.conflict = conflict{clause[0], e.storeReason(clause), e.highestLevel(clause)}
	}
}

// Imply assigns unassigned literals, which all follow from the same false ones. None of those may be false at level 0.
func (a Assignment) Imply(lits, because []cnf.Lit) {
	e := a.e
	e.theory.explained = true
	why := noReason
	if len(because) == 1 {
		why = binaryReason(because[0])
	} else if len(because) > 1 {
		why = e.storeReason(because)
	}
	level := e.highestLevel(because)
	for _, l := range lits {
		if level == 0 {
			e.exportUnit(l)
		}
		e.imply(l, level, why)
	}
}

func (e *Engine) highestLevel(lits []cnf.Lit) (level Level) {
	for _, l := range lits {
		level = max(level, e.trail.levelOf(l))
	}
	return level
}

// storeReason brings the next reduction forward if a theory's reasons take much memory.
func (e *Engine) storeReason(lits []cnf.Lit) reason {
	const maxWords = 1 << 22
	e.theory.words += len(lits)
	if e.theory.words > maxWords {
		e.reducer.next = min(e.reducer.next, e.stats.Conflicts+1)
	}
	return reason(e.arena.add(lits, garbageFlag))
}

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
	prober    Prober
	steerer   Steerer
	explainer Explainer
	// lowest is for User.TakeLowest, and pausing for User.Pause.
	lowest  Level
	pausing bool
	// unchanged is a place on the trail, before which nothing has been unassigned or moved since the last consultation
	// began. kept is what it was when the present one began.
	unchanged, kept uint32
	// words counts the literals of the reasons since the last reduction.
	words int
}

// SetTheory adds a constraint, which must last as long as the engine. The engine must have no proof.
func (e *Engine) SetTheory(t Theory) {
	e.theory = theory{Theory: t, explain: e.takeExplanation, prober: Prober{e: e}}
	e.theory.steerer, _ = t.(Steerer)
	e.theory.explainer, _ = t.(Explainer)
}

func (e *Engine) assignment() Assignment { return Assignment{e.trail.values, &e.theory.prober} }

// consultTheory reports whether the theory has changed the trail or found a conflict.
func (e *Engine) consultTheory() bool {
	e.theory.explained, e.theory.pausing = false, false
	assignment := e.assignment()
	e.theory.kept, e.theory.unchanged = e.theory.unchanged, e.trail.size
	ticks := e.theory.Consult(assignment, e.theory.explain)
	e.stats.Ticks += ticks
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
		why = e.storeReason(lits)
	}
	e.repair(lits[0], t.levelOf(lits[1]), why)
	return implies
}
