package worker

import (
	"math"

	"go.uber.org/atomic"

	"github.com/psat-solver/psat/internal/cdcl"
	"github.com/psat-solver/psat/internal/checkpoint"
	"github.com/psat-solver/psat/internal/clock"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/inprocess"
	"github.com/psat-solver/psat/internal/lookahead"
	"github.com/psat-solver/psat/internal/options"
	"github.com/psat-solver/psat/internal/proof"
	"github.com/psat-solver/psat/internal/simulate"
	"github.com/psat-solver/psat/internal/solver"
	"github.com/psat-solver/psat/internal/sys/memlimit"
	"github.com/psat-solver/psat/share"
)

// A Team is what the workers of one portfolio have in common. Its pointers may be nil.
type Team struct {
	// Incremental is the input as it is now, if that may gain clauses between calls.
	Incremental *cnf.Formula
	Guidance    Guidance
	Evaluation  lookahead.Evaluation
	// CubeVars has a literal of each variable of the given cubes. Those variables are frozen.
	CubeVars []cnf.Lit
	// OnlyCubes makes a worker wait where it would search the whole formula.
	OnlyCubes bool
	// OneShot promises that no call assumes anything.
	OneShot bool
	// ProofIsKept is false only if each step of any proof is checked as it is logged, and then dropped.
	ProofIsKept bool
	// Help lets the workers in early search leave that to help with preprocessing. The result then depends on timing.
	Help bool
	// Labels has the workers tell Go's profiler who they are and what they do. Timelines has them keep a History.
	Labels, Timelines bool

	Phases  *share.PhaseExchange
	Proof   *proof.Output
	Journal *checkpoint.Writer
	Memory  *memlimit.Limiter

	// The preprocessing worker publishes these: its result, work for helpers, and the simulation of a formula that has
	// few inputs.
	preprocessed atomic.Pointer[published]
	task         atomic.Pointer[effort.Task]
	simulation   atomic.Pointer[simulate.Simulation]
	// caseSplit is the proof that must follow a simulation without a model.
	caseSplit atomic.Pointer[simulate.CaseSplit]
}

// published is the preprocessed formula, and the time on its worker's clock when that was done.
type published struct {
	*solver.Snapshot
	time effort.Ticks
}

// Preprocessed returns the preprocessed formula, or nil until there is one.
func (t *Team) Preprocessed() *solver.Snapshot {
	if p := t.preprocessed.Load(); p != nil {
		return p.Snapshot
	}
	return nil
}

// StartFrom gives the team the formula that an earlier run has preprocessed. No worker may have the role Preprocesses.
func (t *Team) StartFrom(snapshot *solver.Snapshot) {
	t.preprocessed.Store(&published{snapshot, math.MinInt64})
}

// A Role says what a worker does while the input is preprocessed.
type Role uint8

// The choices of Role.
const (
	// NoPreprocessing is for a team that takes the input as it is.
	NoPreprocessing Role = iota
	// Preprocesses is the role of exactly one worker in any other team.
	Preprocesses
	// SearchesEarly searches the input meanwhile. RunsCardinality first does cardinality reasoning on it.
	SearchesEarly
	RunsCardinality
)

// Config describes one worker.
type Config struct {
	*Team
	// ID counts the workers from 0.
	ID         int
	Input      *solver.Snapshot
	Role       Role
	Strategy   Strategy
	Techniques inprocess.Set
	// Search has the engine's options. The strategy overrides some.
	Search cdcl.Options
	// Clock is nil unless the run is deterministic. Its race must start before a call.
	Clock  *clock.Clock
	Tuning options.Values
}
