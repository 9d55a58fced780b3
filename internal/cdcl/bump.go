package cdcl

import "github.com/psat-solver/psat/internal/effort"

// The bumper raises the variables of a conflict in the order in use.
//
// When conflicts come quickly it adds the variables one step behind the learnt clause, which helped to force it. Liang
// et al., "Learning Rate Based Branching Heuristic for SAT Solvers". Where reasons are so long that this floods the
// order, it backs off.
type bumper struct {
	// skips is how many more conflicts go without reasons, and delay is what skips becomes after the next try.
	skips, delay effort.Count
}

// reasonFlood is the growth of the bumped set at which reasons are given up.
const reasonFlood = 10

func (e *Engine) bump() {
	if e.mode.decisionRate() < e.options.Tuning.ReasonBumpRate {
		e.addReasonSide()
	}
	if e.mode.order == EVSIDS {
		e.heap.bump(e.analyzer.analyzed)
	} else {
		e.queue.bump(e.analyzer.analyzed)
	}
}

func (e *Engine) addReasonSide() {
	b, z, vars := &e.bumper, &e.analyzer, e.trail.vars
	if b.skips > 0 {
		b.skips--
		return
	}
	analyzed, before := z.analyzed, len(z.analyzed)
	flooded := false
	for _, l := range z.clause {
		why := vars[l.Var()].reason
		if why == noReason {
			continue
		}
		for _, other := range e.reasonLits(why) {
			if a := &vars[other.Var()]; a.marks&seen == 0 && a.level != 0 {
				a.marks |= seen
				analyzed = append(analyzed, other.Var())
			}
		}
		flooded = len(analyzed) > reasonFlood*before
		if flooded {
			break
		}
	}
	if flooded {
		z.marked = append(z.marked, analyzed[before:]...)
		analyzed = analyzed[:before]
		b.delay++
	} else {
		b.delay /= 2
	}
	z.analyzed, b.skips = analyzed, b.delay
}
