package cnf_test

import (
	"reflect"
	"strings"
	"testing"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/gen"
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
	if same, names := gaps.Dense(); same != gaps || names != nil {
		t.Error("a few gaps were worth a copy")
	}
	dense, names := gen.Of([]int{-1_000_000_000, 7}, []int{7, 50}).Dense()
	if got, want := numbersOf(dense), [][]int{{-3, 1}, {1, 2}}; !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
	if got := names.Outer(cnf.FromDIMACS(-3)).DIMACS(); got != -1_000_000_000 {
		t.Errorf("-3 stands for %d", got)
	}
	if _, found := names.Inner(cnf.FromDIMACS(8)); found {
		t.Error("found a variable that does not occur")
	}
}
