package lookahead_test

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/psat-solver/psat/internal/check/naive"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/extend"
	"github.com/psat-solver/psat/internal/gen"
	"github.com/psat-solver/psat/internal/lookahead"
	"github.com/psat-solver/psat/internal/options"
	"github.com/psat-solver/psat/internal/proof"
	"github.com/psat-solver/psat/internal/testkit"
)

var endless = effort.Budget{Ticks: math.MaxInt32, Conflicts: math.MaxInt32}

func plain(t *testing.T, f *cnf.Formula, options lookahead.Options) *lookahead.Solver {
	return lookahead.New(f, nil, cnf.Var(f.Vars()), options, effort.Until(t.Context()), nil)
}

func defaults() lookahead.Options {
	return lookahead.Options{Tuning: options.Default[options.Lookahead]()}
}

// An audit checks a solver's verdicts against a formula, and its steps as they come.
type audit struct {
	*lookahead.Solver
	f       *cnf.Formula
	small   bool
	steps   bytes.Buffer
	output  *proof.Output
	log     *proof.Buffer
	checker *naive.Checker
}

func (a *audit) verify(n lookahead.Node, cube []cnf.Lit) error {
	if err := errors.Join(a.log.Commit(), a.output.Flush(), a.checker.Apply(&a.steps, proof.Binary)); err != nil {
		return err
	}
	switch n.Verdict {
	case lookahead.Satisfied:
		return new(extend.Stack).Extend(nil, a.Model()).Check(a.f, cube)
	case lookahead.Refuted:
		core := a.Core()
		stray := slices.ContainsFunc(core, func(l cnf.Lit) bool { return !slices.Contains(cube, l) })
		if stray || !a.checker.Implies(cnf.Negated(core)) || a.small && testkit.Satisfiable(a.f, core...) {
			return fmt.Errorf("the core %v is wrong", core)
		}
	case lookahead.Open:
		if slices.Contains(cube, n.Branch) || slices.Contains(cube, n.Branch.Not()) || n.Share < 0.49 || n.Share >= 1 {
			return fmt.Errorf("cannot branch so: %+v", n)
		}
		if n.BranchRefuted && !a.checker.Implies(cnf.Negated(append(slices.Clone(cube), n.Branch))) {
			return errors.New("the first branch is not refuted")
		}
	}
	return nil
}

// One solver jumps between cubes, is stopped at any time, and resumes or does not.
func TestVerdictsAgainstBruteForceAndTheChecker(t *testing.T) {
	var total lookahead.Stats
	verdicts := map[lookahead.Verdict]int{}
	for seed := range 1500 {
		random := testkit.Rand(seed)
		a := audit{small: seed%2 == 0}
		a.f = testkit.Formula(random, map[bool]int{true: 20, false: 70}[a.small])
		a.output, a.checker = proof.NewOutput(&a.steps, proof.Binary), naive.New(a.f)
		a.log = a.output.NewBuffer()
		var meter effort.Meter
		a.Solver = lookahead.New(a.f, nil, cnf.Var(a.f.Vars()), testkit.Lookahead(random), &meter, a.log)
		var cube []cnf.Lit
		for range 12 {
			meter.Start(testkit.Pick[effort.Ticks](random, 20, 1<<30, 1<<30), func() bool { return random.IntN(8) > 0 })
			var n lookahead.Node
			if random.IntN(3) == 0 {
				n = a.Examine(cube)
			} else {
				n = a.Explore(cube, testkit.Pick(random, endless, effort.Budget{Ticks: 100, Conflicts: 2}))
			}
			if err := a.verify(n, cube); err != nil {
				t.Fatalf("seed %d, cube %v: %v", seed, cube, err)
			}
			verdicts[n.Verdict]++
			if n.Verdict == lookahead.Open && random.IntN(3) > 0 {
				cube = append(cube, testkit.Pick(random, n.Branch, n.Branch.Not()))
			} else {
				cube = append(cube[:random.IntN(len(cube)+1)], gen.RandomClause(random, a.f.UsedVars(), random.IntN(3))...)
			}
		}
		s := a.Stats()
		total.Failed, total.Necessary = total.Failed+s.Failed, total.Necessary+s.Necessary
		total.Learnt, total.Dropped = total.Learnt+s.Learnt, total.Dropped+s.Dropped
	}
	if min(total.Failed, total.Necessary, total.Learnt, total.Dropped) < 100 ||
		min(verdicts[lookahead.Unknown], verdicts[lookahead.Open], verdicts[lookahead.Refuted], verdicts[lookahead.Satisfied]) < 100 {
		t.Errorf("too little was tested: %+v, verdicts %v", total, verdicts)
	}
}

