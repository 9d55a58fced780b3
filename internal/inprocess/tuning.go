package inprocess

import (
	"github.com/psat-solver/psat/internal/bcd"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/inprocess/bva"
	"github.com/psat-solver/psat/internal/inprocess/cardinality"
	"github.com/psat-solver/psat/internal/inprocess/sweep"
	"github.com/psat-solver/psat/internal/inprocess/symmetry"
	"github.com/psat-solver/psat/internal/inprocess/xor"
)

// Tuning holds the numbers of the schedule. Tests shrink them so that every
// technique fires on small formulas. n counts the rounds of a kind, L(n) is
// log10(n+9), and S is about 25, and more for formulas far from 100,000 clauses.
type Tuning struct {
	// PauseTicks is the time between looks at cancellation.
	PauseTicks effort.Ticks
	// ProbeInterval scales the conflicts between probing rounds: n·L(n)·S times it.
	ProbeInterval float64
	// EliminateInterval does so for elimination rounds: n·L(n)²·S times it.
	EliminateInterval float64
	// Shares gives each technique's budget as a share of the round's base.
	Shares [techniques]float64
	// The base is the search's ticks since the last such round, and at least this.
	MinBase effort.Ticks
	// CommonBase is the base while the common formula is made.
	CommonBase effort.Ticks
	// Haste is at least 1, and divides both of those. It is for many workers, whose search
	// is faster than one's but whose rounds are not.
	Haste float64
	// PerClause is what a technique gets on top, for each irredundant clause,
	// so that it can finish a pass over a large one.
	PerClause [techniques]effort.Ticks
	// Thrift is what search must have spent for each clause before a kind of round hands them
	// to the store again. Until then it only uses the engine.
	Thrift   effort.Ticks
	Division Division
	Factor   bva.Limits
	// A sweep's neighbourhoods grow from the first limits to the most.
	FirstSweep, MaxSweep sweep.Limits
	Sampling             bcd.Sampling
	Parity               xor.Limits
	Count                cardinality.Limits
	Symmetry             symmetry.Limits
}

// DefaultTuning returns the numbers that the product runs with.
func DefaultTuning() Tuning {
	return Tuning{
		PauseTicks:        1 << 15,
		ProbeInterval:     100,
		EliminateInterval: 500,
		Shares: [techniques]float64{
			Congruence: 0.1, Substitute: 0.01, Backbone: 0.02, Vivify: 0.15, Sweep: 0.1,
			Transitive: 0.02, Subsume: 0.1, Eliminate: 0.1, Block: 0.02, BVA: 0.5, SimSweep: 0.6,
			XOR: 0.003, Cardinality: 0.002, Symmetry: 0.05,
		},
		MinBase:    10_000_000,
		CommonBase: 20_000_000,
		Haste:      1,
		PerClause: [techniques]effort.Ticks{
			Congruence: 50, Substitute: 1, Backbone: 3, Transitive: 3, Subsume: 15, Eliminate: 25, BVA: 2,
			Block: 15,
		},
		Thrift:     500,
		Division:   Division{Parts: 1, MinClauses: 20_000, MaxShared: 0.15},
		Factor:     bva.Limits{Saving: 4, Reward: 300},
		FirstSweep: sweep.Limits{Depth: 2, Vars: 256, Clauses: 1024},
		MaxSweep:   sweep.Limits{Depth: 3, Vars: 8192, Clauses: 32768},
		Sampling: bcd.Sampling{
			Batches: 16, SmallRest: 50, MaxRest: 0.002, MinPairs: 0.1, MaxUnits: 0.5, PerCandidate: 10_000, Reward: 15_000,
		},
		Parity: xor.Limits{Reward: 30, Matrix: 500_000, LargeMatrix: 500_000_000},
		Count:  cardinality.Limits{Reward: 10, PerClause: 12, PerEquation: 300},
		Symmetry: symmetry.Limits{
			Screened: 40_000, MinShare: 0.5, PerEdge: 10, Reward: 50, Most: 200_000_000, CliqueTicks: 1_000_000, ChainLength: 10,
		},
	}
}

// Least is MinBase, hastened.
func (t *Tuning) Least() effort.Ticks { return t.hastened(t.MinBase) }

func (t *Tuning) hastened(base effort.Ticks) effort.Ticks {
	return effort.Ticks(float64(base) / t.Haste)
}
