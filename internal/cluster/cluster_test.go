package cluster_test

import (
	"slices"
	"testing"

	"github.com/psat-solver/psat/internal/checkpoint"
	"github.com/psat-solver/psat/internal/cluster"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/gen"
	"github.com/psat-solver/psat/internal/testkit"
)

func TestDealingIsCompleteAndFollowsTheEstimate(t *testing.T) {
	// One cube is half of the space, and 64 share the rest.
	f, cubes := gen.Random(testkit.Rand(0), 40, 200, 9), gen.Of([]int{1})
	for bits := range 64 {
		cube := cnf.Clause(-1)
		for v := range cnf.Var(6) {
			cube = append(cube, (v + 1).Lit(bits>>v&1 == 1))
		}
		cubes.Add(cube...)
	}
	var sizes, all []int
	for index := 1; index <= 4; index++ {
		own, err := cluster.Deal(t.Context(), f, cubes, checkpoint.Shard{Index: index, Count: 4})
		if err != nil {
			t.Fatal(err)
		}
		sizes, all = append(sizes, len(own)), append(all, own...)
	}
	slices.Sort(all)
	if len(all) != 65 || len(slices.Compact(all)) != 65 || !slices.Equal(sizes, []int{11, 18, 18, 18}) {
		t.Errorf("the shards get %v cubes", sizes)
	}
}

func TestOutlook(t *testing.T) {
	o := cluster.EstimateOf(
		cluster.Summary{Stage: cluster.Finished, Progress: checkpoint.Progress{Refuted: 1, Spent: 100}},
		cluster.Summary{Stage: cluster.Running, Progress: checkpoint.Progress{Refuted: 0.5, Spent: 100, Left: 200, Workers: 4}},
		cluster.Summary{Stage: cluster.Stopped, Progress: checkpoint.Progress{Spent: 50, Workers: 4}},
		cluster.Summary{},
	)
	// The mean cost is 200.
	if want := (cluster.Estimate{Refuted: 0.375, Work: 200 + 150 + 200, Time: 550.0 / 4}); o != want {
		t.Errorf("got %+v, want %+v", o, want)
	}
}

func TestNoOutlookFromTooLittle(t *testing.T) {
	for _, p := range []checkpoint.Progress{{Refuted: 1e-5, Spent: 1, Left: 1e5, Workers: 2}, {Refuted: 0.5, Spent: 1, Workers: 2}} {
		s := cluster.Summary{Stage: cluster.Running, Progress: p}
		if o := cluster.EstimateOf(s); s.Estimated() || o.Work != 0 || o.Time != 0 {
			t.Errorf("%+v gives %+v", p, o)
		}
	}
}
