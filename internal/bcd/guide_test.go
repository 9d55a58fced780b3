package bcd_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/psat-solver/psat/internal/bcd/guide"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/gen"
)

func TestWindowsStartAtTheFirstBinaryClause(t *testing.T) {
	// In the guide's order, the first literals are 11 to 17, and then 18 and 19.
	large := gen.Of([]int{17, 1}, []int{16, 3, 4}, []int{15, 1}, []int{14, 2, 3}, []int{13, 5}, []int{12, 1, 2}, []int{11, 1, 5})
	d := inOrder(t, large, gen.Of([]int{19, 6, 7}, []int{18, 4}))
	varMap := make(cnf.VarMap, d.Vars())
	for x := range varMap {
		varMap[x] = cnf.Var(x + 100)
	}
	guide := guide.New(d, varMap)
	for number, want := range map[int]string{
		101: "[115 116 117 118 119]", 102: "[112 113 114 115 116 117]", 104: "[118 119]", 105: "[113 114 115 116 117 118]",
		106: "[119]", 108: "[]", 1: "[]", 500: "[]",
	} {
		var firsts []cnf.Lit
		for clause := range guide.Window(cnf.FromDIMACS(number).Var()) {
			firsts = append(firsts, clause[0])
		}
		if fmt.Sprint(firsts) != want {
			t.Errorf("the window of %d has %v, want %s", number, firsts, want)
		}
	}
}

func TestThresholds(t *testing.T) {
	for _, c := range []struct {
		name          string
		clauses, vars int
		want          [3]effort.Count
	}{
		// The sizes in Chen's table 1. Where two modes agree there, so do their times.
		{"korf-18", 207_000, 7178, [...]effort.Count{6e6, 5e5, 6e6}},
		{"group_mulr", 4_302_000, 1_052_071, [...]effort.Count{0, 3e4, 3e4}},
		{"52bits_12", 19_000, 872, [...]effort.Count{6e6, 5e5, 5e5}},
		{"aes_64_1", 2000, 276, [...]effort.Count{6e6, 5e5, 5e5}},
		{"grieu-vmpc-31", 104_000, 961, [...]effort.Count{6e6, 5e5, 0}},
		{"gss-22", 52_000, 9330, [...]effort.Count{6e6, 5e5, 6e6}},
		// The edges of the rules.
		{"", 3199, 1600, [...]effort.Count{6e6, 0, 0}},
		{"", 3200, 1600, [...]effort.Count{6e6, 5e5, 6e6}},
		{"", 450_000, 15_000, [...]effort.Count{6e6, 5e5, 6e6}},
		{"", 450_000, 15_001, [...]effort.Count{6e6, 5e5, 5e5}},
		{"", 1_500_000, 500_000, [...]effort.Count{6e6, 5e5, 5e5}},
		{"", 1_500_001, 500_000, [...]effort.Count{0, 5e5, 5e5}},
		{"", 5_000_000, 1_500_000, [...]effort.Count{0, 3e4, 3e4}},
		{"", 5_000_001, 1_000_000, [...]effort.Count{0, 0, 0}},
		{"", 4_000_000, 1_500_001, [...]effort.Count{0, 0, 0}},
	} {
		var got []effort.Count
		for _, name := range []string{"BCD1", "bcd2", "3"} {
			mode, err := guide.ParseMode(name)
			must(t, err)
			got = append(got, mode.Threshold(c.clauses, c.vars))
		}
		if !slices.Equal(got, c.want[:]) {
			t.Errorf("%+v: got %v", c, got)
		}
	}
}
