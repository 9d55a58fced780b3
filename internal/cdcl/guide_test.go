package cdcl

import (
	"math"
	"slices"
	"testing"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
)

// With no clauses and the seed 0, free decisions go from the highest variable down.
func TestGuidanceCoversThreeDecisionsAfterTheFirstFreeOne(t *testing.T) {
	windows := map[cnf.Var][][]int{
		8: {{1, 2}, {9, 8}, {-10, 3, -4}, {5}, {-9, 6}},
		9: {{1}},
	}
	for _, c := range []struct {
		assumed, want []int
		until, guided effort.Count
	}{
		{[]int{10}, []int{10, 9, 6, 5, 4, 8, 7, 3, 2, 1}, 1, 3},
		{[]int{-10, -10}, []int{-10, 9, 6, 5, 2, 8, 7, 4, 3, 1}, 1, 3},
		{nil, []int{10, 1, 9, 8, 7, 6, 5, 4, 3, 2}, 1, 1},
		{[]int{10}, []int{10, 9, 8, 7, 6, 5, 4, 3, 2, 1}, 0, 0},
	} {
		options := DefaultOptions()
		options.FocusedOrder = EVSIDS
		e := New(t.Context(), new(cnf.Formula), 10, options, nil)
		e.Guide(func(root cnf.Var, window []cnf.Lit) []cnf.Lit {
			for _, clause := range windows[root] {
				window = append(append(window, cnf.Clause(clause...)...), EndOfClause)
			}
			return window
		}, c.until)
		e.Assume(cnf.Clause(c.assumed...))
		e.Run(effort.Budget{Ticks: math.MaxInt64, Conflicts: math.MaxInt64})
		if !slices.Equal(e.Model(), cnf.Clause(c.want...)) || e.Stats().Guided != c.guided {
			t.Errorf("%+v: the trail is %v, with %d guided", c, e.Model(), e.Stats().Guided)
		}
	}
}
