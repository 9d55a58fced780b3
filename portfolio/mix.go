package portfolio

import (
	"github.com/psat-solver/psat/internal/cdcl"
	"github.com/psat-solver/psat/internal/job"
)

// A preset is one row of the default mix.
type preset struct {
	strategy        job.Strategy
	modes           cdcl.Modes
	focused, stable cdcl.RestartPolicy
	phase           cdcl.InitialPhase
	targetAlways    bool
}

// presetFor returns the preset of the worker at a seat. The first two were
// chosen by timing; the rest spread over the other policies.
func presetFor(seat int) preset {
	const glue, luby = cdcl.GlueRestarts, cdcl.LubyRestarts
	presets := [...]preset{
		{job.Mixed, cdcl.FocusedOnly, glue, luby, cdcl.PhaseTrue, false},
		{job.Partial, cdcl.StableFirst, glue, luby, cdcl.PhaseFalse, false},
		{job.EVSIDS, cdcl.StableOnly, glue, luby, cdcl.PhaseTrue, false},
		{job.BCD, cdcl.FocusedFirst, glue, luby, cdcl.PhaseFalse, true},
		{job.Mixed, cdcl.FocusedFirst, glue, cdcl.NestedRestarts, cdcl.PhaseRandom, false},
		{job.EVSIDS, cdcl.StableFirst, cdcl.AgilityRestarts, luby, cdcl.PhaseRandom, true},
		{job.Partial, cdcl.FocusedOnly, glue, luby, cdcl.PhaseFalse, false},
		{job.Mixed, cdcl.StableFirst, glue, cdcl.GeometricRestarts, cdcl.PhaseTrue, true},
	}
	p := presets[seat%len(presets)]
	// Guidance helps few formulas, and each guided worker would decompose the same way.
	if seat >= len(presets) && p.strategy == job.BCD {
		p.strategy = job.EVSIDS
	}
	return p
}

// diversify chooses the strategy and options of the worker at a seat. Presets
// repeat, but each serial number gives another seed.
func diversify(settings job.Config, seat, serial int) (job.Strategy, cdcl.Options) {
	p := presetFor(seat)
	exact := len(settings.Mix) > 0
	if exact {
		p.strategy = settings.Mix[seat%len(settings.Mix)]
	}
	// A worker may keep to one mode only where the mix has the other.
	if exact || settings.Threads == 1 {
		p.modes = [...]cdcl.Modes{cdcl.FocusedFirst, cdcl.StableFirst}[seat%2]
	}
	const goldenRatio = 0x9e3779b97f4a7c15
	return p.strategy, cdcl.Options{
		Seed:            settings.Seed + uint64(serial)*goldenRatio,
		Modes:           p.modes,
		FocusedRestarts: p.focused,
		StableRestarts:  p.stable,
		Phase:           p.phase,
		TargetAlways:    p.targetAlways,
		Tuning:          settings.Tuning.Engine,
	}
}

// walks reports whether a seat goes to local search, on a formula that suits it.
func walks(seat int) bool { return seat%8 == 1 }

// thriftiness is how many times as much search a thrifty worker wants for each pass.
const thriftiness = 8

// thrifty reports whether the worker at a seat seldom passes over all its clauses. Each worker
// would find the same there, so a few do that, and the others search meanwhile.
func thrifty(settings job.Config, seat int) bool {
	const group, thorough = 8, 2
	return len(settings.Mix) == 0 && seat%group >= thorough
}

// counterSeat, if there are so many, counts on the input while the common formula is made.
const counterSeat = 4
