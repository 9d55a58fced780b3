// Package cdcl is the sequential CDCL engine. It owns the clause arena, the watches, the trail and the search
// heuristics, and knows only internal variables. It starts no goroutine and does no I/O: it runs in slices of ticks,
// and between slices its owner exchanges clauses, commits proof steps and runs local search.
//
// The trail need not be sorted by level. Partial backtracking and imported clauses both assign literals below the
// current level, and one repair (repair.go, amend.go) restores the invariants that invariants.go spells out.
package cdcl

import (
	"math/rand/v2"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/proof"
)

// Engine holds one search. It is not safe for concurrent use.
type Engine struct {
	// The assembly kernel reads the fields from here to ignored.
	trail    trail
	arena    arena
	watches  watches
	conflict conflict
	stats    Stats
	options  Options
	// ignored is the clause that a Prober is vivifying. Propagation derives nothing from it.
	ignored clauseRef

	proof *proof.Buffer
	// refuted says that the formula has no model under any assumptions.
	refuted bool
	// useGeneric selects the Go kernel, so that tests can compare the two.
	useGeneric bool

	amender     amender
	analyzer    analyzer
	heap        scoreHeap
	queue       vmtf
	reasonBumps effort.Backoff
	phases      phases
	mode        mode
	reducer     reducer
	recent      recentClauses
	assumptions assumptions
	preferences preferences
	additions   batch
	exchange    exchange
	guidance    guidance
	focus       focus
	theory      theory
}

func newEngine(vars int, options Options, log *proof.Buffer) *Engine {
	random := rand.New(rand.NewPCG(options.Seed, 0))
	order := initialOrder(vars, options, random)
	return &Engine{
		options: options,
		proof:   log,
		heap:    newScoreHeap(order, options.Tuning.ScoreDecay),
		queue:   newVMTF(order),
		phases:  newPhases(vars, options, random),
		mode:    newMode(options),
		reducer: reducer{next: options.Tuning.ReduceInterval},
	}
}

// Vars is the number of variables.
func (e *Engine) Vars() int { return len(e.phases.saved) }

// Stats returns the counters so far.
func (e *Engine) Stats() Stats { return e.stats }

// Model returns the assignment after Run has returned Satisfiable.
func (e *Engine) Model() []cnf.Lit { return e.trail.assigned() }

// Refuted reports whether the formula has turned out to have no model.
func (e *Engine) Refuted() bool { return e.refuted }

// Refute records that the empty clause follows from the proof by propagation.
func (e *Engine) Refute() {
	if !e.refuted {
		e.refuted = true
		e.proof.Add()
	}
}

// Stats are an engine's counters.
type Stats struct {
	Ticks                              effort.Ticks
	Conflicts, Decisions, Propagations effort.Count
	Restarts, Reductions, Rephasings   effort.Count
	ModeSwitches                       effort.Count
	// ForcedReductions are the reductions that were made to save memory.
	ForcedReductions effort.Count
	// Guided are the decisions that a Guide restricted.
	Guided effort.Count
	// ReusedLevels were kept by restarts.
	ReusedLevels effort.Count
	// Reheaped are the variables that backtracking returned to the EVSIDS heap. Ticks do not count that work.
	Reheaped effort.Count
	// Minimized and Shrunken are literals removed from learnt clauses.
	Minimized, Shrunken effort.Count
	// Subsumed are the learnt clauses that eager subsumption deleted.
	Subsumed effort.Count
	// Fixed are the current variables with a value at level 0.
	Fixed effort.Count
	// Learnt is the number of long redundant clauses now held.
	Learnt effort.Count
	// Imported are the imported clauses and units. ImportedUsed are those of three or more literals that conflict
	// analysis has since resolved.
	Imported, ImportedUsed effort.Count
	// ImportTicks are the part of Ticks spent on attaching and propagating imports.
	ImportTicks effort.Ticks
	// Over the conflicts that took a partial backtrack: the levels undone, repairs included, and those that the classic
	// jump would have undone.
	PartialBacktracks, PartialLevelsUndone, PartialLevelsClassic effort.Count
	// The repairs, by kind, after partial backtracks and imports alike.
	UnusualImplications, SpuriousConflicts, WrongLevels, VanishedConflicts effort.Count
}

// AddWork adds the counters of other that measure work done, and not those that describe what an engine holds.
func (s *Stats) AddWork(other Stats) {
	s.Ticks += other.Ticks
	s.Conflicts += other.Conflicts
	s.Decisions += other.Decisions
	s.Propagations += other.Propagations
	s.Restarts += other.Restarts
	s.Guided += other.Guided
	s.Reheaped += other.Reheaped
	s.PartialBacktracks += other.PartialBacktracks
	s.PartialLevelsUndone += other.PartialLevelsUndone
	s.PartialLevelsClassic += other.PartialLevelsClassic
}
