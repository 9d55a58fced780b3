package naive_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/psat-solver/psat/internal/check/naive"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/gen"
	"github.com/psat-solver/psat/internal/proof"
	"github.com/psat-solver/psat/internal/testkit"
)

func TestVerdicts(t *testing.T) {
	f := gen.Of([]int{1, 2}, []int{1, -2}, []int{-1, 2}, []int{-1, -2, -1})
	for text, want := range map[string]string{
		"1 0 0":                           "",
		"1 0 d 2 1 0 d -2 1 0 0":          "",
		"1 2 0 d 1 2 0 1 0 0":             "",
		"9 0 -9 1 0 0":                    "",
		"":                                "no empty clause",
		"1 0":                             "no empty clause",
		"0":                               "step 1: the clause [] follows neither",
		"1 0 -2":                          "step 2: the proof ends within a step",
		"d 1 2 0 1 0 0":                   "step 2: the clause [1] follows neither",
		"d -2 -1 0 d -1 -2 0":             "step 2: the deleted clause [-1 -2] is not present",
		"1 0 d 1 0 0":                     "step 3: the clause [] follows neither",
		"d -1 -2 0 9 0 -9 0 0":            "step 3: the clause [-9] follows neither",
		"1 0 d -1 2 0 d -1 -2 0 2 0 -2 0": "step 5: the clause [-2] follows neither",
	} {
		err := naive.Refutation(f, strings.NewReader(text), proof.Text)
		if (err == nil) != (want == "") || err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

// propagatesToConflict is unit propagation at its plainest.
func propagatesToConflict(clauses [][]cnf.Lit, holds []cnf.Lit) bool {
	isFalse := func(l cnf.Lit) bool { return slices.Contains(holds, l.Not()) }
	for progress := true; progress && !slices.ContainsFunc(holds, isFalse); {
		progress = false
		for _, clause := range clauses {
			switch open := slices.Compact(slices.DeleteFunc(slices.Sorted(slices.Values(clause)), isFalse)); {
			case len(open) == 0:
				return true
			case len(open) == 1 && !slices.Contains(holds, open[0]):
				holds, progress = append(holds, open[0]), true
			}
		}
	}
	return slices.ContainsFunc(holds, isFalse)
}

func TestRandomStepsAgainstPlainPropagation(t *testing.T) {
	accepted, refused := 0, 0
	for seed := range 400 {
		random := testkit.Rand(seed)
		f := gen.Random(random, 8, 18, 1, 2, 2, 2, 3, 3, 3, 3, 3)
		c, clauses := naive.New(f), slices.Collect(f.Clauses())
		apply := func(prefix string, clause []cnf.Lit) error {
			return c.Apply(strings.NewReader(prefix+strings.Trim(fmt.Sprint(clause), "[]")+" 0"), proof.Text)
		}
		for range 17 {
			clause := gen.RandomClause(random, 8, 1+random.IntN(3))
			if got, want := c.Implies(clause), propagatesToConflict(clauses, cnf.Negated(clause)); got != want {
				t.Fatalf("seed %d: %v implies %v = %v", seed, clauses, clause, got)
			}
			// A repeat of the first literal would open a witness.
			clause = append(clause[:1], slices.DeleteFunc(clause[1:], func(l cnf.Lit) bool { return l == clause[0] })...)
			if apply("", clause) == nil {
				before, after := new(cnf.Formula), new(cnf.Formula)
				for _, old := range clauses {
					before.Add(old...)
					after.Add(old...)
				}
				after.Add(clause...)
				if testkit.Satisfiable(before) && !testkit.Satisfiable(after) {
					t.Fatalf("seed %d: %v was accepted, and takes the last model from %v", seed, clause, clauses)
				}
				clauses = append(clauses, clause)
				accepted++
			} else {
				refused++
			}
			at := random.IntN(len(clauses))
			if err := apply("d ", clauses[at]); err != nil {
				t.Fatalf("seed %d: %v", seed, err)
			}
			clauses = slices.Delete(clauses, at, at+1)
		}
	}
	if accepted < 500 || refused < 500 {
		t.Errorf("only %d steps were accepted and %d refused", accepted, refused)
	}
}
