package solver_test

import (
	"testing"

	"github.com/psat-solver/psat/internal/cdcl"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/gen"
	"github.com/psat-solver/psat/internal/inprocess"
	"github.com/psat-solver/psat/internal/solver"
	"github.com/psat-solver/psat/internal/testkit"
)

func TestPassesOverAllClausesWaitUntilSearchHasPaid(t *testing.T) {
	const paidPasses = 3
	f, tuning := gen.Pigeonhole(16, 15), inprocess.DefaultOptions()
	tuning.Inprocess.ProbeInterval, tuning.Inprocess.EliminateInterval, tuning.Inprocess.MinBase = 1, 1, 10_000
	config := solver.Config{Config: inprocess.Config{Techniques: inprocess.SetOf(inprocess.Subsume, inprocess.Vivify), Tuning: tuning}, Search: cdcl.DefaultOptions()}
	s := solver.New(t.Context(), solver.Input(f), config, nil)
	for s.Engine().Stats().Ticks < (paidPasses+1)*tuning.Inprocess.TicksPerClause*effort.Ticks(f.Len()) {
		if s.Passes().Due() {
			s.Inprocess(t.Context(), func() bool { return true })
		}
		s.Engine().Run(effort.Budget{Ticks: 1000, Conflicts: 10})
	}
	tallies := s.Stats().Techniques
	if passes, rounds := tallies[inprocess.Subsume].Runs, tallies[inprocess.Vivify].Runs; passes == 0 || passes > paidPasses || rounds <= passes {
		t.Errorf("%d passes, and %d rounds of vivification", passes, rounds)
	}
}

func TestTheBudgetDivisorCutsOnlyASweepThatFindsNothing(t *testing.T) {
	ticks := func(f *cnf.Formula, divisor float64) effort.Ticks {
		config := preprocessing(inprocess.SetOf(inprocess.Sweep), inprocess.DefaultOptions(), func(*solver.Snapshot) {})
		config.Tuning.Inprocess.Divisor = divisor
		s := solver.New(t.Context(), solver.Input(f), config, nil)
		s.Inprocess(t.Context(), func() bool { return true })
		return s.Stats().Techniques[inprocess.Sweep].Ticks
	}
	barren, rich := gen.VanDerWaerden(4, 6, 73), gen.Miter(testkit.Rand(0), 200, 3000, true)
	if whole, divided := ticks(barren, 1), ticks(barren, 8); divided > whole/4 {
		t.Errorf("a sweep that finds nothing takes %d ticks, and %d with a divisor of 8", whole, divided)
	}
	if whole, divided := ticks(rich, 1), ticks(rich, 8); divided < whole/2 || divided > 2*whole {
		t.Errorf("a sweep of a miter takes %d ticks, and %d with a divisor of 8", whole, divided)
	}
}
