package cdcl_test

import (
	"bytes"
	"context"
	"math"
	"reflect"
	"slices"
	"testing"

	"github.com/psat-solver/psat/internal/cdcl"
	"github.com/psat-solver/psat/internal/check/naive"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/gen"
	"github.com/psat-solver/psat/internal/proof"
	"github.com/psat-solver/psat/internal/testkit"
)

func ticks(n effort.Ticks) effort.Budget { return effort.Budget{Ticks: n, Conflicts: math.MaxInt64} }

// An audit checks every proof step and every answer of the engines it makes.
type audit struct {
	t       *testing.T
	seed    int
	formula *cnf.Formula
	steps   bytes.Buffer
	output  *proof.Output
	logs    map[*cdcl.Engine]*proof.Buffer
	checker *naive.Checker
}

func newAudit(t *testing.T, seed int, f *cnf.Formula) *audit {
	a := &audit{t: t, seed: seed, formula: f, logs: map[*cdcl.Engine]*proof.Buffer{}, checker: naive.New(f)}
	a.output = proof.NewOutput(&a.steps, proof.Binary)
	return a
}

func (a *audit) must(err error) {
	a.t.Helper()
	if err != nil {
		a.t.Fatalf("seed %d: %v", a.seed, err)
	}
}

func (a *audit) engine(options cdcl.Options) *cdcl.Engine {
	log := a.output.NewBuffer()
	e := cdcl.New(a.t.Context(), a.formula, 0, options, log)
	a.logs[e] = log
	return e
}

// slice runs one slice, and any warm-up that the engine asks for.
func (a *audit) slice(e *cdcl.Engine, budget effort.Budget, assumptions []cnf.Lit) cdcl.Status {
	a.t.Helper()
	e.Assume(assumptions)
	status := e.Run(budget)
	if e.WantsWalk() {
		e.WarmUp(budget.Ticks)
	}
	a.must(a.logs[e].Commit())
	a.must(a.output.Flush())
	a.must(a.checker.Apply(&a.steps, proof.Binary))
	switch status {
	case cdcl.Satisfiable:
		var model cnf.Model
		for _, l := range e.Model() {
			model.Set(l)
		}
		a.must(model.Check(a.formula, assumptions))
	case cdcl.Unsatisfiable:
		core := e.Core()
		if slices.ContainsFunc(core, func(l cnf.Lit) bool { return !slices.Contains(assumptions, l) }) {
			a.t.Fatalf("seed %d: core %v is not among the assumptions %v", a.seed, core, assumptions)
		}
		if !a.checker.Implies(cnf.Negated(core)) {
			a.t.Fatalf("seed %d: the proof does not refute the core %v", a.seed, core)
		}
	}
	return status
}

func (a *audit) solve(e *cdcl.Engine, budget effort.Budget, assumptions []cnf.Lit) bool {
	a.t.Helper()
	for {
		if status := a.slice(e, budget, assumptions); status != cdcl.Paused {
			return status == cdcl.Satisfiable
		}
	}
}

// tally sums counters by name, to show that a test reached what it is about.
type tally map[string]int64

func (sums tally) add(stats cdcl.Stats) {
	for field, value := range reflect.ValueOf(stats).Fields() {
		sums[field.Name] += value.Int()
	}
}

func (sums tally) require(t *testing.T, names ...string) {
	t.Helper()
	for _, name := range names {
		if sums[name] < 10 {
			t.Errorf("%s came to only %d, so it was hardly tested", name, sums[name])
		}
	}
}

func TestAnswersMatchBruteForce(t *testing.T) {
	t.Parallel()
	sums := tally{}
	for seed := range 2000 {
		random := testkit.Rand(seed)
		f := testkit.Formula(random, 22)
		a := newAudit(t, seed, f)
		e := a.engine(testkit.Options(random))
		got := a.solve(e, ticks(testkit.Pick[effort.Ticks](random, 1, 50, 1e9)), nil)
		if want := testkit.Satisfiable(f); got != want {
			t.Fatalf("seed %d: satisfiable = %v, want %v", seed, got, want)
		}
		sums[map[bool]string{true: "models", false: "refutations"}[got]]++
	}
	sums.require(t, "models", "refutations")
}

