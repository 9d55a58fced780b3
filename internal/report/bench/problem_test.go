package bench

import (
	"slices"
	"testing"

	"github.com/psat-solver/psat/internal/pb"
	"github.com/psat-solver/psat/internal/report/stats"
)

func TestOptimaAreHeldAgainstEachOther(t *testing.T) {
	optimum := func(cost pb.Weight) Run {
		return Run{Answer: stats.Optimum, Status: Solved, ModelChecked: true, Cost: &cost}
	}
	claimed := func(cost pb.Weight) Run { return Run{Answer: stats.Optimum, Status: Unchecked, Cost: &cost} }
	reached := func(cost pb.Weight) Run {
		return Run{Answer: stats.Satisfiable, Status: TimedOut, ModelChecked: true, Cost: &cost}
	}
	unsat := Run{Answer: stats.Unsatisfiable, Status: Solved}
	for i, c := range []struct {
		maximizes bool
		runs      []Run
		want      []Status
	}{
		{false, []Run{optimum(3), claimed(3), reached(4)}, []Status{Solved, Unchecked, TimedOut}},
		{true, []Run{optimum(3), claimed(3), reached(4)}, []Status{Wrong, Wrong, TimedOut}},
		{false, []Run{optimum(3), optimum(4)}, []Status{Solved, Wrong}},
		{false, []Run{optimum(3), claimed(2)}, []Status{Disputed, Disputed}},
		{false, []Run{unsat, claimed(2)}, []Status{Disputed, Disputed}},
		{false, []Run{unsat, claimed(2), reached(5)}, []Status{Wrong, Unchecked, TimedOut}},
	} {
		f := Formula{Maximizes: c.maximizes}
		for _, run := range c.runs {
			f.Runs = append(f.Runs, run)
			f.crossCheck()
		}
		if !slices.EqualFunc(f.Runs, c.want, func(r Run, s Status) bool { return r.Status == s }) {
			t.Errorf("case %d: got %+v, want %v", i, f.Runs, c.want)
		}
	}
}