func TestSlicesAndMovingDownLoseNoWork(t *testing.T) {
	f := gen.VanDerWaerden(3, 7, 46)
	whole, sliced := plain(t, f, defaults()), plain(t, f, defaults())
	if n := whole.Explore(nil, endless); n.Verdict != lookahead.Refuted {
		t.Fatalf("got %+v", n)
	}
	var cube []cnf.Lit
	slicesRun := 0
	for n := (lookahead.Node{}); n.Verdict != lookahead.Refuted; slicesRun++ {
		before := sliced.Stats().Leaves
		n = sliced.Explore(cube, effort.Budget{Ticks: math.MaxInt32, Conflicts: 1})
		if sliced.Stats().Leaves != before+1 {
			t.Fatalf("a slice refuted %d leaves", sliced.Stats().Leaves-before)
		}
		if n.BranchRefuted {
			cube = append(cube, n.Branch.Not())
		}
	}
	if whole.Stats() != sliced.Stats() || slicesRun < 10 || len(cube) == 0 {
		t.Errorf("at once: %+v; in %d slices, down to %v: %+v", whole.Stats(), slicesRun, cube, sliced.Stats())
	}
}

func TestExtensionVariablesAreNeverBranchedOn(t *testing.T) {
	// The external variables are 2, 4, 6 and so on, and those from 10 on are extension variables.
	f, varMap := gen.Pigeonhole(6, 5), cnf.VarMap{}
	for x := range cnf.Var(f.Vars()) {
		varMap = append(varMap, 2*x+1)
	}
	s := lookahead.New(f, varMap, 9, defaults(), effort.Until(t.Context()), nil)
	cube := cnf.Clause(1, 1001)
	n := s.Examine(cube)
	for ; n.Verdict == lookahead.Open; n = s.Examine(cube) {
		cube = append(cube, n.Branch.Var().Neg())
		if !slices.Contains(varMap[:4], n.Branch.Var()) {
			t.Fatalf("it branched on %v", n.Branch)
		}
	}
	if n.Verdict != lookahead.Stuck || len(cube) == 2 || s.Explore(nil, endless).Verdict != lookahead.Stuck {
		t.Errorf("under %v: %+v", cube, n)
	}
}

func TestPureLiteralsAreNotFixed(t *testing.T) {
	f := gen.Of([]int{1, 2, 3}, []int{1, -2, 4}, []int{1, -3, -4})
	if n := plain(t, f, defaults()).Examine(nil); n.Verdict != lookahead.Open || n.Assigned != 0 || n.Free != 4 {
		t.Errorf("got %+v", n)
	}
}

func TestDegenerateFormulas(t *testing.T) {
	for want, formulas := range map[lookahead.Verdict][]*cnf.Formula{
		lookahead.Satisfied: {gen.Of(), gen.Of([]int{1, -1}), gen.Of([]int{2, 2}, []int{-2, 1, 1, 1})},
		lookahead.Refuted:   {gen.Of([]int{}), gen.Of([]int{1}, []int{-1}), gen.Of([]int{1}, []int{-1, 2, 2}, []int{-2, -1, -1, -2})},
	} {
		for i, f := range formulas {
			if got := plain(t, f, defaults()).Examine(nil).Verdict; got != want {
				t.Errorf("formula %d: verdict %d, want %d", i, got, want)
			}
		}
	}
}

func TestANodeOfAChainCostsInProportion(t *testing.T) {
	cost := func(vars int) effort.Ticks {
		meter, options := effort.Until(t.Context()), defaults()
		options.Tuning.LookTicks = 0
		if n := lookahead.New(gen.Chain(vars), nil, cnf.Var(vars), options, meter, nil).Examine(nil); n.Verdict != lookahead.Open {
			t.Errorf("%d variables: %+v", vars, n)
		}
		return meter.Spent()
	}
	if short, long := cost(3000), cost(30_000); long > 12*short {
		t.Errorf("ten times the length takes %d ticks, after %d", long, short)
	}
}