func TestEveryTechniqueKeepsTheProofValid(t *testing.T) {
	t.Parallel()
	sums := tally{}
	for seed := range 300 {
		random := testkit.Rand(seed)
		f := testkit.Formula(random, 90)
		switch seed % 20 {
		case 0:
			f = gen.Pigeonhole(6, 5)
		case 1:
			f = gen.Commutativity(4)
		}
		a := newAudit(t, seed, f)
		e := a.engine(testkit.Options(random))
		a.solve(e, ticks(500), nil)
		sums.add(e.Stats())
	}
	sums.require(t, "Restarts", "ReusedLevels", "Reductions", "Rephasings", "ModeSwitches",
		"Minimized", "Shrunken", "Subsumed", "Fixed")
}

func TestPartialBacktrackingTakesEveryRepair(t *testing.T) {
	t.Parallel()
	sums := tally{}
	for seed := range 1000 {
		random := testkit.Rand(seed)
		a := newAudit(t, seed, testkit.Formula(random, 90))
		options := testkit.Options(random)
		options.Partial = true
		e := a.engine(options)
		a.solve(e, ticks(500), nil)
		s := e.Stats()
		if s.PartialLevelsUndone < s.PartialBacktracks || s.PartialLevelsUndone > s.PartialLevelsClassic {
			t.Fatalf("seed %d: a partial backtrack undoes from one level to the classic jump, but %+v", seed, s)
		}
		sums.add(s)
	}
	sums.require(t, "PartialBacktracks", "UnusualImplications", "SpuriousConflicts", "WrongLevels", "VanishedConflicts")
}

func TestAssumptionsGiveModelsAndCores(t *testing.T) {
	t.Parallel()
	sums := tally{}
	for seed := range 300 {
		random := testkit.Rand(seed)
		f := gen.Random(random, 20, 60, 2, 3, 3, 3, 4)
		a := newAudit(t, seed, f)
		e := a.engine(testkit.Options(random))
		var assumptions []cnf.Lit
		for range 12 {
			// Keep a prefix, as cubes do. The rest may repeat or clash.
			assumptions = append(assumptions[:random.IntN(len(assumptions)+1)], gen.RandomClause(random, e.Vars(), random.IntN(5))...)
			e.UseCubePolicy(random.IntN(2) == 0)
			if random.IntN(4) == 0 {
				e.Forget(random.IntN(3))
			}
			if random.IntN(4) == 0 {
				a.slice(e, effort.Budget{Ticks: 40, Conflicts: effort.Count(random.IntN(2))}, assumptions)
				continue
			}
			got := a.solve(e, ticks(30), assumptions)
			if want := testkit.Satisfiable(f, assumptions...); got != want {
				t.Fatalf("seed %d: satisfiable under %v = %v, want %v", seed, assumptions, got, want)
			}
			if got {
				sums["models"]++
			} else if len(e.Core()) < len(assumptions) {
				sums["proper cores"]++
			}
		}
	}
	sums.require(t, "models", "proper cores")
}

func TestCoreHoldsOnlyWhatFailed(t *testing.T) {
	f := gen.Of([]int{-1, 2}, []int{-2, -3}, []int{-4}, []int{5, 6})
	for _, c := range []struct{ assume, core []int }{
		{[]int{5, 1, 6, 3}, []int{3, 1}},
		{[]int{5, 4}, []int{4}},
		{[]int{1, 5, -5}, []int{-5, 5}},
	} {
		e := cdcl.New(t.Context(), f, 0, cdcl.DefaultOptions(), nil)
		e.Assume(cnf.Clause(c.assume...))
		if status := e.Run(ticks(1000)); status != cdcl.Unsatisfiable || !slices.Equal(e.Core(), cnf.Clause(c.core...)) {
			t.Errorf("under %v: status %v and core %v, want the core %v", c.assume, status, e.Core(), c.core)
		}
	}
}

