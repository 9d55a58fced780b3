package cdcl_test

import (
	"testing"

	"github.com/psat-solver/psat/internal/cdcl"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/gen"
	"github.com/psat-solver/psat/internal/testkit"
)

func TestAssemblyAndGenericKernelTakeTheSamePath(t *testing.T) {
	if !cdcl.HasAssembly {
		t.Skip("this build has only the Go kernel")
	}
	t.Parallel()
	for seed := range 120 {
		random := testkit.Rand(seed)
		f := testkit.Pick(random, testkit.Formula(random, 120), testkit.Formula(random, 40),
			gen.Pigeonhole(7, 6), gen.Commutativity(4), gen.Random(random, 25, 1200, 5, 6, 9))
		options := testkit.Options(random)
		assembly, generic := cdcl.New(t.Context(), f, 0, options, nil), cdcl.New(t.Context(), f, 0, options, nil)
		generic.UseGenericKernel()
		for slice := range 1500 {
			if slice%50 == 49 && assembly.PropagateRoot() && generic.PropagateRoot() {
				assembly.ProbeClauses()
				generic.ProbeClauses()
			}
			// One tick ends a slice after every propagation.
			got, want := assembly.Run(ticks(1)), generic.Run(ticks(1))
			if got != want || assembly.Stats() != generic.Stats() || !assembly.SameMemory(generic) {
				t.Fatalf("seed %d, slice %d: the assembly is at\n%+v, and the generic kernel at\n%+v", seed, slice, assembly.Stats(), generic.Stats())
			}
			if got != cdcl.Paused {
				break
			}
		}
	}
}

func TestWarmSearchDoesNotAllocate(t *testing.T) {
	if cdcl.Checked {
		t.Skip("the invariant checks make a long search too slow")
	}
	for _, partial := range []bool{false, true} {
		options := cdcl.DefaultOptions()
		options.Partial, options.Tuning.PartialThreshold = partial, 2
		options.Tuning.ReduceInterval, options.Tuning.ModeInterval, options.Tuning.RephaseInterval = 50, 20, 20
		e := cdcl.New(t.Context(), gen.Commutativity(12), 0, options, nil)
		search := func(conflicts effort.Count) {
			for end := e.Stats().Conflicts + conflicts; e.Stats().Conflicts < end; {
				if e.Run(ticks(10_000)) != cdcl.Paused {
					t.Fatal("the formula is too easy")
				}
			}
		}
		search(30_000)
		before := e.Stats()
		// The clauses kept still grow slowly, so a buffer may double now and then. The average is rounded down, and any
		// regular cost would show.
		if allocations := testing.AllocsPerRun(20, func() { search(1000) }); allocations > 0 {
			t.Errorf("partial %v: %v allocations per 1000 conflicts", partial, allocations)
		}
		if after := e.Stats(); after.Reductions < before.Reductions+10 || after.ModeSwitches == before.ModeSwitches {
			t.Errorf("the measured stretch missed reductions or a change of mode: %+v", after)
		}
	}
}

func BenchmarkSearch(b *testing.B) {
	formulas := map[string]*cnf.Formula{
		"circuit":    gen.Commutativity(24),
		"random":     gen.Random(testkit.Rand(1), 400, 1800, 3),
		"pigeonhole": gen.Pigeonhole(13, 12),
	}
	for name, f := range formulas {
		for _, kernel := range []string{"default", "generic"} {
			b.Run(name+"/"+kernel, func(b *testing.B) {
				var propagations effort.Count
				for b.Loop() {
					e := cdcl.New(b.Context(), f, 0, cdcl.DefaultOptions(), nil)
					if kernel == "generic" {
						e.UseGenericKernel()
					}
					for status := cdcl.Paused; status == cdcl.Paused && e.Stats().Conflicts < 30_000; {
						status = e.Run(ticks(1 << 15))
					}
					propagations += e.Stats().Propagations
				}
				b.ReportMetric(float64(propagations)/b.Elapsed().Seconds(), "propagations/s")
			})
		}
	}
}
