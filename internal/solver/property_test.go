package solver_test

import (
	"math/rand/v2"
	"testing"

	"github.com/psat-solver/psat/internal/cdcl"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/gen"
	"github.com/psat-solver/psat/internal/inprocess"
	"github.com/psat-solver/psat/internal/solver"
	"github.com/psat-solver/psat/internal/testkit"
)

// smallFormula is within the reach of brute force.
func smallFormula(random *rand.Rand) *cnf.Formula {
	switch random.IntN(4) {
	case 0:
		return testkit.Formula(random, 22)
	case 1:
		return gen.Random(random, 18, 20+random.IntN(40), 2, 2, 3, 3, 4)
	}
	return gen.Structured(random, 8, 25)
}

// twoHalves returns a formula of two halves that share no variable. The second has all eight clauses on three
// variables, which a few conflicts do not refute but elimination does.
func twoHalves(random *rand.Rand) *cnf.Formula {
	const vars, others = 9, 3
	f := gen.Random(random, vars, vars, 3, 4)
	for signs := range 1 << others {
		var clause []cnf.Lit
		for i := range others {
			clause = append(clause, cnf.Var(vars+i).Lit(signs>>i&1 == 1))
		}
		f.Add(clause...)
	}
	return f
}

// twoGrids returns two sets of variables, of which at most one each is true. Those are what BVA shortens.
func twoGrids() *cnf.Formula {
	f := new(cnf.Formula)
	for _, lits := range [][]cnf.Lit{cnf.Clause(1, 2, 3, 4, 5, 6, 7), cnf.Clause(8, 9, 10, 11, 12, 13, 14)} {
		f.Add(lits...)
		gen.AtMost(1)(f, lits)
	}
	return f
}

func exercise(t *testing.T, seed int, choose func(*rand.Rand) inprocess.Set) *audit {
	return exerciseOn(t, seed, smallFormula, choose)
}

// exerciseOn simplifies in turns with search and with calls under assumptions.
func exerciseOn(t *testing.T, seed int, draw func(*rand.Rand) *cnf.Formula, choose func(*rand.Rand) inprocess.Set) *audit {
	random := testkit.Rand(seed)
	f := draw(random)
	a := newAudit(t, seed, f, choose(random), testkit.Tuning(random))
	a.interrupt = seed%3 == 0
	for turn := range 4 {
		if turn > 0 && seed%2 == 0 {
			a.solve(gen.RandomClause(random, f.UsedVars(), random.IntN(4)))
			a.Assume(nil)
		} else {
			a.search(effort.Count(random.IntN(4)))
		}
		a.rounds()
		a.checkModels(a.remaining(), a.Engine().Vars(), a.Extend)
	}
	a.solve(nil)
	if a.snapshot != nil {
		a.checkSnapshot(a.snapshot)
	}
	for _, clause := range a.lasting {
		if !a.checker.Holds(clause) && !a.isInputUnderUnits(clause) {
			t.Fatalf("seed %d: the snapshot's clause %v left the proof", seed, clause)
		}
	}
	return a
}

func seeds(n int) int {
	if cdcl.Checked {
		return n / 3
	}
	return n
}

func TestEachTechniqueAlone(t *testing.T) {
	for technique := range (inprocess.All &^ inprocess.With(inprocess.Structural|inprocess.BetweenSlices)).Members() {
		t.Run(technique.String(), func(t *testing.T) {
			t.Parallel()
			var total inprocess.Stats
			exported, helped := 0, effort.Ticks(0)
			for seed := range seeds(400) {
				draw := smallFormula
				// These seeds have helpers, who get a turn only where there are candidates.
				if technique == inprocess.SimSweep && seed%4 == 1 {
					draw = func(random *rand.Rand) *cnf.Formula { return gen.Miter(random, 6, 25, true) }
				}
				a := exerciseOn(t, seed, draw, func(*rand.Rand) inprocess.Set { return inprocess.SetOf(technique) })
				total.Add(a.Stats())
				exported += a.exported
				helped += a.helped
			}
			if (helped > 0) != inprocess.SetOf(inprocess.SimSweep, inprocess.Eliminate).Has(technique) {
				t.Errorf("helpers spent %d ticks", helped)
			}
			for other := range inprocess.All.Members() {
				if tally := total.Techniques[other]; other == technique && tally.Found < 20 || other != technique && tally.Runs > 0 {
					t.Errorf("%v: %+v", other, tally)
				}
			}
			if inprocess.SetOf(inprocess.Vivify, inprocess.Sweep, inprocess.SimSweep).Has(technique) && exported < 20 {
				t.Errorf("only %d finds were exported to other workers", exported)
			}
			if inprocess.SetOf(inprocess.Eliminate, inprocess.Block, inprocess.Substitute).Has(technique) && total.Restored < 20 {
				t.Errorf("only %d clauses were restored", total.Restored)
			}
		})
	}
}

