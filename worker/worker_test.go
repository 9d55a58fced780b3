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

func configFor(f *cnf.Formula, strategy worker.Strategy) worker.Config {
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
			config := worker.Config{Team: new(worker.Team), Input: solver.Input(f), Strategy: strategy, Search: testkit.Options(random), Tuning: tuning}
			config.Proof = output
			workers = append(workers, worker.New(config, hub.Join()))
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
	// What sets cnc apart is its membership of a cube tree.
	for _, strategy := range []worker.Strategy{worker.Mixed, worker.EVSIDS, worker.Partial, worker.BCD} {
		config := configFor(gen.Commutativity(9), strategy)
		config.Search.Tuning.PartialThreshold = 1
		w := worker.New(config, nil)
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
		config := configFor(f, worker.Mixed)
		config.Search.Modes, config.Search.Tuning.RephaseInterval, config.Tuning.Walk.Effort = cdcl.StableOnly, 50, share
		return run(t, worker.New(config, nil), worker.Call{Conflicts: effort.AtMost[effort.Count](1500)}).Verdict == cnf.Satisfiable
	}
	if with, without := solves(100), solves(0); !with || without {
		t.Errorf("solved with walks: %v; without: %v", with, without)
	}
}

// Cancellation is prompt because the context is looked at after every period.
func TestCancellationIsSeenWithinAPeriod(t *testing.T) {
	config := configFor(gen.Pigeonhole(12, 11), worker.Mixed)
	config.Tuning.Workers.Period = 1000
	w := worker.New(config, nil)
	result, err := w.Run(testkit.Countdown(t.Context(), 20), worker.Call{})
	if ticks := w.Report().Ticks; err != nil || result.Verdict != cnf.Unknown || ticks < 19_000 || ticks > 30_000 {
		t.Errorf("got %+v and %v after %d ticks, want about 20 periods", result, err, ticks)
	}
}

func TestExchangeDoesNotAllocate(t *testing.T) {
	if cdcl.Checked {
		t.Skip("the invariant checks make a long search too slow")
	}
	config := configFor(gen.Commutativity(12), worker.Mixed)
	config.Tuning.Workers.Period, config.Tuning.Walk.Effort = 2000, 0
	hub := share.NewHub(config.Tuning.Share, 0)
	a := worker.New(config, hub.Join())
	config.Search.Seed = 1
	b := worker.New(config, hub.Join())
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

// team returns the preprocessing worker, and another worker.
func team(f *cnf.Formula, tuning options.Values, set inprocess.Set, output *proof.Output) (preprocessor, other *worker.Worker) {
	config, hub := configFor(f, worker.Mixed), share.NewHub(tuning.Share, 0)
	config.Tuning, config.Search.Tuning, config.Techniques, config.Proof = tuning, tuning.Search, set, output
	config.Role = worker.SearchesEarly
	second := config
	config.Role, second.Search.Seed = worker.Preprocesses, 1<<63
	return worker.New(config, hub.Join()), worker.New(second, hub.Join())
}

func TestEarlySearchSharesNothingAndThenTakesThePreprocessedFormula(t *testing.T) {
	f, tuning := gen.Pigeonhole(10, 9), inprocess.DefaultOptions()
	tuning.Workers.HeadStart, tuning.Workers.Period, tuning.Share.MaxGlue = 0, 1000, 100
	preprocessor, early := team(f, tuning, inprocess.Default()&^inprocess.With(inprocess.Structural), nil)
	some := worker.Call{Conflicts: effort.AtMost[effort.Count](200)}
	run(t, early, some)
	if r := early.Report(); r.Conflicts != 200 || r.Exported+r.Imported > 0 || r.Simplifying.Ticks > 0 || r.Remaining != f.UsedVars() {
		t.Errorf("during early search: %+v", r)
	}
	run(t, preprocessor, some)
	run(t, early, some)
	r := early.Report()
	if r.Conflicts != 400 || r.Exported == 0 || r.Imported == 0 || r.Remaining != preprocessor.Report().Remaining || r.Remaining == f.UsedVars() {
		t.Errorf("after early search: %+v", r)
	}
	if r.Simplifying.Techniques[inprocess.BVA].Runs > 0 || preprocessor.Report().Simplifying.Techniques[inprocess.BVA].Runs != 1 {
		t.Error("variables may be added only once, by the preprocessing worker")
	}
}

// Workers take turns, so that each imports clauses on variables that it has eliminated.
func TestSimplifyingWorkersShareOneValidProof(t *testing.T) {
	var private, imported effort.Count
	for seed := range 300 {
		random := testkit.Rand(seed)
		f := testkit.Pick(random, testkit.Formula(random, 100), gen.Pigeonhole(6, 5), gen.Commutativity(4), gen.Miter(random, 12, 40, true))
		var file bytes.Buffer
		output := proof.NewOutput(&file, proof.Binary)
		preprocessor, other := team(f, testkit.Tuning(random), testkit.Techniques(random)&^inprocess.With(inprocess.OneShot), output)
		var result worker.Result
		for result.Verdict == cnf.Unknown {
			result = run(t, testkit.Pick(random, preprocessor, other), worker.Call{Conflicts: effort.AtMost[effort.Count](2)})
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

func TestProofHasThePreprocessedFormulaBeforeOthersDo(t *testing.T) {
	f := gen.Of([]int{1, 2, 3, 4}, []int{1, 2, 3, -4})
	var file bytes.Buffer
	config, checker, looks := configFor(f, worker.Mixed), naive.New(f), 0
	config.Techniques, config.Proof = inprocess.SetOf(inprocess.Subsume), proof.NewOutput(&file, proof.Binary)
	config.Role, config.Tuning.Workers.HeadStart = worker.Preprocesses, 0
	_, err := worker.New(config, nil).Run(spy{t.Context(), func() {
		if config.Newest() != nil {
			looks++
			if errors.Join(config.Proof.Flush(), checker.Apply(&file, proof.Binary)) != nil || !checker.Holds(cnf.Clause(1, 2, 3)) {
				t.Error("the preprocessed formula is published, and the proof lacks its clause")
			}
		}
	}}, worker.Call{})
	if err != nil || looks == 0 {
		t.Errorf("%d looks after publishing, and the error %v", looks, err)
	}
}
