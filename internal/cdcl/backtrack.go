package cdcl

import (
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
)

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
	t.size, t.head, t.level, t.starts = keep, keep, level, t.starts[:level]

	if e.conflict.found() && e.conflict.level > level {
		e.conflict = conflict{}
		e.stats.VanishedConflicts++
	}
	if len(a.pending) > 0 {
		a.dropUnassigned(t)
	}
}

// unassign frees the literals and returns their variables to the order in use.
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