// Engines take turns on one proof, so imports meet trails of every shape.
func TestImportsAreRepairedAtAnyLevel(t *testing.T) {
	t.Parallel()
	sums := tally{}
	for seed := range 1600 {
		random := testkit.Rand(seed)
		a := newAudit(t, seed, testkit.Formula(random, 90))
		var engines []*cdcl.Engine
		for range 3 {
			options := testkit.Options(random)
			options.Partial = seed%2 == 0 && options.Partial
			e := a.engine(options)
			e.SetExportLimits(4, 10)
			engines = append(engines, e)
		}
		assumptions := gen.RandomClause(random, engines[0].Vars(), seed%3)
		for e := engines[0]; a.slice(e, ticks(150), assumptions) == cdcl.Paused; e = testkit.Pick(random, engines...) {
			for clause, glue := range e.Exports() {
				for _, other := range engines {
					if other != e {
						other.Import(clause, glue, 0)
					}
				}
			}
		}
		if seed%2 == 1 { // No engine was partial, so every repair came from an import.
			for _, e := range engines {
				sums.add(e.Stats())
			}
		}
	}
	sums.require(t, "Imported", "ImportedUsed", "UnusualImplications", "SpuriousConflicts", "WrongLevels")
}

func TestDegenerateFormulas(t *testing.T) {
	for name, c := range map[string]struct {
		formula     *cnf.Formula
		satisfiable bool
	}{
		"no clauses":       {gen.Of(), true},
		"empty clause":     {gen.Of([]int{1, 2}, nil), false},
		"clashing units":   {gen.Of([]int{1}, []int{1}, []int{-1}), false},
		"only a tautology": {gen.Of([]int{3, -3}), true},
		"repeats":          {gen.Of([]int{1, 1, 1}, []int{-1, 2, -1}, []int{-2, -2}), false},
	} {
		a := newAudit(t, 0, c.formula)
		if got := a.solve(a.engine(cdcl.DefaultOptions()), ticks(100), nil); got != c.satisfiable {
			t.Errorf("%s: satisfiable = %v", name, got)
		}
	}
}

func TestSlicesDoNotChangeTheSearch(t *testing.T) {
	t.Parallel()
	for seed := range 40 {
		random := testkit.Rand(seed)
		f, options := testkit.Formula(random, 80), testkit.Options(random)
		run := func(budget effort.Budget) cdcl.Stats {
			e := cdcl.New(t.Context(), f, 0, options, nil)
			for before := e.Stats(); e.Run(budget) == cdcl.Paused; before = e.Stats() {
				if spent := e.Stats().Conflicts - before.Conflicts; spent > budget.Conflicts {
					t.Fatalf("seed %d: %d conflicts overdraw %+v", seed, spent, budget)
				}
			}
			return e.Stats()
		}
		whole := run(ticks(1e12))
		for _, budget := range []effort.Budget{ticks(7), {Ticks: 1e12, Conflicts: 1}} {
			if sliced := run(budget); sliced != whole {
				t.Fatalf("seed %d: slices of %+v gave\n%+v, but one slice gave\n%+v", seed, budget, sliced, whole)
			}
		}
	}
}

func TestLoadingStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if cdcl.New(ctx, gen.Queens(30), 0, cdcl.DefaultOptions(), nil) != nil {
		t.Error("loading ran on after its context had ended")
	}
}

func TestIrredundantLeavesOutWhatIsFixedOrLearnt(t *testing.T) {
	f := gen.Of([]int{1}, []int{-1, 2, 3, 4}, []int{1, 5, 6}, []int{5, 6})
	e := cdcl.New(t.Context(), f, 0, cdcl.DefaultOptions(), nil)
	e.Import(cnf.Clause(5, 6, 2), 2, 0)
	e.Run(ticks(1000))
	var got [][]cnf.Lit
	for clause := range e.Irredundant() {
		got = append(got, slices.Sorted(slices.Values(clause)))
	}
	if want := [][]cnf.Lit{cnf.Clause(5, 6), cnf.Clause(2, 3, 4)}; !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
