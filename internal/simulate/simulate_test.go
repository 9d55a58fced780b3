package simulate_test

import (
	"context"
	"slices"
	"sync"
	"testing"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/gen"
	"github.com/psat-solver/psat/internal/inprocess"
	"github.com/psat-solver/psat/internal/simulate"
	"github.com/psat-solver/psat/internal/testkit"
)

func plan(ctx context.Context, f *cnf.Formula, inputs int) *simulate.Simulation {
	limits := inprocess.DefaultOptions().Simulate
	limits.Inputs, limits.Budget = inputs, 1000
	dense, varMap := f.Dense()
	return simulate.New(dense, varMap, simulate.Progress{}, limits, effort.Until(ctx))
}

// satisfiable runs the whole simulation on some goroutines, and checks each model.
func satisfiable(t *testing.T, f *cnf.Formula, simulation *simulate.Simulation, runners int, budget effort.Ticks) bool {
	t.Helper()
	var (
		group    sync.WaitGroup
		mutex    sync.Mutex
		verdicts = map[cnf.Verdict]int{}
	)
	for range runners {
		group.Go(func() {
			for runner := simulation.Runner(); simulation.Open(); {
				verdict, model, _ := runner.Run(budget)
				if err := model.Check(f, nil); verdict == cnf.Satisfiable && err != nil {
					t.Errorf("%v\n%s", err, testkit.DIMACS(t, f))
				}
				mutex.Lock()
				verdicts[verdict]++
				mutex.Unlock()
			}
		})
	}
	group.Wait()
	if min(1, verdicts[cnf.Satisfiable])+verdicts[cnf.Unsatisfiable] != 1 {
		t.Fatalf("the verdicts are %v", verdicts)
	}
	return verdicts[cnf.Satisfiable] > 0
}

// thinned drops some clauses, which leaves gates with one side, and holes in their tables.
func thinned(seed int, f *cnf.Formula) *cnf.Formula {
	random, thin := testkit.Rand(seed), new(cnf.Formula)
	rarity := testkit.Pick(random, 5, 30, 1000)
	for clause := range f.Clauses() {
		if random.IntN(rarity) > 0 {
			thin.Add(clause...)
		}
	}
	return thin
}

func TestSimulationAgreesWithBruteForce(t *testing.T) {
	answers := map[bool]int{}
	for seed := range 3000 {
		random := testkit.Rand(seed)
		f := thinned(seed, testkit.Pick(random,
			testkit.Formula(random, 18), gen.Structured(random, 12, 6), gen.Miter(random, 4+random.IntN(6), 1+random.IntN(4), true)))
		mixed := gen.Shuffled(random, f, testkit.Pick(random, 1, 2, 10_000))
		simulation := plan(t.Context(), mixed, 18)
		if simulation == nil {
			continue
		}
		got := satisfiable(t, mixed, simulation, 1+seed%3, testkit.Pick[effort.Ticks](random, 0, 300, 1<<30))
		if !got && testkit.Satisfiable(f) {
			t.Fatalf("seed %d: refuted a formula with a model", seed)
		}
		answers[got]++
	}
	if answers[true] < 500 || answers[false] < 500 {
		t.Errorf("too few answers: %v", answers)
	}
}

// lock forbids each assignment but the key, by a clause of its own.
func lock(bits cnf.Var, key int) *cnf.Formula {
	f := new(cnf.Formula)
	for wrong := range 1 << bits {
		var clause []cnf.Lit
		for v := range bits {
			clause = append(clause, v.Lit(wrong>>v&1 == 0))
		}
		if wrong != key {
			f.Add(clause...)
		}
	}
	return f
}

func TestNoBatchIsLeftOut(t *testing.T) {
	const bits, stride = 12, 117
	for key := 0; key < 1<<bits; key += stride {
		f := lock(bits, key)
		simulation := plan(t.Context(), f, bits)
		if simulation.Inputs() < bits-1 || !satisfiable(t, f, simulation, 1+key%2, simulation.Cost()*effort.Ticks(key%5)/4) {
			t.Fatalf("key %d was missed, with %d inputs", key, simulation.Inputs())
		}
	}
}

func TestAMultipliersInputsAreFoundInAnyOrder(t *testing.T) {
	const bits = 8
	for seed := range 10 {
		f := gen.Shuffled(testkit.Rand(seed), gen.Commutativity(bits), 1)
		if simulation := plan(t.Context(), f, 2*bits+2); simulation == nil || satisfiable(t, f, simulation, 2, 1000) {
			t.Errorf("seed %d: no plan, or a model", seed)
		}
		if plan(t.Context(), f, bits) != nil {
			t.Errorf("seed %d: a plan with half the inputs", seed)
		}
	}
}

