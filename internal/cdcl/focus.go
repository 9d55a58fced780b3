package cdcl

// focus is the policy for cubes. Nearly all are refuted, and soon, so it has no use for stable mode, target phases or
// partial backtracking. EVSIDS refutes them in fewer ticks than the queue.
type focus struct {
	on bool
	// These are the policy that is not in use. They are set at the first change.
	options Options
	mode    mode
}

// Focus changes to the policy for cubes, or back. Each goes on where it left off.
func (e *Engine) Focus(on bool) {
	f := &e.focus
	if on == f.on {
		return
	}
	if f.mode.stretches == 0 {
		f.options = Options{Seed: e.options.Seed, Modes: FocusedOnly, FocusedOrder: EVSIDS, Tuning: e.options.Tuning}
		f.mode = newMode(f.options)
	}
	e.endWarmUp()
	e.backtrack(0)
	f.on, f.options, f.mode, e.options, e.mode = on, e.options, e.mode, f.options, f.mode
	e.mode.lastDecisions = e.stats.Decisions
	e.resumeOrder()
}
