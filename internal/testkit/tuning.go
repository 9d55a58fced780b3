package testkit

import (
	"math/rand/v2"

	"github.com/psat-solver/psat/internal/cdcl"
	"github.com/psat-solver/psat/internal/clock"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/inprocess"
	"github.com/psat-solver/psat/internal/inprocess/sweep"
	"github.com/psat-solver/psat/internal/job"
	"github.com/psat-solver/psat/internal/lookahead"
	"github.com/psat-solver/psat/internal/simulate"
	"github.com/psat-solver/psat/internal/sys/memlimit"
)

// Pick returns one of the choices.
func Pick[T any](random *rand.Rand, choices ...T) T { return choices[random.IntN(len(choices))] }

// Tuning returns limits so small that a few dozen conflicts reach every
// technique, fill every buffer and wrap every ring.
func Tuning(random *rand.Rand) job.Tuning {
	return job.Tuning{
		Engine: cdcl.Tuning{
			KernelTicks:      Pick[effort.Ticks](random, 1, 20, 1<<15),
			ScoreDecay:       Pick(random, 0.95, 0.5, 1e-20),
			MinimizeDepth:    Pick(random, 1, 3, 1000),
			ReasonBumpRate:   Pick(random, 0.0, 10),
			PartialThreshold: Pick[cdcl.Level](random, 1, 1, 2),
			ModeInterval:     Pick[effort.Count](random, 1, 5),
			RestartUnit:      Pick[effort.Count](random, 1, 4),
			LubyUnit:         Pick[effort.Count](random, 1, 8),
			RestartMargin:    Pick(random, 1.0, 1.1),
			ReduceInterval:   Pick[effort.Count](random, 2, 10),
			RephaseInterval:  Pick[effort.Count](random, 1, 5),
		},
		Simplify: simplifyTuning(random),
		Cubes:    cubeTuning(random),
		Sharing: job.Sharing{
			RingWords:     Pick(random, 8, 32, 1024),
			Volume:        Pick(random, 2, 50),
			MaxIntake:     Pick(random, 4, 1000),
			SavedPeriods:  4,
			MaxGlue:       8,
			MaxSize:       Pick(random, 5, 30),
			FilterSlots:   Pick(random, 1, 64),
			FilterPeriods: 10,
			Stale:         Pick[job.Period](random, 2, 1000),
		},
		Delay:          clock.Delay{Least: Pick[effort.Ticks](random, 0, 20), Most: Pick[effort.Ticks](random, 20, 600), Divisor: 8},
		PeriodTicks:    Pick[effort.Ticks](random, 1, 30, 300),
		HeadStartTicks: Pick[effort.Ticks](random, 0, 1000),
		BriefConflicts: Pick[effort.Count](random, 1, 3),
		WalkShare:      Pick(random, 0.05, 3),
		Walking:        job.Walking{Ahead: Pick[effort.Ticks](random, 0, 3), Share: Pick(random, 0.5, 3), UnaskedShare: 1, Shortest: 20, Longest: 500},
		DecomposeAgain: 0.99,
		Exhaust:        simulate.Limits{Inputs: 16, Literals: 1 << 16, Wait: 5, Budget: 50, Patience: 0.5},
	}
}

// Lookahead returns random options, most too weak to decide a small formula at its root.
func Lookahead(random *rand.Rand) lookahead.Options {
	t := lookahead.DefaultTuning()
	t.Bias, t.Candidates, t.Passes = Pick(random, 0, t.Bias), Pick(random, 0, 0, 0.3, 2), Pick(random, 1, 3)
	t.DoubleDecay, t.FrameWords = Pick(random, 0.5, 1), Pick(random, 0, 5000, t.FrameWords)
	t.LookTicks, t.LookPerLiteral = Pick(random, 20, t.LookTicks, t.LookTicks), 0
	return lookahead.Options{Evaluation: Pick(random, lookahead.Effects, lookahead.NewClauses, lookahead.AssignedVariables), Tuning: t}
}