func TestEdgeFormulas(t *testing.T) {
	for _, f := range []*cnf.Formula{gen.Of(), gen.Of([]int{}), gen.Of([]int{1}, []int{-1}), gen.Of([]int{2, -2}), gen.Of([]int{3, 3}, []int{-3, 1, 1})} {
		if satisfiable(t, f, plan(t.Context(), f, 1), 1, 0) != testkit.Satisfiable(f) {
			t.Errorf("wrong on %v", slices.Collect(f.Clauses()))
		}
	}
}

func TestPlanningKeepsToItsBudgetAndCanBeCancelled(t *testing.T) {
	f, limits := gen.VanDerWaerden(3, 12, 135), inprocess.DefaultOptions().Simulate
	meter := effort.Until(t.Context())
	if simulate.New(f, nil, simulate.Progress{}, limits, meter) != nil || meter.Spent() > (limits.Budget+2)*effort.Ticks(f.Literals()) {
		t.Errorf("a plan, or %d ticks for %d literals", meter.Spent(), f.Literals())
	}
	circuit := gen.Commutativity(8)
	for pauses := 0; ; pauses++ {
		left := pauses
		meter.Start(100, func() bool { left--; return left >= 0 })
		if simulation := simulate.New(circuit, nil, simulate.Progress{}, limits, meter); (simulation == nil) != (left < 0) {
			t.Fatalf("with %d pauses, %d are left, and the simulation is %v", pauses, left, simulation)
		} else if simulation != nil {
			return
		}
	}
}

func TestSBoxesAreSimulated(t *testing.T) {
	answers, narrow := map[bool]int{}, 0
	for seed := range 150 {
		random := testkit.Rand(seed)
		width := 4 + seed%2
		f := gen.Cipher(random, width, 4, 2*width-random.IntN(2))
		if seed%3 == 0 {
			f = thinned(seed, f)
		}
		mixed := gen.Shuffled(random, f, 1)
		simulation := plan(t.Context(), f, 20)
		if simulation == nil {
			continue
		}
		got := satisfiable(t, f, simulation, 1, 1000)
		if got != testkit.Satisfiable(f) {
			t.Fatalf("seed %d: the answer is %v", seed, got)
		}
		if other := plan(t.Context(), mixed, 20); other != nil && satisfiable(t, mixed, other, 1, 1000) != got {
			t.Fatalf("seed %d: shuffling changes the answer", seed)
		}
		answers[got]++
		if simulation.Inputs() <= 2*width {
			narrow++
		}
	}
	if answers[true] < 20 || answers[false] < 20 || narrow < 80 {
		t.Errorf("the answers are %v, and %d plans had only the key as inputs", answers, narrow)
	}
}

func TestWideGatesFollowFromTheirInputs(t *testing.T) {
	const inputs, width = 12, 8
	for seed := range 20 {
		random, f := testkit.Rand(seed), new(cnf.Formula)
		f.Declare(inputs)
		for range 14 {
			var lits []cnf.Lit
			for _, v := range random.Perm(f.Vars())[:width] {
				lits = append(lits, cnf.Var(v).Pos())
			}
			table := make([]int, 1<<width)
			for i := range table {
				table[i] = random.IntN(2)
			}
			gen.AddFunction(random, f, lits, table, 1)
		}
		for v := inputs; v < f.Vars(); v += 1 + seed%2 {
			f.Add(cnf.Var(v).Pos())
		}
		if simulation := plan(t.Context(), f, inputs); simulation == nil || satisfiable(t, f, simulation, 1, 1000) != testkit.Satisfiable(f) {
			t.Errorf("seed %d: no plan, or a wrong answer", seed)
		}
	}
}

func TestASimulationResumesWithTheEarlierInputs(t *testing.T) {
	const bits, key = 13, 5000
	f, limits := lock(bits, key), inprocess.DefaultOptions().Simulate
	// The first input follows from a unit, so a new plan would do without it.
	f.Add(cnf.Var(0).Neg())
	earlier := simulate.Progress{Inputs: []cnf.Var{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12}}
	for earlier.Batches = 1; earlier.Batches < 1<<bits/512; earlier.Batches++ {
		simulation := simulate.New(f, nil, earlier, limits, effort.Until(t.Context()))
		now := simulation.Progress()
		if !simulation.Resumed() || !slices.Equal(now.Inputs, earlier.Inputs) || now.Batches != earlier.Batches&^1 {
			t.Fatalf("%+v was resumed as %+v", earlier, now)
		}
		if found := satisfiable(t, f, simulation, 1, 0); found != (now.Batches*512 <= key) {
			t.Errorf("after %d batches, found is %v", now.Batches, found)
		}
	}
}
