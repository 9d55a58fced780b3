// Package job holds the plain data that passes between the command line, the
// portfolio, the workers and the rings. Those packages are exported and so can
// never change their signatures; these structs are internal and can grow.
package job

import (
	"context"

	"go.uber.org/atomic"

	"github.com/psat-solver/psat/internal/cdcl"
	"github.com/psat-solver/psat/internal/checkpoint"
	"github.com/psat-solver/psat/internal/clock"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/inprocess"
	"github.com/psat-solver/psat/internal/lookahead"
	"github.com/psat-solver/psat/internal/proof"
	"github.com/psat-solver/psat/internal/simulate"
	"github.com/psat-solver/psat/internal/sys/cores"
	"github.com/psat-solver/psat/internal/sys/memlimit"
	"github.com/psat-solver/psat/internal/walk/board"
)

// MaxThreads is far above any workstation's cores, and stops a typing error
// from taking all memory.
const MaxThreads = 4096

// Config describe a solver for its whole life.
type Config struct {
	// Threads is the number of workers in the default mix.
	Threads int
	// Mix, if not empty, names each worker's strategy instead. They all start
	// at once.
	Mix     []Strategy
	Seed    uint64
	NoShare bool
	// Deterministic makes all that a call does depend on ticks alone.
	Deterministic bool
	// Pins, if not empty, are the processors that the workers keep to, in turn.
	Pins []cores.CPU
	// Labelled has the workers tell the profiler who they are, and in which phase.
	Labelled bool
	// Techniques are the ways in which workers simplify. With none they only search.
	Techniques inprocess.Set
	// OneShot promises that no call assumes anything, and that nothing learnt outlives the
	// solver. Only then may it break symmetries, which loses models, or try all inputs.
	OneShot bool
	// Incremental lets the formula gain clauses between calls, and calls speak of any variable and give
	// hints. Only ForGrowing may set it.
	Incremental bool
	// LazyWorkers makes a worker only when a call needs it, and keeps no timelines.
	LazyWorkers bool
	Guidance    Guidance
	Cubing      Cubing
	// Journal, unless nil, has begun, and Proof is the one that it gave. The solver goes on from what
	// it holds. It may neither grow nor assume anything.
	Journal *checkpoint.Writer
	// Proof and Ration may be nil.
	Proof  *proof.Output
	Memory *memlimit.Limiter
	Tuning Tuning
}

// ForGrowing returns the settings with Growing, and without what that rules out.
func (s Config) ForGrowing(proves bool) Config {
	s.Incremental, s.OneShot = true, false
	s.Techniques &^= inprocess.Final
	if proves {
		s.Techniques &^= inprocess.Extending
	}
	return s
}

// A Call is one question to a solver or a worker.
type Call struct {
	Assumptions []cnf.Lit
	// Limits apply to each worker, from the start of the call.
	Conflicts effort.Limit[effort.Count]
	Ticks     effort.Limit[effort.Ticks]
	// Phases are where search begins. Of Preferred, each is true in a model if that is possible
	// with those before it. Both need Settings.Growing.
	Phases, Preferred []cnf.Lit
	Listener          Listener
	// SearchOnly has a worker only search.
	SearchOnly bool
	// Rounds, unless nil, is all that can end a round of simplification early.
	Rounds context.Context
}

// A Listener hears from the first worker, which runs on the caller's goroutine. Either
// function may be nil.
type Listener struct {
	// Poll is called about once per period.
	Poll func()
	// Learnt is given the clauses that it learns up to a size. Each lasts until the function returns.
	Learnt     func([]cnf.Lit)
	LearntSize int
}

// NoWinner is the Winner of a Result without an answer.
const NoWinner = -1

// A Result ends a call.
type Result struct {
	Verdict cnf.Verdict
	// Model is set if the answer is Satisfiable.
	Model cnf.Model
	// Core holds assumptions that fail together, if it is Unsatisfiable.
	Core []cnf.Lit
	// Winner is the index of the worker that answered.
	Winner int
	// Retired says that the worker has given up its memory.
	Retired bool
}

// A Common is the common formula, and its maker's time when that was done.
type Common struct {
	*inprocess.Snapshot
	Made effort.Ticks
}

// A Worker describes one member of a portfolio.
type Worker struct {
	Seat  int
	Input *inprocess.Snapshot
	// Growing is the input as it is now, or nil if it never changes.
	Growing *cnf.Formula
	// Common is where the one worker that Makes the common formula puts it. The
	// others search the input until then, and neither simplify nor share. If it is
	// nil, the input is the common formula.
	Common *atomic.Pointer[Common]
	Makes  bool
	// Chore, unless nil, is where the maker offers work to the scouts.
	Chore *atomic.Pointer[effort.Task]
	// Trials, unless nil, is where the maker puts those of a formula with few inputs.
	Trials *atomic.Pointer[simulate.Simulation]
	// Counts says that it counts for the maker, before it leaves the input.
	Counts     bool
	Techniques inprocess.Set
	Strategy   Strategy
	Guidance   Guidance
	Evaluation lookahead.Evaluation
	// Cubed has a literal of each variable of the given cubes, which must stay.
	Cubed []cnf.Lit
	// OnlyCubes has it rest where it would search the whole formula.
	OnlyCubes bool
	// Journal may be nil.
	Journal *checkpoint.Writer
	// Board is nil unless workers trade phases.
	Board *board.Board
	// Options are the engine's, before the strategy has had its say.
	Options cdcl.Options
	// Clock is nil unless the solver is deterministic. Its race must start before a call.
	Clock          *clock.Clock
	Labelled, Lean bool
	Proof          *proof.Output
	Ration         *memlimit.Limiter
	Tuning         Tuning
}

// A Report is a worker's counters, as of its last slice.
type Report struct {
	cdcl.Stats
	Strategy Strategy
	// Exported counts the clauses and units that it published.
	Exported effort.Count
	// Walks counts its local searches. Their cost, and that of simplifying, is
	// part of Ticks.
	Walks effort.Count
	// PhasesTaken counts those that began from another worker's assignment.
	PhasesTaken effort.Count
	Simplifying inprocess.Stats
	// Decompositions counts those that guided it. Their cost is part of Ticks too.
	Decompositions effort.Count
	// CubesRefuted are those that it finished itself, by either method.
	CubesRefuted effort.Count
	// Lookahead's nodes are part of Decisions, and its leaves part of Conflicts.
	Lookahead lookahead.Stats
	// Remaining counts the variables that are still open.
	Remaining int
	// Costs add up to the worker's time, in which there are ticks that it sat out.
	Costs [States]Cost
	// State is what it did last, exchange aside.
	State State
}
