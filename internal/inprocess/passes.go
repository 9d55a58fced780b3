package inprocess

import (
	"github.com/psat-solver/psat/internal/clausedb"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/inprocess/block"
	"github.com/psat-solver/psat/internal/inprocess/bva"
	"github.com/psat-solver/psat/internal/inprocess/cardinality"
	"github.com/psat-solver/psat/internal/inprocess/congruence"
	"github.com/psat-solver/psat/internal/inprocess/substitute"
	"github.com/psat-solver/psat/internal/inprocess/subsume"
	"github.com/psat-solver/psat/internal/inprocess/sweep"
	"github.com/psat-solver/psat/internal/inprocess/symmetry"
	"github.com/psat-solver/psat/internal/inprocess/xor"
	"github.com/psat-solver/psat/internal/options"
)

// A Technique is one way to simplify. It indexes the table of passes.
type Technique uint8

// The techniques, in the order in which a round runs them.
const (
	Vivify Technique = iota
	Cardinality
	Substitute
	XOR
	Symmetry
	Congruence
	SimSweep
	Sweep
	BVA
	Block
	Subsume
	Eliminate
	Compact
	Simulate
	Lucky
	Seek
	Gauss
	techniques
)

// Traits say what a technique needs or gives up. portfolio.Resolve reads them to decide which may run.
type Traits uint16

// The bits of Traits.
const (
	// OffByDefault marks one that does not pay on most formulas.
	OffByDefault Traits = 1 << iota
	// Structural marks one that reasons beyond resolution.
	Structural
	// NeedsWitnesses marks one whose proof steps only SR can express, and ExtendsProof one whose steps add variables.
	NeedsWitnesses
	ExtendsProof
	// NeedsWholeInput marks one that no clause or variable may follow.
	NeedsWholeInput
	// OneShot marks one that is only sound for a single question without assumptions.
	OneShot
	// HidesClauses marks one whose added variables make lookahead blind.
	HidesClauses
	// ReplacesSearch marks one that takes workers away from their strategies.
	ReplacesSearch
	// BetweenSlices marks one that changes no clause, and that workers run between their slices.
	BetweenSlices
	// IgnoresSeed marks one that leads to the same few models whatever the phases are.
	IgnoresSeed
	// undivided marks one that keeps its whole budget in preprocessing, however many workers wait. Each of them would
	// otherwise have to make up for it, or none could.
	undivided
)

// A pass is one row of the table.
type pass struct {
	// name is what users give.
	name string
	// rounds are those in which it has a turn. Without any, other code decides when it runs.
	rounds roundKind
	// share and perClause are the defaults of its options.Effort.
	share     float64
	perClause effort.Ticks
	// slowness is how much longer one of its ticks takes than one of search, as measured. With 1, it is twice as long.
	slowness float64
	traits   Traits
	// start returns the technique's function, with any state that lasts from run to run.
	start func(*Scheduler) runner
	// turn, unless nil, replaces the usual turn, which is one run unless the technique is backing off.
	turn func(*round)
}

// passes is the table. Structure and gates are sought before variables are added or eliminated, since both blur them.
// Cardinality comes before Substitute, which would dissolve the constraints on two literals.
var passes = [techniques]pass{
	Vivify:      {"vivify", probing, 0.15, 0, 0, 0, nil, (*round).vivifyTurn},
	Cardinality: {"count", preprocessing, 0.002, 0, 0, Structural | ExtendsProof | undivided, tuned(cardinality.Run), nil},
	Substitute:  {"substitute", preprocessing | probing, 0.01, 1, 0, 0, stateless(substitute.Run), nil},
	XOR:         {"parity", preprocessing, 0.003, 0, 0, Structural | ExtendsProof | undivided, tuned(xor.Run), nil},
	Symmetry:    {"symmetry", preprocessing, 0.05, 0, 0, Structural | NeedsWitnesses | NeedsWholeInput | OneShot | IgnoresSeed | undivided, tuned(symmetry.Run), nil},
	Congruence:  {"congruence", preprocessing | probing, 0.1, 50, 0, 0, stateless(congruence.Run), nil},
	SimSweep:    {"sample", preprocessing, 0.6, 0, 0, undivided, nil, (*round).simSweepTurn},
	Sweep:       {"sweep", preprocessing | probing, 0.1, 0, 0.6, 0, startSweeper, (*round).sweepTurn},
	BVA:         {"factor", 0, 0.5, 2, 0.7, ExtendsProof | NeedsWholeInput | HidesClauses, tuned(bva.Run), nil},
	Block:       {"block", elimination, 0.02, 15, 0, OffByDefault, stateless(block.Run), nil},
	Subsume:     {"subsume", probing, 0.1, 15, 0.4, 0, stateless(subsume.Run), (*round).subsumeTurn},
	Eliminate:   {"eliminate", elimination, 0.1, 25, 0.1, undivided, startEliminator, (*round).eliminateTurn},
	Compact:     {"compact", 0, 0, 0, 0, 0, stateless((*clausedb.DB).Compact), nil},
	Simulate:    {"exhaust", 0, 0, 0, 0, Structural | NeedsWholeInput | OneShot | ReplacesSearch | BetweenSlices | IgnoresSeed, nil, nil},
	Lucky:       {"lucky", 0, 0, 0, 0, ReplacesSearch | BetweenSlices | IgnoresSeed, nil, nil},
	Seek:        {"ddfw", 0, 0, 0, 0, ReplacesSearch | BetweenSlices, nil, nil},
	Gauss:       {"gauss", 0, 0, 0, 0, NeedsWholeInput | OneShot | ReplacesSearch | BetweenSlices, nil, nil},
}

// A runner runs a technique once, within the budget of the database's meter.
type runner func(*clausedb.DB) effort.Outcome

func stateless(run runner) func(*Scheduler) runner { return func(*Scheduler) runner { return run } }

// tuned is for a stateless technique that has options.
func tuned(run func(*clausedb.DB, *options.Values) effort.Outcome) func(*Scheduler) runner {
	return func(s *Scheduler) runner {
		return func(db *clausedb.DB) effort.Outcome { return run(db, &s.config.Tuning) }
	}
}

func startSweeper(s *Scheduler) runner {
	return sweep.New(s.db, s.config.Tuning.Sweep, s.config.Seed).Run
}

func startEliminator(s *Scheduler) runner { return s.Eliminator.Run }

// DefaultOptions returns the numbers that the product runs with.
func DefaultOptions() options.Values {
	values := options.Default[options.Values]()
	for t, pass := range passes {
		values.Efforts[t] = options.Effort{Effort: pass.share, PerClause: pass.perClause}
	}
	return values
}

// OptionTable lists all options, with the efforts of the passes that have a budget.
func OptionTable(values *options.Values) []options.Option {
	var names []string
	for _, pass := range passes[:Compact] {
		names = append(names, pass.name)
	}
	return values.Table(names)
}
