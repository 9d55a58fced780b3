package cnf_test

import (
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/gen"
	"github.com/psat-solver/psat/internal/testkit"
)

func TestModelCheck(t *testing.T) {
	f := gen.Of([]int{1, 200}, []int{-1, -500})
	var model cnf.Model
	expect := func(assumptions []cnf.Lit, want string) {
		t.Helper()
		if err := model.Check(f, assumptions); (err == nil) != (want == "") || err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	expect(nil, "clause 1")
	model.Set(cnf.FromDIMACS(1))
	model.Set(cnf.FromDIMACS(500))
	expect(nil, "clause 2")
	model.Set(cnf.FromDIMACS(-500))
	expect(cnf.Clause(1, -7), "")
	expect(cnf.Clause(1, 7), "assumption 7")
}

func TestDenseRenumbersOnlySparseFormulas(t *testing.T) {
	gaps := gen.Of([]int{1, -900})
	if same, varMap := gaps.Dense(); same != gaps || varMap != nil {
		t.Error("a few gaps were worth a copy")
	}
	dense, varMap := gen.Of([]int{-1_000_000_000, 7}, []int{7, 50}).Dense()
	if got, want := numbersOf(dense), [][]int{{-3, 1}, {1, 2}}; !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
	if got := varMap.External(cnf.FromDIMACS(-3)).DIMACS(); got != -1_000_000_000 {
		t.Errorf("-3 stands for %d", got)
	}
	if _, found := varMap.Internal(cnf.FromDIMACS(8)); found {
		t.Error("found a variable that does not occur")
	}
}

func TestForksPartWaysAndReadBackwards(t *testing.T) {
	f := gen.Random(testkit.Rand(1), 9, 1000, 0, 1, 3)
	want := slices.Collect(f.Clauses())
	fork := f.Fork()
	f.Add(cnf.Clause(1, 2)...)
	fork.Add(cnf.Clause(-3)...)
	for formula, last := range map[*cnf.Formula][]cnf.Lit{f: cnf.Clause(1, 2), fork: cnf.Clause(-3)} {
		got := slices.Collect(formula.Backward())
		slices.Reverse(got)
		if !slices.EqualFunc(got, append(slices.Clip(want), last), slices.Equal) {
			t.Errorf("the formula that should end in %v ends in %v", last, got[len(got)-2:])
		}
	}
}

func TestModelsAndTablesAgreeWithAMapAtAnyDistance(t *testing.T) {
	for seed := range 20 {
		var (
			model cnf.Model
			table cnf.Table[cnf.Var]
		)
		random, want := testkit.Rand(seed), map[cnf.Var]bool{}
		for range 3000 {
			x := cnf.Var(random.IntN(1<<(10+random.IntN(21)))) % cnf.MaxVars
			value := random.IntN(4) > 0
			model.Set(x.Lit(value))
			if (table.Swap(x, uint32(x.Lit(value)&1^1)) == 1) != want[x] {
				t.Fatalf("seed %d: the table lost %d", seed, x)
			}
			want[x] = value
		}
		var listed []cnf.Var
		for i, word := range model.Words() {
			listed = slices.AppendSeq(listed, cnf.VarsOf(i, word))
		}
		for x, value := range want {
			if _, found := slices.BinarySearch(listed, x); !model.Holds(x.Lit(value)) || found != value {
				t.Fatalf("seed %d: the model lost %d", seed, x)
			}
		}
	}
}

func numbersOf(f *cnf.Formula) (clauses [][]int) {
	for clause := range f.Clauses() {
		var numbers []int
		for _, l := range clause {
			numbers = append(numbers, l.DIMACS())
		}
		clauses = append(clauses, numbers)
	}
	return clauses
}
