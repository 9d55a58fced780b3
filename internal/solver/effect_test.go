package solver_test

import (
	"context"
	"math"
	"slices"
	"testing"

	"github.com/psat-solver/psat/internal/bcd"
	"github.com/psat-solver/psat/internal/bcd/guide"
	"github.com/psat-solver/psat/internal/cdcl"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/gen"
	"github.com/psat-solver/psat/internal/inprocess"
	"github.com/psat-solver/psat/internal/options"
	"github.com/psat-solver/psat/internal/solver"
	"github.com/psat-solver/psat/internal/testkit"
)

// These tests show that each technique does what it is there for, with the product's own limits. The property tests
// show only that it does no harm.

func simplified(t *testing.T, f *cnf.Formula, techniques ...inprocess.Technique) *audit {
	t.Helper()
	a := newAudit(t, 0, f, inprocess.SetOf(techniques...), inprocess.DefaultOptions())
	a.rounds()
	a.rounds()
	return a
}

func TestEachTechniqueFindsItsPattern(t *testing.T) {
	for _, c := range []struct {
		technique   inprocess.Technique
		given, want [][]int
	}{
		{inprocess.Substitute, [][]int{{-1, 2}, {-2, -3}, {3, 1}, {3, 4, 5}}, [][]int{{-1, 4, 5}}},
		{inprocess.Subsume, [][]int{{1, 2}, {1, 2, 3}, {-1, 2, 4}, {2, 1}}, [][]int{{1, 2}, {2, 4}}},
		{inprocess.Vivify, [][]int{{1, 2, 3, 4}, {-4, 5}, {-5, 1}}, [][]int{{1, 2, 3}, {-4, 5}, {1, -5}}},
		{inprocess.Block, [][]int{{-3, 1}, {-3, 2}, {3, -1, -2}}, nil},
		{inprocess.Eliminate, [][]int{{-3, 1}, {-3, 2}, {3, -1, -2}, {3, 4}, {-4, -1}}, nil},
	} {
		a := simplified(t, gen.Of(c.given...), c.technique)
		var got [][]cnf.Lit
		for clause := range a.Engine().Irredundant() {
			got = append(got, slices.Sorted(slices.Values(clause)))
		}
		want := slices.Collect(gen.Of(c.want...).Clauses())
		slices.SortFunc(got, slices.Compare)
		slices.SortFunc(want, slices.Compare)
		if !slices.EqualFunc(got, want, slices.Equal) {
			t.Errorf("%v left %v, want %v", c.technique, got, want)
		}
	}
}

func TestMitersAreRefutedWithoutSearch(t *testing.T) {
	t.Parallel()
	for seed := range 5 {
		random := testkit.Rand(seed)
		for technique, f := range map[inprocess.Technique]*cnf.Formula{
			inprocess.Congruence: gen.Miter(random, 200, 1000, false),
			inprocess.Sweep:      gen.Miter(random, 60, 100, true),
		} {
			f = gen.Shuffled(random, f, 1)
			if a := simplified(t, f, technique); !a.Engine().Refuted() {
				t.Errorf("seed %d: %v did not refute the miter: %+v", seed, technique, a.Stats().Techniques[technique])
			}
		}
	}
}

func TestBVAShrinksPairwiseEncodings(t *testing.T) {
	f := gen.Pigeonhole(30, 2)
	a := simplified(t, f, inprocess.BVA)
	if got := a.snapshot.Formula; 3*got.Len() > f.Len() || got.Vars() <= f.Vars() {
		t.Errorf("%d clauses on %d variables became %d on %d", f.Len(), f.Vars(), got.Len(), got.Vars())
	}
}

func TestBVAReusesNoDeclaredVariable(t *testing.T) {
	for declared, added := range map[int]bool{5000: true, cnf.MaxVars: false} {
		f := gen.Pigeonhole(12, 2)
		f.Declare(declared)
		varMap := simplified(t, f, inprocess.BVA).snapshot.VarMap
		if added != (len(varMap) > f.UsedVars()) || added && varMap[f.UsedVars()] != cnf.Var(declared) {
			t.Errorf("with %d variables declared, the variable map is %v", declared, varMap)
		}
	}
}

func TestCompactionDropsVariablesAndTheirImports(t *testing.T) {
	f := gen.Of([]int{1}, []int{-2, 3}, []int{2, -3}, []int{3, 5, 6}, []int{-2, -5, -6})
	for techniques, vars := range map[inprocess.Set]int{inprocess.SetOf(): 6, inprocess.SetOf(inprocess.Compact): 3} {
		a := newAudit(t, 0, f, techniques|inprocess.SetOf(inprocess.Substitute), inprocess.DefaultOptions())
		a.rounds()
		a.Import(cnf.Clause(3, 5, 6), 2, 0)
		a.Import(cnf.Clause(2, 5, 6), 2, 0)
		a.Engine().PropagateRoot()
		if a.Engine().Vars() != vars || a.Engine().Stats().Imported != 1 {
			t.Errorf("with %v: %d variables and %d imports, want %d and 1", techniques, a.Engine().Vars(), a.Engine().Stats().Imported, vars)
		}
	}
}

