package inprocess

import (
	"context"
	"time"

	"github.com/psat-solver/psat/internal/bcd/simsweep"
	"github.com/psat-solver/psat/internal/effort"
)

// A roundKind is a set of the kinds of round.
type roundKind uint8

const (
	preprocessing roundKind = 1 << iota
	probing
	elimination
)

// A round runs techniques one after another. Before each it moves the clauses to where that one works, and propagates
// level 0 in full. Once the formula is refuted or the meter stops, the rest do nothing.
type round struct {
	*Scheduler
	ctx  context.Context
	kind roundKind
	// base is the ticks of which the budgets are shares.
	base effort.Ticks
	// over ends the round early. outcomes has each technique's last.
	over     bool
	outcomes [techniques]effort.Outcome
	// partsSweep leaves sweeping until the formula is divided.
	partsSweep bool
	// added says that BVA has run.
	added bool
	// simSweeper has a copy of the clauses from the start of preprocessing.
	simSweeper simsweep.Sweeper
}

// takeTurns goes through the rows of the table that belong to a kind of round.
func (r *round) takeTurns(kind roundKind) {
	r.kind, r.over = kind, false
	for t, pass := range r.table {
		switch {
		case pass.rounds&kind == 0 || r.over:
		case pass.turn != nil:
			pass.turn(r)
		default:
			r.takeTurn(Technique(t), r.runners[t])
		}
	}
}

// takeAllTurns is a round of both kinds, for a formula that many workers share. Moving the clauses is most of what the
// others cannot help with, so that is done once.
func (r *round) takeAllTurns() {
	r.partsSweep = true
	r.takeTurns(probing)
	if !r.over && !r.shrinkInParts() {
		r.takeTurn(Sweep, r.runners[Sweep])
		r.takeTurns(elimination)
	}
}

// preprocess is the first round. It ends early if a technique has found a model.
func (r *round) preprocess() {
	if r.config.Techniques.Has(SimSweep) && r.Open() {
		r.simSweeper = r.newSimSweeper()
		r.simSweeper.Crew = r.config.Crew
	}
	r.takeTurns(preprocessing)
	if r.over {
		return
	}
	if r.partsWanted() >= manyParts {
		r.addVariables()
	}
	if !r.shrinkInParts() {
		r.addVariables()
		r.takeTurns(elimination)
	}
	// If elimination has changed much, it may have uncovered XOR constraints.
	const much = 0.05
	if float64(r.stats.Techniques[Eliminate].Found) > much*float64(r.db.Vars()) {
		r.run(XOR)
	}
}

func (r *round) newSimSweeper() simsweep.Sweeper {
	// A round that was cut short may have renumbered the variables.
	if input := r.config.Gates; input != nil && r.db.VarMap() == nil && r.db.Vars() == input.UsedVars() {
		return simsweep.OfGates(r.db, input, r.config.Tuning.SimSweep)
	}
	return simsweep.New(r.db, r.config.Tuning.SimSweep, r.budget(SimSweep))
}

// addVariables runs BVA on the whole formula, unless it has run.
func (r *round) addVariables() {
	if !r.added {
		r.added = true
		r.run(BVA)
	}
}

// hasTurn reports whether a technique is switched on. After preprocessing, it also uses up a turn of its back-off.
func (r *round) hasTurn(t Technique) bool {
	return r.config.Techniques.Has(t) && (r.first == Preprocess || !r.backoffs[t].Skip())
}

// takeTurn is the usual turn.
func (r *round) takeTurn(t Technique, technique runner) {
	if r.hasTurn(t) {
		r.noteOutcome(t, r.inDB(t, technique))
	}
}

// noteOutcome makes a technique back off if it has found under a thousandth of what it tried.
func (r *round) noteOutcome(t Technique, outcome effort.Outcome) {
	const poorYield = 1000
	r.outcomes[t], r.over = outcome, outcome.Solved
	if r.first != Preprocess {
		r.backoffs[t].Note(outcome.Found > 0 && poorYield*outcome.Found >= outcome.Tried)
	}
}

// run runs a technique out of turn, if it is switched on.
func (r *round) run(t Technique) effort.Outcome { return r.inDB(t, r.runners[t]) }

func (r *round) inDB(t Technique, technique runner) effort.Outcome {
	if !r.config.Techniques.Has(t) || !r.Open() {
		return effort.Outcome{}
	}
	return r.measure(t, func() effort.Outcome { return technique(r.db) })
}

func (r *round) budget(t Technique) effort.Ticks {
	base, given := r.base, r.config.Tuning.Efforts[t]
	if r.first != Preprocessed && r.table[t].traits&undivided != 0 {
		base = r.config.Tuning.Inprocess.PreprocessBase
	}
	return effort.Ticks(given.Effort*float64(base)) + given.PerClause*effort.Ticks(r.clauses)
}

// measure gives a technique its budget, and tallies its run.
func (r *round) measure(t Technique, technique func() effort.Outcome) effort.Outcome {
	began, spent := time.Now(), r.meter.Spent()
	r.meter.Allow(r.budget(t))
	r.setSlowness(r.table[t].slowness)
	outcome := technique()
	r.setSlowness(transferSlowness)
	r.stats.Techniques[t].Add(Tally{1, outcome.Tried, outcome.Found, r.meter.Spent() - spent, time.Since(began)})
	return outcome
}

// slowness sums how much longer the ticks of inprocessing have taken than those of search. A worker's deterministic
// clock must allow for that, or the others would wait for it.
type slowness struct {
	// extra was added for the ticks before mark, and rate is added for each since.
	extra, mark effort.Ticks
	rate        float64
}

// transferSlowness is that of moving the clauses between the engine and the database.
const transferSlowness = 1.4

// ExtraTicks is what a clock should add to the meter's ticks.
func (s *Scheduler) ExtraTicks() effort.Ticks {
	return s.slowness.extra + effort.Ticks(s.slowness.rate*float64(s.meter.Spent()-s.slowness.mark))
}

func (s *Scheduler) setSlowness(rate float64) {
	s.slowness = slowness{s.ExtraTicks(), s.meter.Spent(), rate}
}
