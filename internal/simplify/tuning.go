package simplify

import (
	"github.com/psat-solver/psat/internal/bcd"
	"github.com/psat-solver/psat/internal/cdcl"
	"github.com/psat-solver/psat/internal/simplify/count"
	"github.com/psat-solver/psat/internal/simplify/factor"
	"github.com/psat-solver/psat/internal/simplify/parity"
	"github.com/psat-solver/psat/internal/simplify/sweep"
	"github.com/psat-solver/psat/internal/simplify/symmetry"
)

// Tuning holds the numbers of the schedule. Tests shrink them so that every
// technique fires on small formulas. n counts the rounds of a kind, L(n) is
// log10(n+9), and S is about 25, and more for formulas far from 100,000 clauses.
type Tuning struct {
	// PauseTicks is the time between looks at cancellation.
	PauseTicks cdcl.Ticks
	// ProbeInterval scales the conflicts between probing rounds: n·L(n)·S times it.
	ProbeInterval float64
	// EliminateInterval does so for elimination rounds: n·L(n)²·S times it.
	EliminateInterval float64
	// Shares gives each technique's budget as a share of the round's base.
	Shares [techniques]float64
	// The base is the search's ticks since the last such round, and at least this.
	LeastBase cdcl.Ticks
	// CommonBase is the base while the common formula is made.
	CommonBase cdcl.Ticks
	// Haste is at least 1, and divides both of those. It is for many workers, whose search
	// is faster than one's but whose rounds are not.
	Haste float64
	// PerClause is what a technique gets on top, for each irredundant clause,
	// so that it can finish a pass over a large one.
	PerClause [techniques]cdcl.Ticks
	// Thrift is what search must have spent for each clause before a kind of round hands them
	// to the store again. Until then it only uses the engine.
	Thrift   cdcl.Ticks
	Division Division
	Factor   factor.Limits
	// A sweep's neighbourhoods grow from the first limits to the most.
	FirstSweep, MostSweep sweep.Limits
	Sampling              bcd.Sampling
	Parity                parity.Limits
	Count                 count.Limits
	Symmetry              symmetry.Limits
}

// DefaultTuning returns the numbers that the product runs with.
func DefaultTuning() Tuning {
	return Tuning{
		PauseTicks:        1 << 15,
		ProbeInterval:     100,
		EliminateInterval: 500,
		Shares: [techniques]float64{
			Congruence: 0.1, Substitute: 0.01, Backbone: 0.02, Vivify: 0.15, Sweep: 0.1,
			Transitive: 0.02, Subsume: 0.1, Eliminate: 0.1, Block: 0.02, Factor: 0.5, Sample: 0.6,
			Parity: 0.003, Count: 0.002, Symmetry: 0.05,
		},
		LeastBase:  10_000_000,
		CommonBase: 20_000_000,
		Haste:      1,
		PerClause: [techniques]cdcl.Ticks{
			Congruence: 50, Substitute: 1, Backbone: 3, Transitive: 3, Subsume: 15, Eliminate: 25, Factor: 2,
			Block: 15,
		},
		Thrift:     500,
		Division:   Division{Parts: 1, LeastClauses: 20_000, MostShared: 0.15},
		Factor:     factor.Limits{Saving: 4, Reward: 300},
		FirstSweep: sweep.Limits{Depth: 2, Vars: 256, Clauses: 1024},
		MostSweep:  sweep.Limits{Depth: 3, Vars: 8192, Clauses: 32768},
		Sampling: bcd.Sampling{
			Batches: 16, SmallRest: 50, MostRest: 0.002, LeastPairs: 0.1, MostUnits: 0.5, PerCandidate: 10_000, Reward: 15_000,
		},
		Parity: parity.Limits{Reward: 30, Matrix: 500_000, LargeMatrix: 500_000_000},
		Count:  count.Limits{Reward: 10, PerClause: 12, PerEquation: 300},
		Symmetry: symmetry.Limits{
			Screened: 40_000, LeastShare: 0.5, PerEdge: 10, Reward: 50, Most: 200_000_000, CliqueTicks: 1_000_000, ChainLength: 10,
		},
	}
}

// Least is LeastBase, hastened.
func (t *Tuning) Least() cdcl.Ticks { return t.hastened(t.LeastBase) }

func (t *Tuning) hastened(base cdcl.Ticks) cdcl.Ticks { return cdcl.Ticks(float64(base) / t.Haste) }
