package portfolio

import (
	"bytes"
	"context"
	"errors"
	"slices"
	"strings"
	"testing"
	"time"

	"go.uber.org/goleak"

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
	"github.com/psat-solver/psat/worker"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func threads(n int) Config { return Config{Threads: n, Tuning: inprocess.DefaultOptions()} }

func endless() *cnf.Formula { return gen.Random(testkit.Rand(0), 240, 6000, 5) }

func conflicts(n effort.Count) worker.Call { return worker.Call{Conflicts: effort.AtMost(n)} }

func newSolver(t testing.TB, f *cnf.Formula, config Config) *Solver {
	t.Helper()
	s, err := New(f, config)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func solve(t testing.TB, s *Solver, call worker.Call) worker.Result {
	t.Helper()
	result, err := s.Solve(t.Context(), call)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func TestAnswersAndProofsAtAnyThreadCount(t *testing.T) {
	var imported, refuted, wonByOthers effort.Count
	for seed := range 300 {
		random := testkit.Rand(seed)
		small := seed%2 == 0
		f := testkit.Formula(random, map[bool]int{true: 20, false: 110}[small])
		var file bytes.Buffer
		format := testkit.Pick(random, proof.Binary, proof.Text)
		s := newSolver(t, f, Config{
			Threads: testkit.Pick(random, 1, 2, 3, 9), Seed: uint64(seed), NoShare: seed%7 == 0,
			Proof: proof.NewOutput(&file, format), Tuning: testkit.Tuning(random),
		})
		result := solve(t, s, worker.Call{})
		err := result.Model.Check(f, nil)
		if result.Verdict == cnf.Unsatisfiable {
			err = naive.Refutation(f, &file, format)
			refuted++
		}
		if err != nil || small && (result.Verdict == cnf.Satisfiable) != testkit.Satisfiable(f) {
			t.Fatalf("seed %d: answer %v: %v", seed, result.Verdict, err)
		}
		for _, report := range s.Reports() {
			imported += report.Imported
			if seed%7 == 0 && report.Imported+report.Exported > 0 {
				t.Fatalf("seed %d: sharing is off, but %+v", seed, report)
			}
		}
		wonByOthers += effort.Count(min(result.Winner, 1))
	}
	if imported < 20 || refuted < 20 || wonByOthers == 0 {
		t.Errorf("only %d imports, %d refutations and %d wins by later workers", imported, refuted, wonByOthers)
	}
}

func TestSolverOutlastsCallsAndChangesSize(t *testing.T) {
	for seed := range 60 {
		random := testkit.Rand(seed)
		f := gen.Random(random, 20, 70, 3)
		var file bytes.Buffer
		checker := naive.New(f)
		s := newSolver(t, f, Config{Threads: 1, Proof: proof.NewOutput(&file, proof.Binary), Tuning: testkit.Tuning(random)})
		for range 8 {
			size := 1 + random.IntN(4)
			if err := s.Resize(size); err != nil || len(s.Reports()) != size {
				t.Fatalf("%d workers, want %d: %v", len(s.Reports()), size, err)
			}
			assumptions := gen.RandomClause(random, f.UsedVars(), random.IntN(5))
			result := solve(t, s, worker.Call{Assumptions: assumptions})
			if err := checker.Apply(&file, proof.Binary); err != nil {
				t.Fatalf("seed %d: %v", seed, err)
			}
			if want := testkit.Satisfiable(f, assumptions...); want != (result.Verdict == cnf.Satisfiable) ||
				!want && !checker.Implies(cnf.Negated(result.Core)) {
				t.Fatalf("seed %d: under %v got %+v", seed, assumptions, result)
			}
		}
	}
}

func TestSparseVariablesKeepTheirNumbers(t *testing.T) {
	const a, b, c = 900_000_000, 7, 123_456
	f := gen.Of([]int{a, b, c}, []int{a, b, -c}, []int{a, -b}, []int{-a, c}, []int{-c, -b})
	var file bytes.Buffer
	config := threads(2)
	config.Proof = proof.NewOutput(&file, proof.Text)
	s := newSolver(t, f, config)
	if result := solve(t, s, worker.Call{Assumptions: cnf.Clause(-a)}); !slices.Equal(result.Core, cnf.Clause(-a)) {
		t.Errorf("got %+v", result)
	}
	if checker := naive.New(f); checker.Apply(&file, proof.Text) != nil || !checker.Implies(cnf.Clause(a)) {
		t.Error("the proof is not in the input's numbers")
	}
	if _, err := s.Solve(t.Context(), worker.Call{Assumptions: cnf.Clause(8)}); err == nil {
		t.Error("an assumption on an unknown variable was accepted")
	}
	if err := solve(t, s, worker.Call{}).Model.Check(f, cnf.Clause(a, -b, c)); err != nil {
		t.Error(err)
	}
}

func TestFurtherWorkersStartOnlyIfNeeded(t *testing.T) {
	easy := newSolver(t, gen.Queens(8), threads(4))
	if result := solve(t, easy, worker.Call{}); result.Winner != 0 || easy.Reports()[1].Ticks != 0 {
		t.Errorf("an easy formula woke a second worker: %+v", easy.Reports())
	}
	config := threads(4)
	config.Tuning.Workers.HeadStart = 5000
	hard := newSolver(t, endless(), config)
	if result := solve(t, hard, conflicts(200)); result.Verdict != cnf.Unknown || result.Winner != worker.NoWinner {
		t.Errorf("got %+v at the conflict limit", result)
	}
	for i, report := range hard.Reports() {
		if report.Conflicts != 200 {
			t.Errorf("worker %d had %d conflicts, want 200", i, report.Conflicts)
		}
	}
}

func TestALargeMixRunsEverySearchStrategy(t *testing.T) {
	config := threads(16)
	config.Deterministic = true
	s := newSolver(t, endless(), config)
	solve(t, s, conflicts(1000))
	for _, strategy := range []worker.Strategy{worker.Mixed, worker.EVSIDS, worker.Partial, worker.BCD} {
		if !slices.ContainsFunc(s.Reports(), func(r worker.Report) bool {
			return r.Strategy == strategy && (r.Guided > 0) == (strategy == worker.BCD)
		}) {
			t.Errorf("no %s worker in %+v", strategy, s.Reports())
		}
	}
}

func TestExactMixStartsAtOnce(t *testing.T) {
	config := threads(8)
	config.Mix = []worker.Strategy{worker.Partial, worker.EVSIDS, worker.Partial}
	s := newSolver(t, gen.Queens(4), config)
	var got []worker.Strategy
	for _, report := range s.Reports() {
		got = append(got, report.Strategy)
	}
	if _, over, _ := s.tryAlone(t.Context(), new(worker.Call)); !slices.Equal(got, config.Mix) || over || s.Reports()[0].Ticks > 0 {
		t.Errorf("got %v with a head start of %d", got, s.Reports()[0].Ticks)
	}
}

func TestWorkersDifferAndRunsRepeat(t *testing.T) {
	paths := func(seed uint64) (ticks []effort.Ticks) {
		config := threads(20)
		config.NoShare, config.Seed = true, seed
		s := newSolver(t, gen.Pigeonhole(10, 9), config)
		solve(t, s, conflicts(100))
		for _, report := range s.Reports() {
			ticks = append(ticks, report.Ticks)
		}
		return ticks
	}
	first := paths(0)
	if distinct := slices.Compact(slices.Sorted(slices.Values(first))); len(distinct) < len(first)-1 {
		t.Errorf("workers took the same paths: %v", first)
	}
	if !slices.Equal(first, paths(0)) || first[0] == paths(1)[0] {
		t.Error("the seed, and only the seed, should change a search")
	}
}

// withReplacement returns a solver for a hard formula, whose second worker is replaced by one made from another
// configuration.
func withReplacement(t testing.TB, input *cnf.Formula, replacement worker.Config) *Solver {
	config := threads(3)
	config.Tuning.Workers.HeadStart = 0
	s := newSolver(t, input, config)
	replacement.Strategy, replacement.Tuning = worker.Mixed, inprocess.DefaultOptions()
	s.workers[1] = worker.New(replacement, nil)
	return s
}

func TestFirstAnswerCancelsTheRest(t *testing.T) {
	s := withReplacement(t, endless(), worker.Config{Team: new(worker.Team), Input: solver.Input(gen.Pigeonhole(6, 5)), Search: cdcl.DefaultOptions()})
	if result := solve(t, s, worker.Call{}); result.Verdict != cnf.Unsatisfiable || result.Winner != 1 {
		t.Errorf("got %+v", result)
	}
}

func expectFailure(t *testing.T, s *Solver, want string) {
	t.Helper()
	for range 2 {
		result, err := s.Solve(t.Context(), worker.Call{})
		if err == nil || !strings.Contains(err.Error(), want) || result.Verdict != cnf.Unknown {
			t.Errorf("got answer %v and error %v, want only an error about %q", result.Verdict, err, want)
		}
	}
}

func TestWrongModelIsAnError(t *testing.T) {
	expectFailure(t, withReplacement(t, endless(), worker.Config{Team: new(worker.Team), Input: solver.Input(gen.Of([]int{1})), Search: cdcl.DefaultOptions()}),
		"worker 1: the model leaves clause")
}

func TestPanicIsAnError(t *testing.T) {
	shortVarMap := worker.Config{Team: new(worker.Team), Input: solver.Input(gen.Of([]int{1, 2})), Search: cdcl.DefaultOptions()}
	shortVarMap.Input.VarMap = cnf.VarMap{0}
	expectFailure(t, withReplacement(t, endless(), shortVarMap), "internal error in worker 1: runtime error")
}

type fullDisk struct{}

func (fullDisk) Write([]byte) (int, error) { return 0, errors.New("disk full") }

func TestUnwrittenProofIsAnError(t *testing.T) {
	config := threads(2)
	config.Proof = proof.NewOutput(fullDisk{}, proof.Text)
	expectFailure(t, newSolver(t, gen.Pigeonhole(4, 3), config), "disk full")
}

func TestEndedContextGivesNoAnswer(t *testing.T) {
	ctx, cancel := context.WithTimeout(t.Context(), 20*time.Millisecond)
	defer cancel()
	if result, err := newSolver(t, endless(), threads(4)).Solve(ctx, worker.Call{}); err != nil || result.Verdict != cnf.Unknown {
		t.Errorf("got %+v and %v", result, err)
	}
}

func TestThreadCountIsBounded(t *testing.T) {
	for _, n := range []int{0, worker.MaxThreads + 1} {
		if _, err := New(gen.Of(), threads(n)); err == nil {
			t.Errorf("%d threads were accepted", n)
		}
	}
}

// BenchmarkCancel cancels at moments spread over loading, simplifying and search, as a first answer would, and reports
// the longest wait for the workers to end.
func BenchmarkCancel(b *testing.B) {
	f, config := gen.Commutativity(250), threads(2)
	config.Techniques = inprocess.Default()
	var longest time.Duration
	for b.Loop() {
		for delay := 5 * time.Millisecond; delay < 6*time.Second; delay += delay / 4 {
			ctx, cancel := context.WithTimeout(b.Context(), delay)
			deadline, _ := ctx.Deadline()
			if _, err := newSolver(b, f, config).Solve(ctx, worker.Call{}); err != nil {
				b.Fatal(err)
			}
			longest = max(longest, time.Since(deadline))
			cancel()
		}
	}
	b.ReportMetric(float64(longest.Microseconds())/1000, "worst-ms")
}

func TestAnotherWorkerDoesCardinalityReasoningDuringPreprocessing(t *testing.T) {
	for seed := range 10 {
		config := threads(cardinalityWorker + 1)
		config.Techniques, config.Seed, config.Deterministic = inprocess.Default(), uint64(seed), seed%2 == 0
		s := newSolver(t, gen.Pigeonhole(21, 20), config)
		result := solve(t, s, conflicts(100_000))
		runs := func(id int) effort.Count {
			return s.Reports()[id].Simplifying.Techniques[inprocess.Cardinality].Runs
		}
		if result.Verdict != cnf.Unsatisfiable || runs(0) != 0 || runs(cardinalityWorker) != 1 {
			t.Fatalf("seed %d: %v, with %d runs on worker 0 and %d on the cardinality worker", seed, result.Verdict, runs(0), runs(cardinalityWorker))
		}
	}
}

func TestWorkersHelpWithPreprocessing(t *testing.T) {
	for _, set := range []inprocess.Set{inprocess.SetOf(inprocess.SimSweep), inprocess.SetOf(inprocess.BVA, inprocess.Subsume, inprocess.Eliminate)} {
		helped := 0
		// Without a deterministic clock, whether a worker comes in time to help is luck.
		for seed := range 12 {
			config := threads(2 + seed%4)
			config.Techniques, config.Deterministic = set, seed%2 == 0
			if helpers := helpersOnMiter(t, seed, config); config.Deterministic {
				helped += helpers
			}
		}
		if helped < 4 {
			t.Errorf("%v: workers helped %d times", set, helped)
		}
	}
}

// verify checks a refutation's proof, and for any other result the model.
func verify(f *cnf.Formula, result worker.Result, steps *bytes.Buffer) error {
	if result.Verdict == cnf.Unsatisfiable {
		return naive.Refutation(f, steps, proof.Binary)
	}
	return result.Model.Check(f, nil)
}

// helpersOnMiter checks the answer, and counts the workers that simplified for another.
func helpersOnMiter(t *testing.T, seed int, config Config) (helpers int) {
	random := testkit.Rand(seed)
	// A miter that lacks a clause may have a model.
	f, all := new(cnf.Formula), slices.Collect(gen.Miter(random, 8, 120, true).Clauses())
	lacking := random.IntN(3 * len(all))
	for i, clause := range all {
		if i != lacking {
			f.Add(clause...)
		}
	}
	var file bytes.Buffer
	config.Proof = proof.NewOutput(&file, proof.Binary)
	config.Tuning.Workers.HeadStart, config.Tuning.Workers.Period = 0, 500
	config.Tuning.Parts = options.Parts{Max: 16, MinClauses: 1, MaxShared: 1, SharedPerPart: 1, Bounds: 3, Divisor: 8}
	s := newSolver(t, f, config)
	result := solve(t, s, worker.Call{})
	if err := verify(f, result, &file); err != nil {
		t.Fatalf("%v, seed %d: answer %v: %v", config.Techniques, seed, result.Verdict, err)
	}
	for _, report := range s.Reports()[1:] {
		if report.Costs[worker.Simplifying].Ticks > 0 {
			helpers++
		}
	}
	return helpers
}
