package cnc

import (
	"context"
	"fmt"
	"slices"
	"testing"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/gen"
	"github.com/psat-solver/psat/internal/lookahead"
	"github.com/psat-solver/psat/internal/options"
	"github.com/psat-solver/psat/internal/testkit"
)

func splitOf(f *cnf.Formula, cutoff Cutoff) SplitConfig {
	return SplitConfig{Formula: f, Added: cnf.Var(f.Vars()), Cutoff: cutoff, Lookahead: lookahead.Options{Tuning: options.Default[options.Lookahead]()}}
}

func coverEverything(cubes Cubes) bool {
	gaps := new(cnf.Formula)
	for _, cube := range slices.Concat(cubes.Refuted, cubes.Open) {
		gaps.Add(cnf.Negated(cube)...)
	}
	return !testkit.Satisfiable(gaps)
}

func TestCubesCoverEverythingAndRefutedOnesHaveNoModel(t *testing.T) {
	refuted, open, verdicts := 0, 0, map[cnf.Verdict]int{}
	for seed := range 1000 {
		random := testkit.Rand(seed)
		f := testkit.Formula(random, 22)
		config := splitOf(f, testkit.Pick(random,
			Cutoff{}, Cutoff{Limit: 12}, Cutoff{Rule: Depth, Limit: 3}, Cutoff{Rule: Assigned, Limit: 6}, Cutoff{Rule: Adaptive},
			Cutoff{Rule: CubeCount, Limit: 6}))
		config.Lookahead, config.Order = testkit.Lookahead(random), testkit.Pick(random, DepthFirst, LimitedDiscrepancy)
		cubes := Split(effort.Until(t.Context()), config)
		wrong := slices.ContainsFunc(cubes.Refuted, func(cube []cnf.Lit) bool { return testkit.Satisfiable(f, cube...) })
		if wrong || !coverEverything(cubes) || cubes.Verdict != cnf.Unknown && (cubes.Verdict == cnf.Satisfiable) != testkit.Satisfiable(f) {
			t.Fatalf("seed %d: %+v", seed, cubes)
		}
		refuted, open = refuted+len(cubes.Refuted), open+len(cubes.Open)
		verdicts[cubes.Verdict]++
	}
	if min(refuted, open) < 500 || min(verdicts[cnf.Unknown], verdicts[cnf.Satisfiable], verdicts[cnf.Unsatisfiable]) < 50 {
		t.Errorf("only %d refuted and %d open cubes, and the verdicts %v", refuted, open, verdicts)
	}
}

func TestStoppedSplitStillCovers(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	// Lookahead notices after its first period.
	f := gen.Random(testkit.Rand(0), 24, 1000, 7)
	cubes, all := Split(effort.Until(ctx), splitOf(f, Cutoff{Rule: Depth, Limit: 6})), Split(effort.Until(t.Context()), splitOf(f, Cutoff{Rule: Depth, Limit: 6}))
	if !coverEverything(cubes) || len(cubes.Open) < 2 || len(cubes.Open) >= len(all.Open) {
		t.Errorf("%d cubes, against %d", len(cubes.Open), len(all.Open))
	}
}

func TestFixedCutoffsAndOrders(t *testing.T) {
	f := gen.VanDerWaerden(5, 5, 178)
	config := splitOf(f, Cutoff{Rule: Depth, Limit: 4})
	inDepth := Split(effort.Until(t.Context()), config).Open
	config.Order = LimitedDiscrepancy
	var places []int
	for _, cube := range Split(effort.Until(t.Context()), config).Open {
		places = append(places, slices.IndexFunc(inDepth, func(other []cnf.Lit) bool { return slices.Equal(cube, other) }))
	}
	// The ones of a place in the full tree are its right branches.
	if want := []int{0, 1, 2, 4, 8, 3, 5, 6, 9, 10, 12, 7, 11, 13, 14, 15}; !slices.Equal(places, want) {
		t.Errorf("the cubes come in the order %v", places)
	}
	// Nothing propagates so high up, so all three rules agree.
	for _, cutoff := range []Cutoff{{Rule: Assigned, Limit: 3}, {Limit: 176}, {Rule: Depth, Limit: 3}} {
		if cubes := Split(effort.Until(t.Context()), splitOf(f, cutoff)); len(cubes.Open) != 8 || len(cubes.Open[0]) != 3 {
			t.Errorf("%+v: %v", cutoff, cubes.Open)
		}
	}
}

func TestACountGivesAboutSoManyCubes(t *testing.T) {
	for _, wanted := range []int{20, 200} {
		cubes := Split(effort.Until(t.Context()), splitOf(gen.VanDerWaerden(5, 5, 178), Cutoff{Rule: CubeCount, Limit: wanted}))
		if got := len(cubes.Open) + len(cubes.Refuted); 3*got < 2*wanted || 2*got > 3*wanted {
			t.Errorf("%d cubes, for %d", got, wanted)
		}
	}
}

func TestAdaptiveThresholds(t *testing.T) {
	open, refuted := lookahead.Node{Verdict: lookahead.Open, Assigned: 50, Free: 50}, lookahead.Node{Verdict: lookahead.Refuted, Free: 51}
	// 10·50 > θ·100 needs θ below 5. From 1000, that takes 18 steps of 1.05·0.7.
	for _, c := range []struct {
		lowering lookahead.Node
		depth    int
	}{{refuted, 1}, {open, 21}} {
		for steps, want := range map[int]bool{17: false, 18: true} {
			cuts := adaptiveProduct(100)
			for range steps {
				cuts(c.lowering, place{depth: c.depth})
			}
			if cuts(open, place{depth: 10}) != want {
				t.Errorf("after %d steps at depth %d, want %v", steps, c.depth, want)
			}
		}
	}

	cuts := adaptiveFree()
	got := []bool{
		cuts(open, place{depth: 1}), cuts(refuted, place{depth: 9}), cuts(lookahead.Node{Verdict: lookahead.Refuted, Free: 5}, place{depth: 9}),
		cuts(open, place{depth: 10}), cuts(open, place{depth: 1}), cuts(open, place{depth: 1}),
	}
	if want := []bool{false, false, false, true, true, false}; !slices.Equal(got, want) {
		t.Errorf("free variables: got %v, want %v", got, want)
	}
}

func TestPaperSelfSubsumptionAndShortening(t *testing.T) {
	cubes := func(all ...[]int) (lits [][]cnf.Lit) {
		for _, numbers := range all {
			lits = append(lits, cnf.Clause(numbers...))
		}
		return lits
	}
	// A refuted cube is the negation of the paper's clause. The last one resolves with the first two only once they are
	// merged.
	refuted, open := shorten(cubes([]int{-5, -2, 3, -7}, []int{-5, -2, 3, 7}, []int{-5, 2, -8}, []int{5, -2, 3, 9}), cubes([]int{-5, 2, 8, 9}, []int{5, 7}))
	if got, want := fmt.Sprint(refuted, open), "[[-5 -2 3] [-5 2 -8] [-2 3 9]] [[-5 2 9] [5 7]]"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}
