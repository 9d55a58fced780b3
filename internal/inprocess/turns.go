package inprocess

import (
	"github.com/psat-solver/psat/internal/bcd/simsweep"
	"github.com/psat-solver/psat/internal/effort"
)

// These are the turns of the techniques that need more than one run on the database.

// vivifyTurn borrows the engine's propagation. The rest of a probing round passes over all clauses, so it is left out
// until search has paid for that.
func (r *round) vivifyTurn() {
	if r.hasTurn(Vivify) {
		var outcome effort.Outcome
		if r.Close(r.ctx) {
			outcome = r.measure(Vivify, r.vivify)
		}
		r.noteOutcome(Vivify, outcome)
	}
	r.over = !r.payForPass(&r.probing)
}

func (r *round) vivify() effort.Outcome {
	prober := r.host.Engine().Probe()
	defer prober.Close()
	outcome := r.vivifier.Run(prober, r.meter)
	r.meter.Charge(prober.Spent())
	return outcome
}

// mayBeCircuit is false if congruence closure has not found a single gate.
func (r *round) mayBeCircuit() bool {
	return r.outcomes[Congruence].Tried > 0 || !r.config.Techniques.Has(Congruence)
}

func (r *round) simSweepTurn() {
	if !r.mayBeCircuit() {
		r.simSweeper = simsweep.Sweeper{}
	}
	r.takeTurn(SimSweep, r.simSweeper.Run)
	// Merged gates leave their clauses twice. A few of those can wait for the subsumption before elimination.
	const many = 0.01
	merged := float64(r.outcomes[Congruence].Found + r.outcomes[SimSweep].Found)
	if merged > 0 && (r.partsWanted() < manyParts || merged > many*float64(r.db.Vars())) {
		r.run(Subsume)
	}
}

// sweepTurn lets a sweep in preprocessing win back what the budget divisor took, for as long as it finds something.
func (r *round) sweepTurn() {
	if r.partsSweep {
		return
	}
	if r.kind != preprocessing {
		r.takeTurn(Sweep, r.runners[Sweep])
		return
	}
	again := r.mayBeCircuit()
	for runs := 1.0; again; runs++ {
		again = r.run(Sweep).Found > 0 && runs < r.config.Tuning.Inprocess.Divisor
	}
}

// subsumeTurn is not worth moving the clauses for.
func (r *round) subsumeTurn() {
	if r.db.IsOpen() {
		r.takeTurn(Subsume, r.runners[Subsume])
	}
}

// eliminateTurn raises the bound whenever no variable is left to try.
func (r *round) eliminateTurn() {
	if !r.hasTurn(Eliminate) {
		r.takeTurn(Subsume, r.runners[Subsume])
		return
	}
	outcome := r.subsumeAndEliminate()
	raised := outcome.Complete && r.Eliminator.Raise(r.db)
	r.backoffs[Eliminate].Note(outcome.Found > 0 || raised)
}

// subsumeAndEliminate goes round twice if the first time finishes and finds something, since subsumption among the
// resolvents opens the way for more.
func (r *round) subsumeAndEliminate() effort.Outcome {
	r.run(Subsume)
	first := r.run(Eliminate)
	if !first.Complete || first.Found == 0 {
		return first
	}
	r.run(Subsume)
	second := r.run(Eliminate)
	second.Found += first.Found
	return second
}
