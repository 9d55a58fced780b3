package portfolio

import (
	"slices"

	"github.com/psat-solver/psat/cnc"
	"github.com/psat-solver/psat/internal/cdcl"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/inprocess"
	"github.com/psat-solver/psat/worker"
)

// A preset is one row of the default mix.
type preset struct {
	strategy        worker.Strategy
	modes           cdcl.Modes
	focused, stable cdcl.RestartPolicy
	phase           cdcl.InitialPhase
	targetAlways    bool
}

// presetFor returns the preset of a worker. Deciding by VMTF in focused mode refutes fastest, so every other worker does
// that. The rest spread over the policies that find models sooner. Once each of those has a worker, they get only every
// fourth. docs/performance.md has the measurements.
func presetFor(id int) preset {
	const glue, luby = cdcl.GlueRestarts, cdcl.LubyRestarts
	phases := [...]cdcl.InitialPhase{cdcl.PhaseTrue, cdcl.PhaseFalse, cdcl.PhaseRandom}
	others := [...]preset{
		{worker.Partial, cdcl.StableFirst, glue, luby, cdcl.PhaseFalse, false},
		{worker.EVSIDS, cdcl.StableOnly, glue, luby, cdcl.PhaseTrue, false},
		{worker.Mixed, cdcl.StableFirst, glue, cdcl.GeometricRestarts, cdcl.PhaseTrue, true},
		{worker.EVSIDS, cdcl.StableFirst, cdcl.AgilityRestarts, luby, cdcl.PhaseRandom, true},
		{worker.Mixed, cdcl.FocusedFirst, glue, cdcl.NestedRestarts, cdcl.PhaseRandom, false},
		{worker.Partial, cdcl.FocusedOnly, glue, luby, cdcl.PhaseFalse, false},
		{worker.EVSIDS, cdcl.FocusedFirst, glue, luby, cdcl.PhaseFalse, true},
		// BCD guidance helps few formulas, and each guided worker would find the same decomposition. So it comes last, and once.
		{worker.BCD, cdcl.FocusedFirst, glue, luby, cdcl.PhaseFalse, true},
	}
	switch first := 2 * len(others); {
	case id < first && id%2 == 1:
		return others[id/2]
	case id%4 == 1:
		return others[(id-first)/4%(len(others)-1)]
	}
	return preset{worker.Mixed, cdcl.FocusedOnly, glue, luby, phases[id/2%len(phases)], false}
}

// diversify chooses the strategy and options of a worker. Presets repeat, but each spawned worker gets another seed.
func (c *Config) diversify(id, serial int) (worker.Strategy, cdcl.Options) {
	p := presetFor(id)
	exact := len(c.Mix) > 0
	if exact {
		p.strategy = c.Mix[id%len(c.Mix)]
	}
	// A worker may keep to focused or stable mode only in the default mix, where another worker has the other mode.
	if exact || c.Threads == 1 {
		p.modes = [...]cdcl.Modes{cdcl.FocusedFirst, cdcl.StableFirst}[id%2]
	}
	return p.strategy, cdcl.Options{
		Seed:            c.SeedOf(serial),
		Modes:           p.modes,
		FocusedRestarts: p.focused,
		StableRestarts:  p.stable,
		Phase:           p.phase,
		TargetAlways:    p.targetAlways,
		Tuning:          c.Tuning.Search,
	}
}

// walks reports whether a worker is dedicated to local search, on a formula that suits it.
func walks(id int) bool { return id%8 == 1 }

// hasEpochs reports whether worker 0 simplifies for all. It cannot if it is busy with something else than search, or if
// others take cubes whose variables it does not know to keep.
func (c *Config) hasEpochs() bool {
	walks := len(c.Mix) > 0 && c.Mix[0] == worker.Walk
	return c.Techniques != 0 && !c.NoShare && !walks && !slices.Contains(c.Mix, worker.CNC) && !c.Cubing.Only && c.Cubing.Given == nil
}

// cardinalityWorker is the ID of the worker, if any, that does cardinality reasoning while worker 0 preprocesses.
const cardinalityWorker = 4

// preprocessingRole returns a worker's role and techniques. serial counts the workers that were spawned before it.
func (c *Config) preprocessingRole(serial int, input *cnf.Formula) (worker.Role, inprocess.Set) {
	earlySearchers := 1 + c.Tuning.Workers.EarlyLiterals/(1+input.Literals())
	others := c.Techniques &^ inprocess.SetOf(inprocess.Cardinality)
	// With a proof, only one worker may add variables. A side solve begins with one worker.
	apart := min(c.Threads-1, earlySearchers) >= cardinalityWorker && !c.Modes.Has(Proof|side) && others != c.Techniques && others != 0
	switch {
	case c.Journal != nil && c.Journal.State().Snapshot != nil:
		return worker.SearchesEarly, c.Techniques
	case c.Techniques == 0:
		return worker.NoPreprocessing, 0
	case serial == 0 && apart:
		return worker.Preprocesses, others
	case serial == 0:
		return worker.Preprocesses, c.Techniques
	case serial == cardinalityWorker && apart:
		return worker.RunsCardinality, c.Techniques
	case serial > earlySearchers:
		return worker.OnlyHelps, c.Techniques
	}
	return worker.SearchesEarly, c.Techniques
}

// cubeRole says when a worker takes cubes. In the default mix one in eight samples them, and one in thirty-two keeps
// searching, in case it is lucky.
func (c *Config) cubeRole(id int) cnc.Role {
	const samplers, searchers, searcher = 8, 32, 9
	exact := len(c.Mix) > 0
	switch {
	case exact && c.Mix[id%len(c.Mix)] == worker.CNC:
		return cnc.Cuber
	case exact || c.Cubing.Never || id%searchers == searcher:
		return cnc.Searcher
	case id%samplers == c.firstSampler():
		return cnc.Sampler
	}
	return cnc.Follower
}

// firstSampler is worker 0, unless many others wait for its epochs.
func (c *Config) firstSampler() int {
	const busyFrom, spare = 4, 2
	if c.Threads >= busyFrom {
		return spare
	}
	return 0
}

// SeedOf returns the seed of the worker with a serial number. The seeds of neighbours are far apart.
func (c *Config) SeedOf(serial int) uint64 {
	const goldenRatio = 0x9e3779b97f4a7c15
	return c.Seed + uint64(serial)*goldenRatio
}
