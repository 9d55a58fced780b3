package cdcl

import (
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/sys/mem"
)

// Level is a decision level. Level 0 holds what the formula alone implies.
type Level uint32

// value is the truth of a literal or a phase. Its negation is -value.
type value int8

const (
	isFalse value = -1
	unset   value = 0
	isTrue  value = 1
)

// valueOf is the value that making l true gives its variable.
func valueOf(l cnf.Lit) value { return 1 - 2*value(l&1) }

// A reason is the clause that implied a literal: a clauseRef, or binaryTag and the other literal of a binary clause.
// Decisions, level 0 and the lazy literals of user.go have none.
type reason uint32

const (
	noReason  reason = 0
	binaryTag        = 1 << 31
)

func binaryReason(other cnf.Lit) reason { return reason(other) | binaryTag }

func (r reason) isBinary() bool { return r&binaryTag != 0 }
func (r reason) other() cnf.Lit { return cnf.Lit(r &^ binaryTag) }

// An assignment is all that analysis asks about a variable, in a quarter of a cache line. It means nothing while the
// variable is unassigned. The kernel stores position and level as one word.
type assignment struct {
	position uint32
	level    Level
	reason   reason
	marks    marks
}

// The trail is the assigned literals in the order of assignment.
//
// Literals before starts[k] are at or below level k. Later literals may be at any level, but each follows the literals
// of its reason.
type trail struct {
	// values has an entry per literal, so that a lookup tests no sign.
	values []value
	vars   []assignment
	lits   []cnf.Lit
	size   uint32
	// lits[head:size] wait for the kernel, and are all at the current level.
	head  uint32
	level Level
	// starts[k] is where level k+1 begins: with its decision, unless it belongs to an assumption that was already true.
	starts []uint32
}

func newTrail(vars int) trail {
	return trail{
		values: mem.Make[value](2*vars, 2*vars),
		vars:   mem.Make[assignment](vars, vars),
		lits:   mem.Make[cnf.Lit](vars, vars),
	}
}

func (t *trail) assigned() []cnf.Lit     { return t.lits[:t.size] }
func (t *trail) complete() bool          { return int(t.size) == len(t.lits) }
func (t *trail) levelOf(l cnf.Lit) Level { return t.vars[l.Var()].level }

// fixed returns the value of l at level 0.
func (t *trail) fixed(l cnf.Lit) value {
	if v := t.values[l]; v != unset && t.levelOf(l) == 0 {
		return v
	}
	return unset
}

func (t *trail) assign(l cnf.Lit, level Level, why reason) {
	t.values[l], t.values[l.Not()] = isTrue, isFalse
	a := &t.vars[l.Var()]
	a.position, a.level, a.reason = t.size, level, why
	t.lits[t.size] = l
	t.size++
}

func (t *trail) openLevel() {
	t.starts = append(t.starts, t.size)
	t.level++
}

func (t *trail) decide(l cnf.Lit) {
	t.openLevel()
	t.assign(l, t.level, noReason)
}

// place moves an assigned literal to a position.
func (t *trail) place(l cnf.Lit, position uint32) {
	t.lits[position] = l
	t.vars[l.Var()].position = position
}

// sinkLowerLevels moves the literals below level ahead of the others from position from on, keeping the order within
// both groups. It returns where the others now begin; their recorded positions are stale.
func (t *trail) sinkLowerLevels(level Level, from uint32, scratch *[]cnf.Lit) uint32 {
	others := (*scratch)[:0]
	for _, l := range t.lits[from:t.size] {
		if t.levelOf(l) < level {
			t.place(l, from)
			from++
		} else {
			others = append(others, l)
		}
	}
	copy(t.lits[from:], others)
	*scratch = others
	return from
}

// backtrack undoes every assignment above level, and saves its phase.
//
// Literals that stay need no second propagation: a false watch is always excused by a true literal at or below its own
// level, which stays with it.
func (e *Engine) backtrack(level Level) {
	t := &e.trail
	if level >= t.level {
		return
	}
	a := &e.amender
	keep := t.starts[level]
	e.theory.unchanged = min(e.theory.unchanged, keep)
	e.theory.lowest = min(e.theory.lowest, level)
	if keep < a.unsortedEnd {
		start := keep
		keep = t.sinkLowerLevels(level+1, keep, &a.scratch)
		a.unsortedEnd = keep
		if keep == start || level == 0 {
			a.unsortedEnd = start
		}
	}
	e.unassign(t.lits[keep:t.size])
	if a.counting {
		e.stats.PartialLevelsUndone += effort.Count(t.level - level)
	}
	t.size, t.head = keep, keep
	t.level, t.starts = level, t.starts[:level]

	if e.conflict.found() && e.conflict.level > level {
		e.conflict = conflict{}
		e.stats.VanishedConflicts++
	}
	if a.active() {
		a.dropUnassigned(t)
	}
}

// unassign clears the literals, saves their phases, and returns their variables to the EVSIDS heap or the VMTF queue.
func (e *Engine) unassign(lits []cnf.Lit) {
	values, saved := e.trail.values, e.phases.saved
	e.mode.restarts().observeUndone(lits, saved)
	for _, l := range lits {
		values[l], values[l.Not()] = unset, unset
		saved[l.Var()] = valueOf(l)
	}
	if e.mode.order == EVSIDS {
		e.heap.release(lits)
		e.stats.Reheaped += effort.Count(len(lits))
	} else {
		e.queue.release(lits)
	}
}
