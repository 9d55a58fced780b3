package solver_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/psat-solver/psat/internal/cdcl"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/gen"
	"github.com/psat-solver/psat/internal/inprocess"
	"github.com/psat-solver/psat/internal/options"
	"github.com/psat-solver/psat/internal/solver"
	"github.com/psat-solver/psat/internal/testkit"
)

// unproved returns an audit that has finished preprocessing, and writes no proof.
func unproved(t *testing.T, seed int, f *cnf.Formula, set inprocess.Set, tuning options.Values, pauses int) *audit {
	a := &audit{t: t, seed: seed, random: testkit.Rand(seed), input: f}
	config := preprocessing(set, tuning, func(snapshot *solver.Snapshot) { a.snapshot = snapshot })
	a.Solver = solver.New(t.Context(), solver.Input(f), config, nil)
	for ; a.NeedsRestore() || a.snapshot == nil && a.Passes().Due(); pauses = math.MaxInt {
		a.Inprocess(t.Context(), func() bool { pauses--; return pauses >= 0 })
	}
	return a
}

// answer searches for so many conflicts, and checks any model.
func (a *audit) answer(conflicts effort.Count) cdcl.Status {
	a.t.Helper()
	status, e := cdcl.Paused, a.Engine()
	for first := true; status == cdcl.Paused && (first || e.Stats().Conflicts < conflicts); first = false {
		status = e.Run(effort.Budget{Ticks: math.MaxInt32, Conflicts: conflicts - e.Stats().Conflicts})
	}
	if status == cdcl.Satisfiable {
		a.must(a.Model().Check(a.input, nil))
	}
	return status
}

func TestStructuralTechniquesKeepTheAnswer(t *testing.T) {
	for technique := range (inprocess.With(inprocess.Structural) &^ inprocess.SetOf(inprocess.Simulate)).Members() {
		t.Run(technique.String(), func(t *testing.T) {
			t.Parallel()
			fired := map[bool]int{}
			for seed := range seeds(2000) {
				random := testkit.Rand(seed)
				f, set := gen.Regular(random), inprocess.SetOf(technique)
				if seed%3 == 0 {
					set |= testkit.Techniques(random)
				}
				pauses := testkit.Pick(random, math.MaxInt, math.MaxInt, random.IntN(300))
				a := unproved(t, seed, f, set, testkit.Tuning(random), pauses)
				if a.snapshot != nil {
					a.checkSnapshot(a.snapshot)
				}
				satisfiable := a.answer(math.MaxInt32) == cdcl.Satisfiable
				if !satisfiable && testkit.Satisfiable(f) {
					t.Fatalf("seed %d: refuted a formula with a model", seed)
				}
				if a.Stats().Techniques[technique].Found > 0 {
					fired[satisfiable]++
				}
			}
			if fired[false] < 10 || technique != inprocess.Cardinality && fired[true] < 10 {
				t.Errorf("it fired on %d satisfiable formulas, and %d others", fired[true], fired[false])
			}
		})
	}
}

func TestXORReasoningWritesValidSteps(t *testing.T) {
	t.Parallel()
	var total inprocess.Stats
	for seed := range seeds(600) {
		random := testkit.Rand(seed)
		f := gen.Regular(random)
		set := inprocess.With(inprocess.Structural) | testkit.Pick(random, 0, testkit.Techniques(random))
		a := newAudit(t, seed, f, set, testkit.Tuning(random))
		a.interrupt = seed%4 == 0
		a.solve(gen.RandomClause(random, f.UsedVars(), random.IntN(2)))
		a.solve(nil)
		total.Add(a.Stats())
	}
	if tally := total.Techniques[inprocess.XOR]; tally.Found < 50 {
		t.Errorf("%+v", tally)
	}
}

// planted is a random graph with a clique of one size, and a colouring of that size.
func planted(random *rand.Rand, nodes, size, colours int) *cnf.Formula {
	return gen.Colouring(nodes, colours, func(a, b int) bool { return a < size || a%size != b%size && random.IntN(4) == 0 })
}

