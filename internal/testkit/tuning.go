package testkit

import (
	"math/rand/v2"

	"github.com/psat-solver/psat/internal/cdcl"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/inprocess"
	"github.com/psat-solver/psat/internal/lookahead"
	"github.com/psat-solver/psat/internal/options"
	"github.com/psat-solver/psat/internal/sys/memlimit"
)

// Pick returns one of the choices.
func Pick[T any](random *rand.Rand, choices ...T) T { return choices[random.IntN(len(choices))] }

// Tuning returns limits so small that a few dozen conflicts reach every technique, fill every buffer and wrap every
// ring.
func Tuning(random *rand.Rand) options.Values {
	t := inprocess.DefaultOptions()
	t.Search = searchTuning(random)
	shrinkPasses(random, &t)
	t.Lookahead = Lookahead(random).Tuning
	t.Cube = options.Cube{
		Ticks: Pick[effort.Ticks](random, 5, 100, 2000), Nodes: Pick(random, 0.0, 2), Overrun: Pick(random, 1.0, 4),
		DeepestBits: Pick(random, 0.5, 3, 40), Dives: Pick(random, 0.0, 2), RematchShare: Pick(random, 0.02, 2), Coldness: 1.5,
		KeptClauses: Pick(random, 0, 5), InprocessShare: Pick(random, 0.03, 1000), SharedSize: Pick(random, 1, 8),
		SampleShare: Pick(random, 0.03, 0.5), FirstSample: Pick(random, 0.1, 10),
		Patience: Pick(random, 0.01, 1, 100), Eagerness: Pick(random, 1.0, 30), EarlyTicks: 1000,
	}
	t.Share = options.Share{
		RingWords: Pick(random, 8, 32, 1024), Volume: Pick(random, 2, 50), MaxIntake: Pick(random, 4, 1000), SavedPeriods: 4,
		MaxGlue: 8, MaxSize: Pick(random, 5, 30), FilterSlots: Pick(random, 1, 64), FilterPeriods: 10, Stale: Pick[int64](random, 2, 1000),
	}
	t.Delay = options.Delay{Min: Pick[effort.Ticks](random, 0, 20), Max: Pick[effort.Ticks](random, 20, 600), Divisor: 8}
	t.Workers = options.Workers{
		Period: Pick[effort.Ticks](random, 1, 30, 300), HeadStart: Pick[effort.Ticks](random, 0, 1000),
		EasyConflicts: Pick[effort.Count](random, 1, 3), EarlyLiterals: Pick(random, 0, 1<<20), DecomposeAgain: 0.99,
	}
	t.Walk = options.Walk{
		Effort: Pick(random, 0.05, 3), PerLiteral: Pick[effort.Ticks](random, 0, 3), Share: Pick(random, 0.5, 3), MixShare: 1, Shortest: 20, Longest: 500,
	}
	t.Simulate = options.Simulate{Inputs: 16, Literals: 1 << 16, Wait: 5, Budget: 50, Bonus: 20_000, ProofCost: Pick(random, 0, 0.01, 4), Patience: 0.5}
	t.Lucky = options.Lucky{Least: Pick[effort.Ticks](random, 0, 0, 10_000)}
	t.Seek = options.Seek{
		Wait: Pick[effort.Ticks](random, 0, 5, 1000), Share: Pick(random, 0.1, 0.7), LeastShare: 0.02, Patience: 1000, Vars: 100, Close: 1, Plateau: 4,
		Shortest: Pick[effort.Ticks](random, 0, 2),
	}
	t.Gauss = Gauss(random)
	t.Side = options.Side{Turn: Pick[effort.Ticks](random, 30, 1000), EagerLiterals: Pick(random, 0, 1<<20), EagerShare: 16, ModelShare: 1}
	return t
}

func searchTuning(random *rand.Rand) options.Search {
	return options.Search{
		KernelTicks: Pick[effort.Ticks](random, 1, 20, 1<<15), ScoreDecay: Pick(random, 0.95, 0.5, 1e-20), MinimizeDepth: Pick(random, 1, 3, 1000),
		ReasonBumpRate: Pick(random, 0.0, 10), PartialThreshold: Pick[uint32](random, 1, 1, 2), ModeInterval: Pick[effort.Count](random, 1, 5),
		RestartUnit: Pick[effort.Count](random, 1, 4), LubyUnit: Pick[effort.Count](random, 1, 8), RestartMargin: Pick(random, 1.0, 1.1),
		ReduceInterval: Pick[effort.Count](random, 2, 10), RephaseInterval: Pick[effort.Count](random, 1, 5),
	}
}

