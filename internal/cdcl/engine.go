// Package cdcl is the one sequential search engine. It starts no goroutine and does no I/O: it runs in slices of ticks,
// and its owner exchanges clauses, commits proof steps and walks between them.
//
// The trail need not be sorted by level. Partial backtracking and imported clauses both assign literals below the
// current level, and one repair (repair.go, amend.go) restores the invariants that invariants.go spells out.
package cdcl

import (
	"math/rand/v2"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/proof"
)

// Engine holds one search. It is not safe for concurrent use.
type Engine struct {
	// The assembly kernel reads these seven.
	trail    trail
	arena    arena
	watches  watches
	conflict conflict
	stats    Stats
	options  Options
	// ignored is a clause that propagation passes over, for a Prober.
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
	bumper      bumper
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
		reducer: newReducer(options.Tuning),
	}
}

// Vars is the number of variables.
func (e *Engine) Vars() int { return len(e.phases.saved) }

// Stats returns the counters so far.
func (e *Engine) Stats() Stats { return e.stats }

// Model returns the assignment after Run has said Satisfiable.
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