func TestGiantClausesAreRewrittenToo(t *testing.T) {
	const pairs = 600
	f := new(cnf.Formula)
	var giant []cnf.Lit
	for i := range cnf.Var(pairs) {
		a, b := 2*i, 2*i+1
		f.Add(a.Pos(), b.Neg())
		f.Add(a.Neg(), b.Pos())
		giant = append(giant, a.Pos(), b.Pos())
	}
	f.Add(giant...)
	a := simplified(t, f, inprocess.Substitute)
	if left := a.remaining(); left.Literals() != 2*pairs || len(slices.MaxFunc(slices.Collect(left.Clauses()), func(a, b []cnf.Lit) int { return len(a) - len(b) })) != pairs {
		t.Errorf("%d clauses with %d literals are left", left.Len(), left.Literals())
	}
	a = simplified(t, f, slices.Collect(inprocess.All.Members())...)
	a.solve(nil)
}

// A technique may overdraw by the step that it is in, and by its linear set-up.
func TestBudgetsHoldAndPausesComeOften(t *testing.T) {
	t.Parallel()
	f, tuning := gen.Commutativity(40), inprocess.DefaultOptions()
	const budget = 50_000
	tuning.Inprocess.Period, tuning.Inprocess.PreprocessBase, tuning.Inprocess.MinBase, tuning.BVA.Reward = 1000, budget, budget, 0
	for technique := range inprocess.All.Members() {
		tuning.Efforts[technique].Effort, tuning.Efforts[technique].PerClause = 1, 0
	}
	tuning.SimSweep.Reward, tuning.XOR, tuning.Cardinality, tuning.Symmetry.MaxBonus = 0, options.XOR{}, options.Cardinality{}, 0
	tuning.Symmetry.CounterTicks = budget / 2
	tuning.Efforts[inprocess.Cardinality].Effort = 1.0 / 3
	config := preprocessing(inprocess.All, tuning, func(*solver.Snapshot) {})
	s := solver.New(t.Context(), solver.Input(f), config, nil)
	var last, gap effort.Ticks
	for range 2 {
		for s.Passes().Hurry(); s.Passes().Due(); {
			s.Inprocess(t.Context(), func() bool {
				last, gap = s.Ticks(), max(gap, s.Ticks()-last)
				return true
			})
		}
	}
	linear := effort.Ticks(f.Literals())
	for technique := range (inprocess.All &^ inprocess.With(inprocess.BetweenSlices)).Members() {
		if tally := s.Stats().Techniques[technique]; tally.Runs == 0 || tally.Ticks > effort.Ticks(tally.Runs)*(budget+2*linear) {
			t.Errorf("%v: %+v, with %d literals", technique, tally, linear)
		}
	}
	if gap > linear || last < s.Ticks()-linear {
		t.Errorf("the longest gap between pauses is %d ticks, and the last was at %d of %d", gap, last, s.Ticks())
	}
}

func TestFruitlessTechniquesBackOff(t *testing.T) {
	a := simplified(t, gen.Pigeonhole(6, 5), inprocess.Congruence, inprocess.Substitute)
	const rounds = 30
	for range rounds {
		a.rounds()
	}
	for _, technique := range []inprocess.Technique{inprocess.Congruence, inprocess.Substitute} {
		if runs := a.Stats().Techniques[technique].Runs; runs < 5 || runs > 2*effort.Count(math.Sqrt(rounds)) {
			t.Errorf("%v ran %d times in %d rounds", technique, runs, rounds)
		}
	}
}

func TestSimplifyStoppedEarlyStillGivesAFormula(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	a, tuning := &audit{t: t, random: testkit.Rand(0), input: gen.Queens(8)}, inprocess.DefaultOptions()
	tuning.Inprocess.Period = 100
	result, stats := solver.Simplify(ctx, a.input, nil, inprocess.All&^inprocess.With(inprocess.OneShot), tuning, true)
	a.checkSnapshot(result)
	if stats.Techniques[inprocess.Eliminate].Runs > 0 {
		t.Error("it went on after its context had ended")
	}
}