func shrinkPasses(random *rand.Rand, t *options.Values) {
	t.Inprocess = options.Inprocess{
		Period: Pick[effort.Ticks](random, 1, 100, 1<<15), ProbeInterval: Pick(random, 0.01, 0.1), EliminateInterval: Pick(random, 0.01, 0.1, 0.5),
		MinBase: Pick[effort.Ticks](random, 500, 5000, 100_000), PreprocessBase: Pick[effort.Ticks](random, 0, 2000, 100_000),
		Divisor: 1, TicksPerClause: Pick[effort.Ticks](random, 0, 0, 1),
	}
	for technique := range inprocess.All.Members() {
		t.Efforts[technique].PerClause = Pick[effort.Ticks](random, 0, 3, 200, 200)
	}
	t.SimSweep.Batches, t.SimSweep.SmallRest = Pick(random, 1, 4), Pick(random, 5, 1000)
	t.SimSweep.MinPairs, t.SimSweep.MaxUnits = 0, 1000
	t.SimSweep.PerCandidate, t.SimSweep.Reward = Pick[effort.Ticks](random, 30, 10_000), Pick[effort.Ticks](random, 0, 1000)
	t.XOR.Matrix, t.XOR.LargeMatrix = Pick[effort.Ticks](random, 10, 300, 100_000, 100_000), Pick[effort.Ticks](random, 100, 1_000_000)
	t.Symmetry.Screened, t.Symmetry.MinShare = Pick(random, 0, 10_000, 10_000), Pick(random, 0, 0, 0.5)
	t.Symmetry.ChainLength, t.Symmetry.CliqueTicks = Pick(random, 1, 3, 50), Pick[effort.Ticks](random, 10, 10_000)
	t.Symmetry.CounterTicks = Pick[effort.Ticks](random, 300, 100_000, 100_000)
	t.Parts = options.Parts{Max: Pick(random, 2, 3, 5, 5), MinClauses: Pick(random, 1, 1, 20), MaxShared: Pick(random, 0.5, 1, 1), SharedPerPart: 1, Bounds: 3, Divisor: 2}
	t.Epoch.Shrinkage, t.Epoch.TicksPerClause = Pick(random, 0, 0.03), Pick[effort.Ticks](random, 0, 500)
	t.BVA.Saving = Pick(random, 1, 1, 3)
	first := Pick(random, [3]int{2, 256, 1024}, [3]int{1, 6, 10}, [3]int{2, 12, 30})
	t.Sweep.Depth, t.Sweep.Vars, t.Sweep.Clauses = first[0], first[1], first[2]
}

// Gauss returns limits under which any formula with an XOR constraint may get a matrix.
func Gauss(random *rand.Rand) options.Gauss {
	return options.Gauss{
		Literals: 1 << 16, Wait: Pick[effort.Ticks](random, 0, 5, 1000), Budget: Pick[effort.Ticks](random, 2, 100, 100), Long: 1, Words: 1000,
		Share: Pick(random, 0.1, 0.8), Patience: 1000,
	}
}

// Lookahead returns random options, most too weak to decide a small formula at its root.
func Lookahead(random *rand.Rand) lookahead.Options {
	t := options.Default[options.Lookahead]()
	t.Bias, t.Candidates, t.Passes = Pick(random, 0, t.Bias), Pick(random, 0, 0, 0.3, 2), Pick(random, 1, 3)
	t.DoubleDecay, t.FrameWords = Pick(random, 0.5, 1), Pick(random, 0, 5000, t.FrameWords)
	t.LookTicks, t.LookPerLiteral = Pick(random, 20, t.LookTicks, t.LookTicks), 0
	return lookahead.Options{Evaluation: Pick(random, lookahead.Effects, lookahead.NewClauses, lookahead.AssignedVariables), Tuning: t}
}

// Options returns random policies with shrunken limits.
func Options(random *rand.Rand) cdcl.Options {
	restarts := []cdcl.RestartPolicy{
		cdcl.GlueRestarts, cdcl.LubyRestarts, cdcl.GeometricRestarts, cdcl.NestedRestarts, cdcl.AgilityRestarts,
	}
	return cdcl.Options{
		Seed:            random.Uint64N(3),
		Modes:           Pick(random, cdcl.FocusedFirst, cdcl.StableFirst, cdcl.FocusedOnly, cdcl.StableOnly),
		FocusedOrder:    Pick(random, cdcl.VMTF, cdcl.EVSIDS),
		FocusedRestarts: Pick(random, restarts...),
		StableRestarts:  Pick(random, restarts...),
		Phase:           Pick(random, cdcl.PhaseTrue, cdcl.PhaseFalse, cdcl.PhaseRandom),
		TargetAlways:    Pick(random, false, true),
		Partial:         Pick(random, false, true),
		Tuning:          searchTuning(random),
	}
}

// Techniques returns all techniques, the default set, or a random three quarters or half of them.
func Techniques(random *rand.Rand) inprocess.Set {
	half, other := inprocess.Set(random.Uint32())&inprocess.All, inprocess.Set(random.Uint32())&inprocess.All
	return Pick(random, inprocess.All, inprocess.Default(), half|other, half)
}

// Limiter returns a memory limiter without a limit. The test forces reductions and retirements itself.
func Limiter() *memlimit.Limiter {
	return memlimit.New(memlimit.System{
		Limit: func() memlimit.Bytes { return memlimit.Unlimited }, Used: func() memlimit.Bytes { return 0 }, Collect: func() {},
	})
}
