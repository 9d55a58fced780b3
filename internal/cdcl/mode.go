package cdcl

import (
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
)

// mode alternates between focused and stable search, since refutations want quick restarts and models want few. Oh,
// "Between SAT and UNSAT".
//
// A focused stretch is measured in conflicts. The stable stretch after it gets as many ticks, so that both get about
// the same time.
type mode struct {
	stable bool
	order  Order
	// stretches counts the focused stretches begun.
	stretches   effort.Count
	startTicks  effort.Ticks
	endTicks    effort.Ticks
	endConflict effort.Count

	focusedState, stableState modeState
	lastDecisions             effort.Count
}

// modeState is what each mode measures for itself.
type modeState struct {
	restarts     restarter
	decisionRate average
}

func newMode(options Options) mode {
	state := func(policy RestartPolicy) modeState {
		return modeState{newRestarter(policy, options.Tuning), newAverage(slowGlueWindow)}
	}
	m := mode{
		order:        options.FocusedOrder,
		stretches:    1,
		endConflict:  options.Tuning.ModeInterval,
		focusedState: state(options.FocusedRestarts),
		stableState:  state(options.StableRestarts),
	}
	if options.Modes == StableFirst || options.Modes == StableOnly {
		m.stable, m.order = true, EVSIDS
	}
	return m
}

func (m *mode) state() *modeState {
	if m.stable {
		return &m.stableState
	}
	return &m.focusedState
}

func (m *mode) restarts() *restarter  { return &m.state().restarts }
func (m *mode) decisionRate() float64 { return m.state().decisionRate.value() }

func (m *mode) noteConflict(glue cnf.Glue, decisions effort.Count) {
	s := m.state()
	s.restarts.noteConflict(glue)
	s.decisionRate.add(float64(decisions - m.lastDecisions))
	m.lastDecisions = decisions
}

func (e *Engine) switching() bool {
	modes := e.options.Modes
	return (modes == FocusedFirst || modes == StableFirst) &&
		e.stats.Conflicts >= e.mode.endConflict && e.stats.Ticks >= e.mode.endTicks
}

func (e *Engine) switchMode() {
	m, now := &e.mode, e.stats.Ticks
	e.stats.ModeSwitches++
	e.backtrack(e.assumptions.levels())
	m.stable = !m.stable
	if m.stable {
		m.order = EVSIDS
		m.endTicks = now + (now - m.startTicks)
	} else {
		m.order = e.options.FocusedOrder
		m.stretches++
		l := logOf(m.stretches)
		m.endConflict = e.stats.Conflicts + scale(e.options.Tuning.ModeInterval, float64(m.stretches)*l*l*l*l)
	}
	m.startTicks = now
	m.restarts().begin()
	e.resumeOrder()
}

// resumeOrder readies the mode's order, which has missed what was undone under another.
func (e *Engine) resumeOrder() {
	if e.mode.order == EVSIDS {
		e.heap.refill(e.trail.values)
	} else {
		e.queue.rewind()
	}
}