func TestTechniquesTogether(t *testing.T) {
	t.Parallel()
	gates, bound := make([]int, 4), 0
	for seed := range seeds(3000) {
		a := exercise(t, seed, testkit.Techniques)
		for kind, n := range a.Passes().Eliminator.Gates {
			gates[kind] += n
		}
		bound = max(bound, a.Passes().Eliminator.Bound())
	}
	for kind, n := range gates {
		if n < 5 || bound < 4 {
			t.Errorf("%d eliminations by a gate of kind %d, with a bound of up to %d", n, kind, bound)
		}
	}
}

func TestPartsAddAndEliminateVariables(t *testing.T) {
	t.Parallel()
	divided, added, refuted := 0, 0, 0
	for seed := range seeds(1000) {
		draw := smallFormula
		switch seed % 5 {
		case 0:
			draw = twoHalves
		case 1:
			draw = func(random *rand.Rand) *cnf.Formula { return gen.Shuffled(random, twoGrids(), 1) }
		}
		a := exerciseOn(t, 4*seed+1, draw, func(random *rand.Rand) inprocess.Set {
			others := testkit.Pick(random, 0, 0, testkit.Techniques(random))
			return others&^inprocess.SetOf(inprocess.Block, inprocess.SimSweep) | inprocess.SetOf(inprocess.BVA, inprocess.Eliminate)
		})
		if a.Passes().InParts(inprocess.Eliminate).Runs > 0 {
			divided++
			added += int(a.Passes().InParts(inprocess.BVA).Found)
			if a.snapshot == nil {
				refuted++
			}
		}
	}
	if divided < 100 || added < 20 || refuted < 10 {
		t.Errorf("%d formulas were divided and %d then refuted, with %d variables added", divided, refuted, added)
	}
}

func TestSimplifyKeepsTheModels(t *testing.T) {
	t.Parallel()
	for seed := range seeds(500) {
		random := testkit.Rand(seed)
		a := &audit{t: t, seed: seed, random: random, input: smallFormula(random)}
		set, tuning := testkit.Techniques(random)&^inprocess.With(inprocess.OneShot), testkit.Tuning(random)
		simplified, _ := solver.Simplify(t.Context(), a.input, nil, set, tuning, true)
		a.checkSnapshot(simplified)
		polls := random.IntN(1 << random.IntN(10))
		simplified, _ = solver.Simplify(testkit.Countdown(t.Context(), polls), a.input, nil, set, tuning, true)
		a.checkSnapshot(simplified)
		simplified, _ = solver.Simplify(testkit.Countdown(t.Context(), polls), a.input, nil, set, tuning, false)
		if simplified != nil {
			a.checkSnapshot(simplified)
		}
	}
}

func TestPartsAreSwept(t *testing.T) {
	t.Parallel()
	found := 0
	for seed := range seeds(1500) {
		a := exerciseOn(t, 4*seed+1, smallFormula, func(*rand.Rand) inprocess.Set {
			return inprocess.SetOf(inprocess.Sweep, inprocess.Eliminate, inprocess.Compact)
		})
		found += int(a.Passes().InParts(inprocess.Sweep).Found)
	}
	if found < 20 {
		t.Errorf("sweeping found only %d units and equivalences in parts", found)
	}
}

func TestSimplifyKeepsTheModelsOverTheKeptVariables(t *testing.T) {
	t.Parallel()
	removed := 0
	for seed := range seeds(400) {
		random := testkit.Rand(seed)
		f := testkit.Pick(random, testkit.Formula(random, 14), gen.Structured(random, 4, 8), gen.Parities(random, 12, 3, 2, false))
		kept := gen.RandomClause(random, f.Vars()+1, random.IntN(5))
		f.Declare(f.Vars() + 1)
		ctx := testkit.Countdown(t.Context(), testkit.Pick(random, 1<<30, 1<<30, random.IntN(100)))
		set := testkit.Techniques(random) &^ inprocess.With(inprocess.NeedsWholeInput)
		simplified, _ := solver.Simplify(ctx, f, append([]cnf.Lit{}, kept...), set, testkit.Tuning(random), true)
		result := simplified.External(f.Vars())
		removed += max(0, f.UsedVars()-simplified.Vars())
		for values := range 1 << len(kept) {
			var assumed []cnf.Lit
			for i, l := range kept {
				assumed = append(assumed, l^cnf.Lit(values>>i&1))
			}
			if result.Vars() != f.Vars() || testkit.Satisfiable(result, assumed...) != testkit.Satisfiable(f, assumed...) {
				t.Fatalf("seed %d: %v should have a model: %v", seed, assumed, testkit.Satisfiable(f, assumed...))
			}
		}
	}
	if removed < seeds(400) {
		t.Errorf("only %d variables were removed", removed)
	}
}
