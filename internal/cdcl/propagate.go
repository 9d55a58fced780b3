package cdcl

import (
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
)

// A conflict is a clause whose literals are all false. It is stored like the reason of lit, so lit matters only if the
// clause is binary.
type conflict struct {
	lit    cnf.Lit
	reason reason
	level  Level
}

func (c conflict) found() bool { return c.reason != noReason }

// propagate assigns all that the trail implies, and reports false on a conflict. The current level is then the
// conflict's.
func (e *Engine) propagate() bool {
	if e.amender.active() || e.conflict.found() {
		e.amend()
	}
	t := &e.trail
	from := t.head
	for t.head < t.size && !e.conflict.found() {
		before := t.size
		if budget := e.options.Tuning.KernelTicks; e.useGeneric {
			e.genericKernel(budget)
		} else {
			kernel(e, budget)
		}
		if e.watches.spilled > 0 {
			e.placeSpilled()
		}
		if t.level == 0 {
			for _, l := range t.lits[before:t.size] {
				e.noteFixed(l)
			}
		}
	}
	e.stats.Propagations += effort.Count(t.head - from)
	return !e.conflict.found() && !e.refuted
}

// placeSpilled adds the watches for which the kernel found no room.
func (e *Engine) placeSpilled() {
	w := &e.watches
	for i := uint32(0); i < w.spilled; i += watchWords {
		ref := clauseRef(w.spills[i+1])
		w.addLong(w.spills[i], e.arena.lits(ref)[0], ref)
	}
	w.spilled = 0
}
