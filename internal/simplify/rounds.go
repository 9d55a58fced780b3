package simplify

import (
	"github.com/psat-solver/psat/internal/bcd"
	"github.com/psat-solver/psat/internal/cdcl"
	"github.com/psat-solver/psat/internal/clauses"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/simplify/congruence"
	"github.com/psat-solver/psat/internal/simplify/count"
	"github.com/psat-solver/psat/internal/simplify/factor"
	"github.com/psat-solver/psat/internal/simplify/parity"
	"github.com/psat-solver/psat/internal/simplify/substitute"
	"github.com/psat-solver/psat/internal/simplify/subsume"
	"github.com/psat-solver/psat/internal/simplify/symmetry"
)

// This file is the order of the techniques in each kind of round.

// prepareCommon looks for structure and gates before elimination and addition blur them.
func (r *round) prepareCommon() {
	tuning := &r.options.Tuning
	var sampler bcd.Sampler
	if r.options.Techniques.Has(Sample) && r.open() {
		sampler = bcd.NewSampler(r.store, tuning.Sampling, r.budget(Sample))
		sampler.Delegate = r.options.Delegate
	}
	// Substituting would dissolve the constraints on two literals.
	r.count()
	r.inStore(Substitute, substitute.Run)
	if r.solveParity() {
		return
	}
	r.inStore(Symmetry, func(s *clauses.Store) effort.Outcome { return symmetry.Run(s, tuning.Symmetry) })
	gates := r.inStore(Congruence, congruence.Run)
	// A formula without a single gate is no circuit.
	circuit := gates.Tried > 0 || !r.options.Techniques.Has(Congruence)
	if !circuit {
		sampler = bcd.Sampler{}
	}
	// Merged gates leave their clauses twice.
	if gates.Found+r.inStore(Sample, sampler.Run).Found > 0 {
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
	r.inStore(Factor, func(s *clauses.Store) effort.Outcome { return factor.Run(s, r.options.Tuning.Factor) })
}

func (r *round) count() {
	r.inStore(Count, func(s *clauses.Store) effort.Outcome { return count.Run(s, r.options.Tuning.Count) })
}

// solveParity reports whether the phases are now a model.
func (r *round) solveParity() bool {
	var result parity.Result
	r.inStore(Parity, func(s *clauses.Store) effort.Outcome {
		result = parity.Run(s, r.options.Tuning.Parity)
		return result.Outcome
	})
	return result.Solved
}

func (r *round) publish() {
	if r.open() {
		r.close(func(f *cnf.Formula, origin clauses.Origin) {
			r.making = false
			r.options.Publish(&Start{f, origin, r.through})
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
func (r *round) eliminate() (eliminated cdcl.Count, complete bool) {
	complete = true
	for pass := 0; pass < eliminationPasses && complete && (pass == 0 || eliminated > 0); pass++ {
		r.inStore(Subsume, subsume.Run)
		complete = false
		eliminated += r.inStore(Eliminate, func(s *clauses.Store) (outcome effort.Outcome) {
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

func (r *round) storeTurn(t Technique, technique func(*clauses.Store) effort.Outcome) {
	r.takeTurn(t, func() effort.Outcome { return r.inStore(t, technique) })
}