func cubeTuning(random *rand.Rand) job.CubeTuning {
	return job.CubeTuning{
		Lookahead: Lookahead(random).Tuning,
		CubeTicks: Pick[effort.Ticks](random, 5, 100, 2000), CubeNodes: Pick(random, 0.0, 2), Overrun: Pick(random, 1.0, 4),
		DeepestBits: Pick(random, 0.5, 3, 40), Dives: Pick(random, 0.0, 2), RematchShare: Pick(random, 0.02, 2), Coldness: 1.5,
		KeptClauses: Pick(random, 0, 5), SimplifyShare: Pick(random, 0.03, 1000), SharedSize: Pick(random, 1, 8), SampleShare: Pick(random, 0.03, 0.5), FirstSample: Pick(random, 0.1, 10),
		Patience: Pick(random, 0.01, 1, 100), Eagerness: Pick(random, 1.0, 30), ScoutTicks: 1000,
	}
}

// Cubing returns random choices, without cubes.
func Cubing(random *rand.Rand) job.Cubing {
	return job.Cubing{
		Order: Pick(random, job.DepthFirst, job.LimitedDiscrepancy), Evaluation: Lookahead(random).Evaluation,
		Schedule: Pick(random, job.Multijob, job.Multijob, job.MultijobPlus, job.Multiconv),
	}
}

func simplifyTuning(random *rand.Rand) inprocess.Tuning {
	t := inprocess.DefaultTuning()
	t.PauseTicks = Pick[effort.Ticks](random, 1, 100, 1<<15)
	t.ProbeInterval, t.EliminateInterval = Pick(random, 0.01, 0.1), Pick(random, 0.01, 0.1, 0.5)
	t.MinBase, t.CommonBase = Pick[effort.Ticks](random, 500, 5000, 100_000), Pick[effort.Ticks](random, 0, 2000, 100_000)
	for technique := range t.PerClause {
		t.PerClause[technique] = Pick[effort.Ticks](random, 0, 3, 200, 200)
	}
	t.Sampling.Batches, t.Sampling.SmallRest = Pick(random, 1, 4), Pick(random, 5, 1000)
	t.Sampling.MinPairs, t.Sampling.MaxUnits = 0, 1000
	t.Sampling.PerCandidate, t.Sampling.Reward = Pick[effort.Ticks](random, 30, 10_000), Pick[effort.Ticks](random, 0, 1000)
	t.Parity.Matrix, t.Parity.LargeMatrix = Pick[effort.Ticks](random, 10, 300, 100_000, 100_000), Pick[effort.Ticks](random, 100, 1_000_000)
	t.Symmetry.Screened, t.Symmetry.MinShare = Pick(random, 0, 10_000, 10_000), Pick(random, 0, 0, 0.5)
	t.Symmetry.ChainLength, t.Symmetry.CliqueTicks = Pick(random, 1, 3, 50), Pick[effort.Ticks](random, 10, 10_000)
	t.Thrift = Pick[effort.Ticks](random, 0, 0, 1)
	t.Division = inprocess.Division{Parts: Pick(random, 2, 3, 5), MinClauses: Pick(random, 1, 1, 20), MaxShared: Pick(random, 0.5, 1, 1)}
	t.Factor.Saving = Pick(random, 1, 1, 3)
	t.FirstSweep = Pick(random, t.FirstSweep, sweep.Limits{Depth: 1, Vars: 6, Clauses: 10}, sweep.Limits{Depth: 2, Vars: 12, Clauses: 30})
	return t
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
		Tuning:          Tuning(random).Engine,
	}
}

// Techniques returns all of them, most of them, or about half.
func Techniques(random *rand.Rand) inprocess.Set {
	half, other := inprocess.Set(random.Uint32())&inprocess.All, inprocess.Set(random.Uint32())&inprocess.All
	return Pick(random, inprocess.All, inprocess.Default, half|other, half)
}

// Limiter returns one without a limit, whose steps the test takes.
func Limiter() *memlimit.Limiter {
	return memlimit.New(memlimit.System{
		Limit: func() memlimit.Bytes { return memlimit.Endless }, Used: func() memlimit.Bytes { return 0 }, Collect: func() {},
	})
}