func TestSimulationSweepingRefutesMitersAndLeavesOtherFormulasAlone(t *testing.T) {
	t.Parallel()
	for seed := range 5 {
		random := testkit.Rand(seed)
		a := simplified(t, gen.Shuffled(random, gen.Miter(random, 60, 600, true), 1), inprocess.SimSweep)
		if !a.Engine().Refuted() {
			t.Errorf("seed %d: the miter is not refuted: %+v", seed, a.Stats().Techniques[inprocess.SimSweep])
		}
	}
	if tally := simplified(t, gen.Queens(12), inprocess.SimSweep).Stats().Techniques[inprocess.SimSweep]; tally.Ticks == 0 || tally.Tried > 0 {
		t.Errorf("on queens: %+v", tally)
	}
}

func TestSimulationSweepingHandsOverAModel(t *testing.T) {
	// The formula asks for two products that agree in a high bit.
	all, f := slices.Collect(gen.Commutativity(24).Clauses()), new(cnf.Formula)
	for _, clause := range all[:len(all)-1] {
		f.Add(clause...)
	}
	differs := all[len(all)-1]
	f.Add(differs[22].Not(), differs[23].Not())
	for set, want := range map[inprocess.Set]cdcl.Status{inprocess.SetOf(inprocess.SimSweep): cdcl.Satisfiable, inprocess.SetOf(inprocess.Compact): cdcl.Paused} {
		config := preprocessing(set, inprocess.DefaultOptions(), func(*solver.Snapshot) {})
		s := solver.New(t.Context(), solver.Input(f), config, nil)
		s.Inprocess(t.Context(), func() bool { return true })
		if got := s.Engine().Run(effort.Budget{Ticks: math.MaxInt64, Conflicts: 1}); got != want {
			t.Errorf("with %v the first conflict leaves the status %d, want %d", set, got, want)
		}
	}
}

// Variable 1 is fixed and 3 is substituted, so the engine knows 2, 4, 5 and 6 as 1 to 4.
func TestWindowsFollowSimplification(t *testing.T) {
	f := gen.Of([]int{1}, []int{-2, 3}, []int{2, -3}, []int{-2, -4, -5, -6})
	config := preprocessing(inprocess.SetOf(inprocess.Substitute, inprocess.Compact), inprocess.DefaultOptions(), func(*solver.Snapshot) {})
	s := solver.New(t.Context(), solver.Input(f), config, nil)
	large := gen.Of([]int{4, 1}, []int{5, 1, 3}, []int{2, -1, 3}, []int{-6, 3})
	s.Guide(guide.New(&bcd.Decomposition{Large: bcd.Set{Formula: large}, Rest: bcd.Set{Formula: gen.Of()}}, nil), 1)
	s.Inprocess(t.Context(), func() bool { return true })
	e := s.Engine()
	if e.Run(effort.Budget{Ticks: 1000, Conflicts: 1}) != cdcl.Satisfiable || !slices.Equal(e.Model()[:2], cnf.Clause(4, 1)) || e.Stats().Guided != 1 {
		t.Errorf("the trail is %v, with %d guided", e.Model(), e.Stats().Guided)
	}
}

func TestAResolventTooLongToKeepIsNotDropped(t *testing.T) {
	// The rest of both long clauses is false in every model, by steps that only search sees.
	const half = 60
	f := new(cnf.Formula)
	for side := range 2 {
		long := []cnf.Lit{cnf.Lit(side)}
		for i := range half {
			x := cnf.Var(1 + 2*(side*half+i))
			long = append(long, x.Pos())
			f.Add(x.Neg(), (x + 1).Pos())
			f.Add(x.Neg(), (x + 1).Neg())
		}
		f.Add(long...)
	}
	result, _ := solver.Simplify(t.Context(), f, nil, inprocess.SetOf(inprocess.Eliminate), inprocess.DefaultOptions(), true)
	e := cdcl.New(t.Context(), result.Formula, result.Vars(), cdcl.DefaultOptions(), nil)
	if status := e.Run(effort.Budget{Ticks: math.MaxInt32, Conflicts: math.MaxInt32}); status != cdcl.Unsatisfiable {
		t.Errorf("the status is %d", status)
	}
}

func TestCongruenceClosureMergesLookUpTables(t *testing.T) {
	t.Parallel()
	random := testkit.Rand(0)
	a := simplified(t, gen.Shuffled(random, gen.TableMiter(random, 30, 200, false), 1), inprocess.Congruence)
	if !a.Engine().Refuted() || !a.checker.Holds(nil) {
		t.Errorf("no refutation: %+v", a.Stats().Techniques[inprocess.Congruence])
	}
	var merged effort.Count
	for seed := range seeds(300) {
		random := testkit.Rand(seed)
		f := gen.Blemished(random, gen.TableMiter(random, 4, 1+random.IntN(4), seed%2 == 0))
		a := newAudit(t, seed, f, inprocess.SetOf(inprocess.Congruence), testkit.Tuning(random))
		a.solve(nil)
		merged += a.Stats().Techniques[inprocess.Congruence].Found
	}
	if merged < 50 {
		t.Errorf("it merged %d variables", merged)
	}
}
