package worker

import (
	"math"

	"go.uber.org/atomic"

	"github.com/psat-solver/psat/internal/cdcl"
	"github.com/psat-solver/psat/internal/checkpoint"
	"github.com/psat-solver/psat/internal/clock"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/inprocess"
	"github.com/psat-solver/psat/internal/lookahead"
	"github.com/psat-solver/psat/internal/options"
	"github.com/psat-solver/psat/internal/proof"
	"github.com/psat-solver/psat/internal/propagator"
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
	// RandomPhases has each call begin from random phases.
	RandomPhases bool
	// Propagators, unless nil, makes each worker's user propagator. The input must be Incremental.
	Propagators propagator.Factory
	// OneShot promises that no call assumes anything.
	OneShot bool
	// ProofIsKept is false only if each step of any proof is checked as it is logged, and then dropped.
	ProofIsKept bool
	// Help lets the other workers help with the passes of worker 0.
	Help bool
	// Epochs leaves all passes but vivification to worker 0, whose snapshots the others follow. Without it, they take
	// only the preprocessed formula, and then simplify for themselves.
	Epochs bool
	// Size is the number of workers. It may change between calls.
	Size int
	// Crowded says that there are many workers for each core, and no clocks. They then give up their core
	// whenever they look for cancellation. Otherwise whatever is to stop them would wait for each to use up its time slice.
	Crowded bool
	// Labels has the workers tell Go's profiler who they are and what they do. Timelines has them keep a History.
	Labels, Timelines bool

	Phases  *share.PhaseExchange
	Proof   *proof.Output
	Journal *checkpoint.Writer
	Memory  *memlimit.Limiter

	// Worker 0 publishes these: its snapshots, tasks for helpers, and the simulation of a formula that has few inputs.
	snapshots  share.Feed[*solver.Snapshot]
	offers     share.Feed[*offer]
	simulation atomic.Pointer[simulate.Simulation]
	// caseSplit is the proof that must follow a simulation without a model.
	caseSplit atomic.Pointer[simulate.CaseSplit]
}

// Newest returns the last snapshot that was published, or nil until the input is preprocessed.
func (t *Team) Newest() *solver.Snapshot { return t.snapshots.Newest() }

// StartFrom gives the team the formula that an earlier run has preprocessed. No worker may have the role Preprocesses.
func (t *Team) StartFrom(snapshot *solver.Snapshot) { t.snapshots.Post(snapshot, math.MinInt64) }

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
	// OnlyHelps loads nothing meanwhile, which saves the memory of an engine for the whole input.
	OnlyHelps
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
