package cdcl

import (
	"math/rand/v2"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/sys/mem"
)

// phases chooses the value of a decision. Saved phases repeat the last assignment. Target phases repeat the longest
// trail without a conflict, which draws the search towards a model. Rephasing resets both now and then, so that neither
// traps the search. Cai, Zhang, Fleury and Biere, "Better Decision Heuristics in CDCL through Local Search and Target
// Phases".
type phases struct {
	// target and best are unset for a variable that no conflict-free trail has reached.
	saved, target, best []value
	// targetLength is the length of the longest conflict-free trail since the last rephasing, and bestLength that of
	// the longest since the last rephasing to the best phases.
	targetLength, bestLength int
	original                 value
	nextRephase              effort.Count
	wantsWalk                bool
}

type rephasing uint8

const (
	toBest rephasing = iota
	toWalk
	toInverted
	toOriginal
)

var rephaseCycle = [...]rephasing{toBest, toWalk, toInverted, toBest, toWalk, toOriginal}

func newPhases(vars int, options Options, random *rand.Rand) phases {
	p := phases{
		saved:       mem.Make[value](vars, vars),
		target:      mem.Make[value](vars, vars),
		best:        mem.Make[value](vars, vars),
		original:    isTrue,
		nextRephase: options.Tuning.RephaseInterval,
	}
	if options.Phase == PhaseFalse {
		p.original = isFalse
	}
	p.fill(p.original)
	if options.Phase == PhaseRandom {
		for v := range p.saved {
			p.saved[v] = valueOf(cnf.Lit(random.Uint32()))
		}
	}
	return p
}

func (p *phases) fill(phase value) {
	for v := range p.saved {
		p.saved[v] = phase
	}
}

func (p *phases) literal(v cnf.Var, useTarget bool) cnf.Lit {
	phase := p.saved[v]
	if useTarget && p.target[v] != unset {
		phase = p.target[v]
	}
	return v.Lit(phase == isTrue)
}

// noteConflictFree updates the target and best phases from the trail below a conflict's level.
func (p *phases) noteConflictFree(lits []cnf.Lit) {
	if len(lits) > p.targetLength {
		p.targetLength = len(lits)
		record(p.target, lits)
	}
	if len(lits) > p.bestLength {
		p.bestLength = len(lits)
		record(p.best, lits)
	}
}

func record(phases []value, lits []cnf.Lit) {
	for _, l := range lits {
		phases[l.Var()] = valueOf(l)
	}
}

func (e *Engine) usesTarget() bool { return e.mode.stable || e.options.TargetAlways }

func (e *Engine) rephasing() bool {
	return e.usesTarget() && e.stats.Conflicts >= e.phases.nextRephase
}

func (e *Engine) rephase() {
	p := &e.phases
	e.backtrack(0)
	switch rephaseCycle[int(e.stats.Rephasings)%len(rephaseCycle)] {
	case toBest:
		for v, phase := range p.best {
			if phase != unset {
				p.saved[v] = phase
			}
		}
		p.bestLength = 0
	case toWalk:
		p.wantsWalk = true
	case toInverted:
		p.fill(-p.original)
	case toOriginal:
		p.fill(p.original)
	}
	clear(p.target)
	p.targetLength = 0
	e.stats.Rephasings++
	n := e.stats.Rephasings
	l := logOf(n)
	p.nextRephase = e.stats.Conflicts + scale(e.options.Tuning.RephaseInterval, float64(n)*l*l*l)
}

// WantsWalk reports whether Run paused because local search should choose the next phases. The owner may ignore this,
// or call WarmUp, read Phase, and answer with SetPhase.
func (e *Engine) WantsWalk() bool { return e.phases.wantsWalk }

// Phase returns the literal of v that is saved, or that holds at level 0.
func (e *Engine) Phase(v cnf.Var) cnf.Lit {
	phase := e.trail.fixed(v.Pos())
	if phase == unset {
		phase = e.phases.saved[v]
	}
	return v.Lit(phase == isTrue)
}

// SetPhase saves l as the phase of its variable, and drops its target.
func (e *Engine) SetPhase(l cnf.Lit) {
	e.phases.saved[l.Var()], e.phases.target[l.Var()] = valueOf(l), unset
}

// WarmUp decides and propagates past all conflicts until every variable has a value, and saves those as phases. Local
// search is poor at following chains of implications, so it starts from there. WarmUp reports whether it has finished
// within the budget; Run and Assume abandon an unfinished warm-up.
func (e *Engine) WarmUp(budget effort.Ticks) bool {
	t := &e.trail
	if !e.phases.wantsWalk {
		return true
	}
	for limit := e.stats.Ticks + budget; !t.complete(); {
		if e.stats.Ticks >= limit {
			return false
		}
		if t.head == t.size {
			t.decide(e.phases.literal(e.bestVariable(), false))
		}
		e.propagate()
		e.conflict = conflict{}
	}
	e.endWarmUp()
	return true
}

// endWarmUp returns to level 0, where the request for a walk was made. The conflicts that WarmUp ignored can have left
// watch lists half visited, but only above level 0.
func (e *Engine) endWarmUp() {
	if e.phases.wantsWalk {
		e.phases.wantsWalk = false
		e.backtrack(0)
	}
}
