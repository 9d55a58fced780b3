package inprocess

import (
	"github.com/psat-solver/psat/internal/bcd"
	"github.com/psat-solver/psat/internal/clausedb"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/inprocess/bva"
	"github.com/psat-solver/psat/internal/inprocess/cardinality"
	"github.com/psat-solver/psat/internal/inprocess/congruence"
	"github.com/psat-solver/psat/internal/inprocess/substitute"
	"github.com/psat-solver/psat/internal/inprocess/subsume"
	"github.com/psat-solver/psat/internal/inprocess/symmetry"
	"github.com/psat-solver/psat/internal/inprocess/xor"
)

// This file is the order of the techniques in each kind of round.

// prepareCommon looks for structure and gates before elimination and addition blur them.
func (r *round) prepareCommon() {
	tuning := &r.options.Tuning
	var sampler bcd.Sampler
	if r.options.Techniques.Has(SimSweep) && r.open() {
		sampler = bcd.NewSampler(r.store, tuning.Sampling, r.budget(SimSweep))
		sampler.Delegate = r.options.Delegate
	}
	// Substituting would dissolve the constraints on two literals.
	r.count()
	r.inStore(Substitute, substitute.Run)
	if r.solveParity() {
		return
	}
	r.inStore(Symmetry, func(s *clausedb.DB) effort.Outcome { return symmetry.Run(s, tuning.Symmetry) })
	gates := r.inStore(Congruence, congruence.Run)
	// A formula without a single gate is no circuit.
	circuit := gates.Tried > 0 || !r.options.Techniques.Has(Congruence)
	if !circuit {
		sampler = bcd.Sampler{}
	}
	// Merged gates leave their clauses twice.
	if gates.Found+r.inStore(SimSweep, sampler.Run).Found > 0 {
		r.inStore(Subsume, subsume.Run)
	}
	r.inStore(Backbone, r.backbone.Run)
	// A sweep wins back what haste took from it, for as long as it finds something.
	for parts := 1.0; circuit && r.inStore(Sweep, r.sweeper.Run).Found > 0 && parts < tuning.Haste; {
		parts++
	}
	if !r.shrinkInParts() {
		r.factor()
		r.eliminateRound()
	}
	r.solveParity()
}

func (r *round) factor() {
	r.inStore(BVA, func(s *clausedb.DB) effort.Outcome { return bva.Run(s, r.options.Tuning.Factor) })
}

func (r *round) count() {
	r.inStore(Cardinality, func(s *clausedb.DB) effort.Outcome { return cardinality.Run(s, r.options.Tuning.Count) })
}

// solveParity reports whether the phases are now a model.
func (r *round) solveParity() bool {
	var result xor.Result
	r.inStore(XOR, func(s *clausedb.DB) effort.Outcome {
		result = xor.Run(s, r.options.Tuning.Parity)
		return result.Outcome
	})
	return result.Solved
}

func (r *round) publish() {
	if r.open() {
		r.close(func(f *cnf.Formula, origin clausedb.Origin) {
			r.making = false
			r.options.Publish(&Snapshot{f, origin, r.through})
		})
	}
}

func (r *round) probeRound() {
	r.takeTurn(Vivify, func() effort.Outcome { return r.inEngine(Vivify, r.vivifier.Run) })
	if !r.paysForStore(&r.probing) {
		return
	}
	r.storeTurn(Substitute, substitute.Run)
	r.storeTurn(Congruence, congruence.Run)
	r.storeTurn(Backbone, r.backbone.Run)
	r.storeTurn(Sweep, r.sweeper.Run)
	r.storeTurn(Transitive, r.transitive.Run)
	if r.store.IsOpen() {
		r.storeTurn(Subsume, subsume.Run)
	}
}

// eliminationPasses lets subsumption open the way for a second pass.
const eliminationPasses = 2

func (r *round) eliminateRound() {
	r.storeTurn(Block, bcd.Eliminate)
	if !r.turn(Eliminate) {
		r.storeTurn(Subsume, subsume.Run)
		return
	}
	eliminated, complete := r.eliminate()
	raised := complete && r.eliminator.Raise(r.store)
	r.backoffs[Eliminate].Note(eliminated > 0 || raised)
}

// eliminate ends after a pass that ran out of budget, or found nothing.
func (r *round) eliminate() (eliminated effort.Count, complete bool) {
	complete = true
	for pass := 0; pass < eliminationPasses && complete && (pass == 0 || eliminated > 0); pass++ {
		r.inStore(Subsume, subsume.Run)
		complete = false
		eliminated += r.inStore(Eliminate, func(s *clausedb.DB) (outcome effort.Outcome) {
			outcome, complete = r.eliminator.Run(s)
			return outcome
		}).Found
	}
	return eliminated, complete
}

func (r *round) takeTurn(t Technique, run func() effort.Outcome) {
	if r.turn(t) {
		r.judge(t, run())
	}
}

func (r *round) storeTurn(t Technique, technique func(*clausedb.DB) effort.Outcome) {
	r.takeTurn(t, func() effort.Outcome { return r.inStore(t, technique) })
}
