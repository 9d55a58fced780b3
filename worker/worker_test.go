package worker_test

import (
	"bytes"
	"context"
	"errors"
	"io"
	"testing"

	"github.com/psat-solver/psat/internal/cdcl"
	"github.com/psat-solver/psat/internal/check/naive"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/gen"
	"github.com/psat-solver/psat/internal/inprocess"
	"github.com/psat-solver/psat/internal/options"
	"github.com/psat-solver/psat/internal/proof"
	"github.com/psat-solver/psat/internal/solver"
	"github.com/psat-solver/psat/internal/testkit"
	"github.com/psat-solver/psat/share"
	"github.com/psat-solver/psat/worker"
)

func specFor(f *cnf.Formula, strategy worker.Strategy) worker.Config {
	return worker.Config{Team: new(worker.Team), Input: solver.Input(f), Strategy: strategy, Search: cdcl.DefaultOptions(), Tuning: inprocess.DefaultOptions()}
}

func run(t *testing.T, w *worker.Worker, call worker.Call) worker.Result {
	t.Helper()
	result, err := w.Run(t.Context(), call)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

// Workers take turns, so the interleaving repeats for a seed.
func TestWorkersShareOneValidProof(t *testing.T) {
	var walks, imported, refuted effort.Count
	for seed := range 400 {
		random := testkit.Rand(seed)
		f, tuning := testkit.Formula(random, testkit.Pick(random, 22, 90)), testkit.Tuning(random)
		var file bytes.Buffer
		output, hub := proof.NewOutput(&file, proof.Binary), share.NewHub(tuning.Share, 0)
		var workers []*worker.Worker
		for _, strategy := range worker.Strategies() {
			spec := worker.Config{Team: new(worker.Team), Input: solver.Input(f), Strategy: strategy, Search: testkit.Options(random), Tuning: tuning}
			spec.Proof = output
			workers = append(workers, worker.New(spec, hub.Join()))
		}
		var result worker.Result
		for result.Verdict == cnf.Unknown {
			result = run(t, testkit.Pick(random, workers...), worker.Call{Ticks: effort.AtMost[effort.Ticks](200)})
		}
		if result.Verdict == cnf.Unsatisfiable {
			refuted++
		}
		if err := errors.Join(output.Flush(), verify(f, result, &file)); err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		walks += workers[0].Report().Walks
		imported += workers[0].Report().Imported
	}
	if walks < 20 || imported < 20 || refuted < 20 {
		t.Errorf("only %d walks, %d imports and %d refutations", walks, imported, refuted)
	}
}

func TestStrategiesDifferAsNamed(t *testing.T) {
	paths := map[effort.Ticks]bool{}
	// What sets cnc apart is its seat at a tree.
	for _, strategy := range []worker.Strategy{worker.Mixed, worker.EVSIDS, worker.Partial, worker.BCD} {
		spec := specFor(gen.Commutativity(9), strategy)
		spec.Search.Tuning.PartialThreshold = 1
		w := worker.New(spec, nil)
		run(t, w, worker.Call{Conflicts: effort.AtMost[effort.Count](300)})
		r := w.Report()
		if r.Conflicts != 300 || (r.PartialBacktracks > 0) != (strategy == worker.Partial) || (r.Guided > 0) != (strategy == worker.BCD) || paths[r.Ticks] {
			t.Errorf("%s: %+v", strategy, r)
		}
		paths[r.Ticks] = true
	}
}

func TestLocalSearchHandsOverItsModel(t *testing.T) {
	if cdcl.Checked {
		t.Skip("the invariant checks make a formula of this size too slow")
	}
	// Search alone is lost on a random formula of this size.
	f := gen.Random(testkit.Rand(1), 2000, 8000, 3)
	solves := func(share float64) bool {
		spec := specFor(f, worker.Mixed)
		spec.Search.Modes, spec.Search.Tuning.RephaseInterval, spec.Tuning.Walk.Effort = cdcl.StableOnly, 50, share
		return run(t, worker.New(spec, nil), worker.Call{Conflicts: effort.AtMost[effort.Count](1500)}).Verdict == cnf.Satisfiable
	}
	if with, without := solves(100), solves(0); !with || without {
		t.Errorf("solved with walks: %v; without: %v", with, without)
	}
}

// Cancellation is prompt because the context is looked at after every period.
func TestCancellationIsSeenWithinAPeriod(t *testing.T) {
	spec := specFor(gen.Pigeonhole(12, 11), worker.Mixed)
	spec.Tuning.Workers.Period = 1000
	w := worker.New(spec, nil)
	result, err := w.Run(testkit.Countdown(t.Context(), 20), worker.Call{})
	if ticks := w.Report().Ticks; err != nil || result.Verdict != cnf.Unknown || ticks < 19_000 || ticks > 30_000 {
		t.Errorf("got %+v and %v after %d ticks, want about 20 periods", result, err, ticks)
	}
}

func TestExchangeDoesNotAllocate(t *testing.T) {
	if cdcl.Checked {
		t.Skip("the invariant checks make a long search too slow")
	}
	spec := specFor(gen.Commutativity(12), worker.Mixed)
	spec.Tuning.Workers.Period, spec.Tuning.Walk.Effort = 2000, 0
	hub := share.NewHub(spec.Tuning.Share, 0)
	a := worker.New(spec, hub.Join())
	spec.Search.Seed = 1
	b := worker.New(spec, hub.Join())
	turns := func() {
		for _, w := range [...]*worker.Worker{a, b} {
			run(t, w, worker.Call{Ticks: effort.AtMost[effort.Ticks](50_000)})
		}
	}
	for range 40 {
		turns()
	}
	before := b.Report().Imported
	if allocations := testing.AllocsPerRun(40, turns); allocations > 0 || b.Report().Imported == before {
		t.Errorf("%v allocations in 50 periods, with %d imports", allocations, b.Report().Imported-before)
	}
}

// team returns the maker of the common formula, and another worker.
func team(f *cnf.Formula, tuning options.Values, set inprocess.Set, output *proof.Output) (maker, other *worker.Worker) {
	spec, hub := specFor(f, worker.Mixed), share.NewHub(tuning.Share, 0)
	spec.Tuning, spec.Search.Tuning, spec.Techniques, spec.Proof = tuning, tuning.Search, set, output
	spec.Role = worker.SearchesEarly
	second := spec
	spec.Role, second.Search.Seed = worker.Preprocesses, 1<<63
	return worker.New(spec, hub.Join()), worker.New(second, hub.Join())
}

func TestScoutSharesNothingAndThenTakesTheCommonFormula(t *testing.T) {
	f, tuning := gen.Pigeonhole(10, 9), inprocess.DefaultOptions()
	tuning.Workers.HeadStart, tuning.Workers.Period, tuning.Share.MaxGlue = 0, 1000, 100
	maker, scout := team(f, tuning, inprocess.Default()&^inprocess.With(inprocess.Structural), nil)
	some := worker.Call{Conflicts: effort.AtMost[effort.Count](200)}
	run(t, scout, some)
	if r := scout.Report(); r.Conflicts != 200 || r.Exported+r.Imported > 0 || r.Simplifying.Ticks > 0 || r.Remaining != f.UsedVars() {
		t.Errorf("while scouting: %+v", r)
	}
	run(t, maker, some)
	run(t, scout, some)
	r := scout.Report()
	if r.Conflicts != 400 || r.Exported == 0 || r.Imported == 0 || r.Remaining != maker.Report().Remaining || r.Remaining == f.UsedVars() {
		t.Errorf("after scouting: %+v", r)
	}
	if r.Simplifying.Techniques[inprocess.BVA].Runs > 0 || maker.Report().Simplifying.Techniques[inprocess.BVA].Runs != 1 {
		t.Error("variables may be added only once, by the maker")
	}
}

// Workers take turns, so that each imports clauses on variables that it has dropped.
func TestSimplifyingWorkersShareOneValidProof(t *testing.T) {
	var private, imported effort.Count
	for seed := range 300 {
		random := testkit.Rand(seed)
		f := testkit.Pick(random, testkit.Formula(random, 100), gen.Pigeonhole(6, 5), gen.Commutativity(4), gen.Miter(random, 12, 40, true))
		var file bytes.Buffer
		output := proof.NewOutput(&file, proof.Binary)
		maker, other := team(f, testkit.Tuning(random), testkit.Provable(random), output)
		var result worker.Result
		for result.Verdict == cnf.Unknown {
			result = run(t, testkit.Pick(random, maker, other), worker.Call{Conflicts: effort.AtMost[effort.Count](2)})
		}
		if err := errors.Join(output.Flush(), verify(f, result, &file)); err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		private += other.Report().Simplifying.Techniques[inprocess.Eliminate].Found
		imported += other.Report().Imported
	}
	if private < 100 || imported < 100 {
		t.Errorf("only %d private eliminations and %d imports", private, imported)
	}
}

func verify(f *cnf.Formula, result worker.Result, steps io.Reader) error {
	if result.Verdict == cnf.Satisfiable {
		return errors.Join(result.Model.Check(f, nil), naive.New(f).Apply(steps, proof.Binary))
	}
	return naive.Refutation(f, steps, proof.Binary)
}

// spy calls a function at each look at the context.
type spy struct {
	context.Context
	look func()
}

func (s spy) Err() error {
	s.look()
	return s.Context.Err()
}

func TestProofHasTheCommonFormulaBeforeOthersDo(t *testing.T) {
	f := gen.Of([]int{1, 2, 3, 4}, []int{1, 2, 3, -4})
	var file bytes.Buffer
	spec, checker, looks := specFor(f, worker.Mixed), naive.New(f), 0
	spec.Techniques, spec.Proof = inprocess.SetOf(inprocess.Subsume), proof.NewOutput(&file, proof.Binary)
	spec.Role, spec.Tuning.Workers.HeadStart = worker.Preprocesses, 0
	_, err := worker.New(spec, nil).Run(spy{t.Context(), func() {
		if spec.Preprocessed() != nil {
			looks++
			if errors.Join(spec.Proof.Flush(), checker.Apply(&file, proof.Binary)) != nil || !checker.Holds(cnf.Clause(1, 2, 3)) {
				t.Error("the common formula is out, and the proof lacks its clause")
			}
		}
	}}, worker.Call{})
	if err != nil || looks == 0 {
		t.Errorf("%d looks after publishing, and the error %v", looks, err)
	}
}
