package lookahead

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/gen"
	"github.com/psat-solver/psat/internal/options"
)

// asInThePaper makes a clause weigh five times one that is a literal longer.
func asInThePaper(t *testing.T, f *cnf.Formula, evaluation Evaluation) *Solver {
	options := Options{evaluation, options.Default[options.Lookahead]()}
	options.Tuning.Discount, options.Tuning.Bias = 5, 0
	return New(f, nil, cnf.Var(f.Vars()), options, effort.Until(t.Context()), nil)
}

// measure evaluates a literal at the root, with a new binary clause weighing 1. It also returns the values under the
// probe, or nil if that fails.
func (s *Solver) measure(l cnf.Lit) (float64, []value) {
	if !s.reframe() || s.trail.values[l] != unset {
		return 0, nil
	}
	f, from := s.path.top().frame, s.trail.size
	defer s.retract(f, from)
	s.trail.assign(l)
	if !s.propagate(f) {
		return 0, nil
	}
	scale := map[Evaluation]float64{NewClauses: 25, AssignedVariables: 1}[s.options.Evaluation]
	return scale * s.evaluate(f, from), slices.Clone(s.trail.values)
}

func near(a, b float64) bool { return math.Abs(a-b) < 1e-9 }

// This is the formula of section 5.3.
func example() *cnf.Formula {
	return gen.Of([]int{-1, -3, 4}, []int{-1, -2, -3}, []int{-1, 2}, []int{1, 3, 6}, []int{-1, 4, -5}, []int{1, -6}, []int{4, 5, 6}, []int{5, -6})
}

func TestPaperEvaluations(t *testing.T) {
	for _, c := range []struct {
		lit        int
		evaluation Evaluation
		want       float64
	}{{-6, AssignedVariables, 1}, {-6, NewClauses, 2}, {-2, NewClauses, 1}, {-2, AssignedVariables, 4}} {
		if got, _ := asInThePaper(t, example(), c.evaluation).measure(cnf.FromDIMACS(c.lit)); !near(got, c.want) {
			t.Errorf("%+v: got %v", c, got)
		}
	}
}

func TestNewClausesAreWeighedByLength(t *testing.T) {
	open := func(clause []cnf.Lit, values []value) (n int) {
		for _, l := range clause {
			if values[l] == isTrue {
				return 0
			}
			n += oneIf(values[l] == unset)
		}
		return n
	}
	tested := 0
	for seed := range uint64(300) {
		random, f := rand.New(rand.NewPCG(seed, 0)), new(cnf.Formula)
		for range 50 {
			var clause []cnf.Lit
			for _, x := range random.Perm(16)[:2+random.IntN(7)] {
				clause = append(clause, cnf.Var(x).Lit(random.IntN(2) == 0))
			}
			f.Add(clause...)
		}
		got, values := asInThePaper(t, f, NewClauses).measure(cnf.Lit(random.IntN(32)))
		if values == nil {
			continue
		}
		want := 0.0
		for clause := range f.Clauses() {
			if n := open(clause, values); n > 0 && n < len(clause) {
				want += math.Pow(5, float64(2-n))
			}
		}
		tested++
		if !near(got, want) {
			t.Fatalf("seed %d: got %v, want %v", seed, got, want)
		}
	}
	if tested < 100 {
		t.Errorf("only %d probes", tested)
	}
}

func TestRankIsTheProductAndDirectionTheSmallerSide(t *testing.T) {
	even, skewed, tied := candidate{evaluations: [2]float64{3, 4}}, candidate{evaluations: [2]float64{11, 1}}, candidate{evaluations: [2]float64{2, 6}}
	if !even.outranks(&skewed) || skewed.outranks(&even) || !tied.outranks(&even) || even.outranks(&tied) {
		t.Error("the product must decide, and then the sum")
	}
	if even.direction().Negated() || !skewed.direction().Negated() {
		t.Error("the literal with the lower evaluation must go first")
	}

	// By variables: 6 assigns all six and its negation one, 1 three and its negation three.
	s := asInThePaper(t, example(), AssignedVariables)
	s.options.Tuning.Candidates, s.prober.doubleTrigger, s.options.Tuning.DoubleDecay = 6, 100, 1
	if n := s.Examine(nil); n.Verdict != Open || n.Branch.Var() != cnf.FromDIMACS(1).Var() {
		t.Errorf("got %+v", n)
	}
}

func TestShareSolvesItsEquation(t *testing.T) {
	golden := (math.Sqrt(5) - 1) / 2
	for _, c := range [][3]float64{{1, 1, 0.5}, {0, 0, 0.5}, {1, 2, golden}, {7, 14, golden}} {
		if got := share(c[0], c[1]); math.Abs(got-c[2]) > 1e-3 {
			t.Errorf("%v: got %v", c, got)
		}
	}
	if got := share(0, 5); got < 0.9 || got >= 1 {
		t.Errorf("a branch that reduces nothing gets %v", got)
	}
}
