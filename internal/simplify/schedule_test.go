package simplify_test

import (
	"testing"

	"github.com/psat-solver/psat/internal/cdcl"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/gen"
	"github.com/psat-solver/psat/internal/simplify"
	"github.com/psat-solver/psat/internal/testkit"
)

func TestPassesOverAllClausesWaitUntilSearchHasPaid(t *testing.T) {
	const paidPasses = 3
	f, tuning := gen.Pigeonhole(16, 15), simplify.DefaultTuning()
	tuning.ProbeInterval, tuning.EliminateInterval, tuning.LeastBase = 1, 1, 10_000
	options := simplify.Options{Techniques: simplify.SetOf(simplify.Subsume, simplify.Vivify), Tuning: tuning}
	s := simplify.New(t.Context(), simplify.Input(f), cdcl.DefaultOptions(), options, nil)
	for s.Engine().Stats().Ticks < (paidPasses+1)*tuning.Thrift*cdcl.Ticks(f.Len()) {
		if s.Due() {
			s.Simplify(t.Context(), func() bool { return true })
		}
		s.Engine().Run(cdcl.Budget{Ticks: 1000, Conflicts: 10})
	}
	tallies := s.Stats().Techniques
	if passes, rounds := tallies[simplify.Subsume].Runs, tallies[simplify.Vivify].Runs; passes == 0 || passes > paidPasses || rounds <= passes {
		t.Errorf("%d passes, and %d rounds of vivification", passes, rounds)
	}
}

func TestHasteCutsOnlyASweepThatFindsNothing(t *testing.T) {
	ticks := func(f *cnf.Formula, haste float64) cdcl.Ticks {
		options := simplify.Options{Techniques: simplify.SetOf(simplify.Sweep), Tuning: simplify.DefaultTuning(), Publish: func(*simplify.Start) {}}
		options.Tuning.Haste = haste
		s := simplify.New(t.Context(), simplify.Input(f), cdcl.DefaultOptions(), options, nil)
		s.Simplify(t.Context(), func() bool { return true })
		return s.Stats().Techniques[simplify.Sweep].Ticks
	}
	barren, rich := gen.VanDerWaerden(4, 6, 73), gen.Miter(testkit.Rand(0), 200, 3000, true)
	if calm, hasty := ticks(barren, 1), ticks(barren, 8); hasty > calm/4 {
		t.Errorf("a sweep that finds nothing takes %d ticks, and %d in haste", calm, hasty)
	}
	if calm, hasty := ticks(rich, 1), ticks(rich, 8); hasty < calm/2 || hasty > 2*calm {
		t.Errorf("a sweep of a miter takes %d ticks, and %d in haste", calm, hasty)
	}
}
