package cdcl

import "github.com/psat-solver/psat/internal/effort"

// Status is how a slice of search ended.
type Status uint8

// The values of Status.
const (
	// Paused: the budget ran out, or the engine wants a walk. Run may be called again.
	Paused Status = iota
	// Satisfiable: Model satisfies the formula and the assumptions.
	Satisfiable
	// Unsatisfiable: no model satisfies the assumptions in Core.
	Unsatisfiable
)

// Run searches until it has an answer or has spent the budget. Where slices end makes no difference to the search.
func (e *Engine) Run(budget effort.Budget) Status {
	start := e.stats
	e.endWarmUp()
	for !e.refuted {
		consistent := e.propagate()
		spent := e.stats.Conflicts-start.Conflicts >= budget.Conflicts
		if !consistent {
			if spent && e.trail.level > 0 {
				return Paused
			}
			e.analyze()
			continue
		}
		if Checked {
			e.checkInvariants()
		}
		if e.theory.Theory != nil && e.consultTheory() {
			if e.theory.pausing {
				return Paused
			}
			continue
		}
		switch {
		case e.trail.complete() && !e.assuming() && !e.adding():
			return Satisfiable
		case spent || e.stats.Ticks-start.Ticks >= budget.Ticks || e.phases.wantsWalk:
			return Paused
		case e.adding():
			e.addNext()
		case e.importing():
			e.importNext()
		case e.assuming():
			if !e.assumeNext() {
				return Unsatisfiable
			}
		case e.activeSetAssigned():
			return Satisfiable
		case e.reducing():
			e.reduce()
		case e.switching():
			e.switchMode()
		case e.restarting():
			e.restart()
		case e.rephasing():
			e.rephase()
		default:
			e.decide()
		}
	}
	return Unsatisfiable
}
