package cdcl

import (
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
)

// mode alternates between focused and stable search, since refutations want quick restarts and models want few. Oh,
// "Between SAT and UNSAT".
//
// A stretch is the time between two mode switches. A focused stretch is measured in conflicts. The stable stretch after
// it gets as many ticks as the focused one took, so that both modes get about the same time.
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

// resumeOrder updates the mode's heap or queue, which missed the variables unassigned while the other was in use.
func (e *Engine) resumeOrder() {
	if e.mode.order == EVSIDS {
		e.heap.refill(e.trail.values)
	} else {
		e.queue.rewind()
	}
}

// focus switches to the search policy for cubes. Nearly all cubes are refuted quickly, so this policy uses no stable
// mode, target phases or partial backtracking. It uses EVSIDS, which refutes cubes in fewer ticks than VMTF.
type focus struct {
	on bool
	// options and mode hold the policy that is not in use. They are set at the first switch.
	options Options
	mode    mode
}

// UseCubePolicy switches to the policy for cubes, or back. Each policy resumes where it left off.
func (e *Engine) UseCubePolicy(on bool) {
	f := &e.focus
	if on == f.on {
		return
	}
	if f.mode.stretches == 0 {
		f.options = Options{Seed: e.options.Seed, Modes: FocusedOnly, FocusedOrder: EVSIDS, Tuning: e.options.Tuning}
		f.mode = newMode(f.options)
	}
	e.Undecide()
	f.on = on
	f.options, e.options = e.options, f.options
	f.mode, e.mode = e.mode, f.mode
	e.mode.lastDecisions = e.stats.Decisions
	e.resumeOrder()
}