// Each formula is far beyond search alone. With an excess of 0 it differs as little as possible, and has a model.
func TestHardFormulasAreRefutedAndSatisfiableVariantsAreNot(t *testing.T) {
	lodging := func(holes, room int, limit gen.Encoding) func(*rand.Rand, int) *cnf.Formula {
		return func(_ *rand.Rand, excess int) *cnf.Formula { return gen.Lodging(holes*room+excess, holes, limit) }
	}
	for name, c := range map[string]struct {
		technique inprocess.Technique
		make      func(random *rand.Rand, excess int) *cnf.Formula
	}{
		"pigeons":            {inprocess.Cardinality, lodging(20, 1, gen.AtMost(1))},
		"sequential pigeons": {inprocess.Cardinality, lodging(20, 1, gen.Sequential)},
		"bitwise pigeons":    {inprocess.Cardinality, lodging(20, 1, gen.Bitwise)},
		"two to a hole":      {inprocess.Cardinality, lodging(9, 2, gen.AtMost(2))},
		"dominoes":           {inprocess.Cardinality, func(_ *rand.Rand, excess int) *cnf.Formula { return gen.Dominoes(30, excess > 0) }},
		"pairs":              {inprocess.Cardinality, func(_ *rand.Rand, excess int) *cnf.Formula { return gen.Teams(20+excess, 2) }},
		"triples":            {inprocess.Cardinality, func(_ *rand.Rand, excess int) *cnf.Formula { return gen.Teams(12+excess, 3) }},
		"rows":               {inprocess.Symmetry, func(random *rand.Rand, excess int) *cnf.Formula { return planted(random, 40, 14, 14-excess) }},
		"rows and columns":   {inprocess.Symmetry, lodging(14, 1, gen.AtMost(1))},
		"pairs from a set":   {inprocess.Symmetry, func(_ *rand.Rand, excess int) *cnf.Formula { return gen.CliqueColouring(10, 8+excess, 8) }},
		"vertices":           {inprocess.Symmetry, func(_ *rand.Rand, excess int) *cnf.Formula { return gen.Ramsey(3, 5, 13+excess) }},
		"behind a counter": {inprocess.Symmetry, func(_ *rand.Rand, excess int) *cnf.Formula {
			return gen.Zarankiewicz(6, 6, 16+excess, gen.Totalizer())
		}},
		"signs":     {inprocess.Symmetry, func(random *rand.Rand, excess int) *cnf.Formula { return gen.Parities(random, 120, 4, 2, excess > 0) }},
		"Tseitin":   {inprocess.XOR, func(random *rand.Rand, excess int) *cnf.Formula { return gen.Parities(random, 3000, 5, 2, excess > 0) }},
		"four uses": {inprocess.XOR, func(random *rand.Rand, excess int) *cnf.Formula { return gen.Parities(random, 400, 4, 4, excess > 0) }},
		"masked": {inprocess.XOR, func(random *rand.Rand, excess int) *cnf.Formula {
			return gen.Masked(random, gen.Parities(random, 300, 4, 4, excess > 0))
		}},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			set := inprocess.SetOf(c.technique, inprocess.Substitute)
			if name == "masked" {
				set |= inprocess.SetOf(inprocess.Eliminate)
			}
			for seed := range seeds(2) {
				for excess, want := range [...]cdcl.Status{cdcl.Satisfiable, cdcl.Unsatisfiable} {
					random := testkit.Rand(seed)
					a := unproved(t, seed, gen.Shuffled(random, c.make(random, excess), 1), set, inprocess.DefaultOptions(), math.MaxInt)
					// Cardinality reasoning does not help to find a model.
					if got := a.answer(1000); got != want && (got != cdcl.Paused || excess > 0 || c.technique != inprocess.Cardinality) {
						t.Errorf("seed %d: status %d, want %d: %+v", seed, got, want, a.Stats().Techniques[c.technique])
					}
				}
			}
		})
	}
}

func TestXORReasoningRefutesWithAProof(t *testing.T) {
	t.Parallel()
	random := testkit.Rand(1)
	for _, f := range []*cnf.Formula{gen.Parities(random, 90, 4, 2, true), gen.Parities(random, 40, 4, 4, true)} {
		if a := simplified(t, gen.Shuffled(random, f, 3), inprocess.XOR); !a.Engine().Refuted() || !a.checker.Holds(nil) {
			t.Errorf("no refutation: %+v", a.Stats().Techniques[inprocess.XOR])
		}
	}
}

func TestXORReasoningFeedsBackWhatFollows(t *testing.T) {
	f := gen.Of([]int{1, 2, 3, 4, 5, 6, 7, 8, 11, 12, 13})
	for _, numbers := range [][]int{{1, 2, 3}, {1, 2, 3, 4}, {5, 6, 7}, {5, 6, -8}, {9, 10, 11, 12}, {9, 10, 13}} {
		gen.AddParity(f, cnf.Clause(numbers...), true)
	}
	a := simplified(t, f, inprocess.XOR)
	for _, clause := range [][]int{{-4}, {7, 8}, {-7, -8}, {-11, -12, -13}} {
		if !a.checker.Holds(cnf.Clause(clause...)) {
			t.Errorf("it did not derive %v", clause)
		}
	}
}

// A formula that is symmetric but for one clause may have its only models where breaking would not look.
func TestOneClauseLessLeavesAModel(t *testing.T) {
	t.Parallel()
	for _, whole := range []*cnf.Formula{gen.Pigeonhole(6, 5), gen.Lodging(5, 2, gen.AtMost(2)), gen.Parities(testkit.Rand(1), 12, 4, 2, true)} {
		all := slices.Collect(gen.Shuffled(testkit.Rand(0), whole, 1).Clauses())
		for gone := range all {
			f := new(cnf.Formula)
			for _, clause := range slices.Delete(slices.Clone(all), gone, gone+1) {
				f.Add(clause...)
			}
			a := unproved(t, gone, f, inprocess.With(inprocess.Structural), inprocess.DefaultOptions(), math.MaxInt)
			if got := a.answer(math.MaxInt32) == cdcl.Satisfiable; got != testkit.Satisfiable(f) {
				t.Fatalf("without clause %d of %d, satisfiable is %v", gone, len(all), got)
			}
		}
	}
}

