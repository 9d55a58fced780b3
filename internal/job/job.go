// Package job holds the plain data that passes between the command line, the
// portfolio, the workers and the rings. Those packages are exported and so can
// never change their signatures; these structs are internal and can grow.
package job

import (
	"context"

	"go.uber.org/atomic"

	"github.com/psat-solver/psat/internal/cdcl"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/cores"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/exhaust"
	"github.com/psat-solver/psat/internal/journal"
	"github.com/psat-solver/psat/internal/lookahead"
	"github.com/psat-solver/psat/internal/pace"
	"github.com/psat-solver/psat/internal/proof"
	"github.com/psat-solver/psat/internal/ration"
	"github.com/psat-solver/psat/internal/simplify"
	"github.com/psat-solver/psat/internal/walk/board"
)

// MaxThreads is far above any workstation's cores, and stops a typing error
// from taking all memory.
const MaxThreads = 4096

// Settings describe a solver for its whole life.
type Settings struct {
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
	Techniques simplify.Set
	// AnyModel promises that no call assumes anything, and that nothing learnt outlives the
	// solver. Only then may it break symmetries, which loses models, or try all inputs.
	AnyModel bool
	// Growing lets the formula gain clauses between calls, and calls speak of any variable and give
	// hints. Only ForGrowing may set it.
	Growing bool
	// Lean makes a worker only when a call needs it, and keeps no timelines.
	Lean     bool
	Guidance Guidance
	Cubing   Cubing
	// Journal, unless nil, has begun, and Proof is the one that it gave. The solver goes on from what
	// it holds. It may neither grow nor assume anything.
	Journal *journal.Writer
	// Proof and Ration may be nil.
	Proof  *proof.Output
	Ration *ration.Ration
	Tuning Tuning
}

// ForGrowing returns the settings with Growing, and without what that rules out.
func (s Settings) ForGrowing(proves bool) Settings {
	s.Growing, s.AnyModel = true, false
	if s.Techniques &^= simplify.Final; proves {
		s.Techniques &^= simplify.Extending
	}
	return s
}

// A Call is one question to a solver or a worker.
type Call struct {
	Assumptions []cnf.Lit
	// Limits apply to each worker, from the start of the call.
	Conflicts Limit[cdcl.Count]
	Ticks     Limit[cdcl.Ticks]
	// Phases are where search begins. Of Preferred, each is true in a model if that is possible
	// with those before it. Both need Settings.Growing.
	Phases, Preferred []cnf.Lit
	Listener          Listener
	// Brief has a worker only search.
	Brief bool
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

// A Limit bounds a counter. The zero value is no bound.
type Limit[T ~int64] struct {
	most T
	set  bool
}

// AtMost returns the limit n.
func AtMost[T ~int64](n T) Limit[T] { return Limit[T]{n, true} }

// Less returns the limit that remains after spent.
func (l Limit[T]) Less(spent T) Limit[T] { return Limit[T]{max(0, l.most-spent), l.set} }

// Cap returns as much of wanted as the limit allows.
func (l Limit[T]) Cap(wanted T) T {
	if l.set {
		return min(wanted, l.most)
	}
	return wanted
}

// Allows reports whether n is within the limit.
func (l Limit[T]) Allows(n T) bool { return !l.set || n <= l.most }

// Most returns the bound, if there is one.
func (l Limit[T]) Most() (T, bool) { return l.most, l.set }

// Reached reports whether nothing is left.
func (l Limit[T]) Reached() bool { return l.set && l.most <= 0 }

// Answer is the verdict on a call.
type Answer = cnf.Verdict

// The values of Answer.
const (
	Unknown       = cnf.Unknown
	Satisfiable   = cnf.Satisfiable
	Unsatisfiable = cnf.Unsatisfiable
)

// NoWinner is the Winner of a Result without an answer.
const NoWinner = -1

// A Result ends a call.
type Result struct {
	Answer Answer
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
	*simplify.Start
	Made cdcl.Ticks
}

// A Worker describes one member of a portfolio.
type Worker struct {
	Seat  int
	Input *simplify.Start
	// Growing is the input as it is now, or nil if it never changes.
	Growing *cnf.Formula
	// Common is where the one worker that Makes the common formula puts it. The
	// others search the input until then, and neither simplify nor share. If it is
	// nil, the input is the common formula.
	Common *atomic.Pointer[Common]
	Makes  bool
	// Chore, unless nil, is where the maker offers work to the scouts.
	Chore *atomic.Pointer[effort.Chore]
	// Trials, unless nil, is where the maker puts those of a formula with few inputs.
	Trials *atomic.Pointer[exhaust.Trials]
	// Counts says that it counts for the maker, before it leaves the input.
	Counts     bool
	Techniques simplify.Set
	Strategy   Strategy
	Guidance   Guidance
	Evaluation lookahead.Evaluation
	// Cubed has a literal of each variable of the given cubes, which must stay.
	Cubed []cnf.Lit
	// OnlyCubes has it rest where it would search the whole formula.
	OnlyCubes bool
	// Journal may be nil.
	Journal *journal.Writer
	// Board is nil unless workers trade phases.
	Board *board.Board
	// Options are the engine's, before the strategy has had its say.
	Options cdcl.Options
	// Clock is nil unless the solver is deterministic. Its race must start before a call.
	Clock          *pace.Clock
	Labelled, Lean bool
	Proof          *proof.Output
	Ration         *ration.Ration
	Tuning         Tuning
}

// A Report is a worker's counters, as of its last slice.
type Report struct {
	cdcl.Stats
	Strategy Strategy
	// Exported counts the clauses and units that it published.
	Exported cdcl.Count
	// Walks counts its local searches. Their cost, and that of simplifying, is
	// part of Ticks.
	Walks cdcl.Count
	// PhasesTaken counts those that began from another worker's assignment.
	PhasesTaken cdcl.Count
	Simplifying simplify.Stats
	// Decompositions counts those that guided it. Their cost is part of Ticks too.
	Decompositions cdcl.Count
	// CubesRefuted are those that it finished itself, by either method.
	CubesRefuted cdcl.Count
	// Lookahead's nodes are part of Decisions, and its leaves part of Conflicts.
	Lookahead lookahead.Stats
	// Remaining counts the variables that are still open.
	Remaining int
	// Costs add up to the worker's time, in which there are ticks that it sat out.
	Costs [Phases]Cost
	// Phase is what it did last, exchange aside.
	Phase Phase
}
