package gauss_test

import (
	"math/rand/v2"
	"testing"

	"github.com/psat-solver/psat/internal/cdcl"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/gauss"
	"github.com/psat-solver/psat/internal/gen"
	"github.com/psat-solver/psat/internal/options"
	"github.com/psat-solver/psat/internal/testkit"
)

// solve checks any model. It gives Unknown if the formula gets no matrix, or the budget ends.
func solve(t *testing.T, f *cnf.Formula, search cdcl.Options, limits options.Gauss, budget effort.Ticks) cnf.Verdict {
	t.Helper()
	s := gauss.New(t.Context(), f, search, limits, effort.Until(t.Context()))
	for s != nil && budget > 0 {
		verdict, lits, spent := s.Run(100)
		budget -= spent
		if verdict == cnf.Satisfiable {
			var model cnf.Model
			for _, l := range lits {
				model.Set(l)
			}
			if err := model.Check(f, nil); err != nil {
				t.Fatal(err)
			}
		}
		if verdict != cnf.Unknown {
			return verdict
		}
	}
	return cnf.Unknown
}

// mixed has XOR constraints on all its variables, and other clauses on the first few.
func mixed(random *rand.Rand, vars int) *cnf.Formula {
	public := 2 + random.IntN(vars-1)
	f := gen.Random(random, public, 1+random.IntN(3*public), 3, 3, 4, 4, 2)
	for range 1 + random.IntN(vars) {
		var lits []cnf.Lit
		for _, v := range random.Perm(vars)[:2+random.IntN(4)] {
			lits = append(lits, cnf.Var(v).Pos())
		}
		gen.AddParity(f, lits, random.IntN(2) == 0)
	}
	for range random.IntN(3) {
		f = gen.Blemished(random, f)
	}
	return f
}

func TestItAgreesWithBruteForce(t *testing.T) {
	verdicts := map[cnf.Verdict]int{}
	for seed := range 3000 {
		random := testkit.Rand(seed)
		f := mixed(random, 6+random.IntN(12))
		verdict := solve(t, f, testkit.Options(random), testkit.Gauss(random), 1<<30)
		verdicts[verdict]++
		if verdict == cnf.Unsatisfiable && testkit.Satisfiable(f) {
			t.Fatalf("seed %d: it refuted a formula with a model", seed)
		}
	}
	if min(verdicts[cnf.Satisfiable], verdicts[cnf.Unsatisfiable]) < 300 {
		t.Errorf("verdicts: %v", verdicts)
	}
}

// These have many conflicts and reductions, and plain search is the judge.
func TestItAgreesWithPlainSearch(t *testing.T) {
	verdicts := map[cnf.Verdict]int{}
	for seed := range 60 {
		random := testkit.Rand(seed)
		f := gen.Shuffled(random, gen.NoisyParity(random, 7, 18, 3+random.IntN(3), 3), 1)
		verdict := solve(t, f, testkit.Options(random), testkit.Gauss(random), 1<<30)
		verdicts[verdict]++
		plain := cdcl.New(t.Context(), f, f.Vars(), cdcl.DefaultOptions(), nil)
		status := cdcl.Paused
		for verdict == cnf.Unsatisfiable && status == cdcl.Paused {
			status = plain.Run(effort.Budget{Ticks: 1 << 30, Conflicts: 1 << 30})
		}
		if status == cdcl.Satisfiable {
			t.Fatalf("seed %d: it refuted a formula with a model", seed)
		}
	}
	if min(verdicts[cnf.Satisfiable], verdicts[cnf.Unsatisfiable]) < 5 {
		t.Errorf("verdicts: %v", verdicts)
	}
}

// Search alone does not finish these. The matrix has rows of several words.
func TestItLearnsParitiesWithNoise(t *testing.T) {
	for flipped, want := range map[int]cnf.Verdict{2: cnf.Satisfiable, 20: cnf.Unsatisfiable} {
		random := testkit.Rand(flipped)
		f := gen.Shuffled(random, gen.NoisyParity(random, 50, 100, flipped, 2), 1)
		if got := solve(t, f, cdcl.DefaultOptions(), options.Default[options.Gauss](), 1e7); got != want {
			t.Errorf("with %d flipped samples: got %v, want %v", flipped, got, want)
		}
	}
}

func TestCircuitsGetNoMatrix(t *testing.T) {
	for _, f := range []*cnf.Formula{gen.Commutativity(12), gen.Miter(testkit.Rand(0), 30, 500, true), gen.Pigeonhole(8, 7)} {
		if gauss.New(t.Context(), f, cdcl.DefaultOptions(), options.Default[options.Gauss](), effort.Until(t.Context())) != nil {
			t.Errorf("a formula of %d clauses got one", f.Len())
		}
	}
}