// The formulas are too large for brute force, so plain search is the judge.
func TestSymmetryBehindCountersKeepsTheAnswer(t *testing.T) {
	t.Parallel()
	fired := map[cdcl.Status]int{}
	for seed := range seeds(600) {
		random := testkit.Rand(seed)
		counter := testkit.Pick(random, gen.Totalizer(), gen.SequentialCounter(), gen.SortingNetwork())
		counter.Both = seed%2 == 0
		f := testkit.Pick(random,
			gen.Zarankiewicz(3, 4, 7+random.IntN(2), counter), gen.Zarankiewicz(4, 4, 9+random.IntN(2), counter),
			gen.Lodging(8+random.IntN(2), 4, counter.AtMost(2)), gen.Lodging(4+random.IntN(2), 4, counter.Between(1, 1)))
		for range random.IntN(3) {
			f = gen.Blemished(random, f)
		}
		f = gen.Shuffled(random, f, 1)
		want := unproved(t, seed, f, 0, inprocess.DefaultOptions(), math.MaxInt).answer(math.MaxInt32)
		a := unproved(t, seed, f, inprocess.SetOf(inprocess.Symmetry), testkit.Tuning(random), math.MaxInt)
		if got := a.answer(math.MaxInt32); got != want {
			t.Fatalf("seed %d: status %d, want %d", seed, got, want)
		}
		if a.Stats().Techniques[inprocess.Symmetry].Tried > 3 {
			fired[want]++
		}
	}
	if min(fired[cdcl.Satisfiable], fired[cdcl.Unsatisfiable]) < 10 {
		t.Errorf("it found many symmetries in %v", fired)
	}
}

func TestAUnitFromTheHeadStartHidesNoSymmetry(t *testing.T) {
	f := gen.Zarankiewicz(6, 6, 17, gen.Totalizer())
	config := preprocessing(inprocess.SetOf(inprocess.Symmetry), inprocess.DefaultOptions(), func(*solver.Snapshot) {})
	config.HeadStart = 1
	s := solver.New(t.Context(), solver.Input(f), config, nil)
	s.Engine().PropagateRoot()
	for given := s.Engine().Stats().Fixed; s.Engine().Stats().Fixed == given; {
		s.Engine().Run(effort.Budget{Ticks: math.MaxInt32, Conflicts: 1})
	}
	s.Inprocess(t.Context(), func() bool { return true })
	if found := s.Stats().Techniques[inprocess.Symmetry].Tried; found < 10 {
		t.Errorf("it found %d symmetries", found)
	}
}

// Wherever the budget ends, what was found so far must be broken soundly.
func TestSymmetryBreakingMayRunOutOfBudgetAnywhere(t *testing.T) {
	t.Parallel()
	for _, f := range []*cnf.Formula{gen.Ramsey(3, 4, 8), gen.Zarankiewicz(4, 4, 9, gen.Totalizer())} {
		found := map[effort.Count]bool{}
		for seed := range 150 {
			tuning := inprocess.DefaultOptions()
			tuning.Symmetry.MaxBonus = 0
			tuning.Inprocess.PreprocessBase = effort.Ticks(seed * seed * 70)
			a := unproved(t, seed, f, inprocess.SetOf(inprocess.Symmetry), tuning, math.MaxInt)
			if a.answer(math.MaxInt32) != cdcl.Satisfiable {
				t.Fatalf("with the base %d, it lost all models", tuning.Inprocess.PreprocessBase)
			}
			found[a.Stats().Techniques[inprocess.Symmetry].Tried] = true
		}
		if len(found) < 4 {
			t.Errorf("the numbers of symmetries were only %v", found)
		}
	}
}

func TestAReflectionGetsALexLeaderConstraint(t *testing.T) {
	f := gen.VanDerWaerden(3, 5, 20)
	a := unproved(t, 0, f, inprocess.SetOf(inprocess.Symmetry), inprocess.DefaultOptions(), math.MaxInt)
	if tally := a.Stats().Techniques[inprocess.Symmetry]; tally.Tried != 1 || a.snapshot.Vars() <= f.Vars() || a.answer(math.MaxInt32) != cdcl.Satisfiable {
		t.Errorf("%+v, with %d variables", tally, a.snapshot.Vars())
	}
}

func TestOrdinaryFormulasCostLittle(t *testing.T) {
	t.Parallel()
	random := testkit.Rand(0)
	for name, f := range map[string]*cnf.Formula{
		"random": gen.Random(random, 20_000, 80_000, 2, 3, 3, 3, 4), "miter": gen.Miter(random, 500, 10_000, true), "multiplier": gen.Commutativity(48),
	} {
		a := unproved(t, 0, f, inprocess.With(inprocess.Structural), inprocess.DefaultOptions(), math.MaxInt)
		for technique := range inprocess.With(inprocess.Structural).Members() {
			if tally := a.Stats().Techniques[technique]; tally.Ticks > 4*effort.Ticks(f.Literals()) {
				t.Errorf("%s, with %d literals: %v: %+v", name, f.Literals(), technique, tally)
			}
		}
	}
}
