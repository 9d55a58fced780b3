package session

import (
	"bytes"
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"math/rand/v2"
	"slices"
	"testing"

	"go.uber.org/goleak"
	"pgregory.net/rapid"

	"github.com/psat-solver/psat/internal/check/naive"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/format/stream"
	"github.com/psat-solver/psat/internal/gen"
	"github.com/psat-solver/psat/internal/inprocess"
	"github.com/psat-solver/psat/internal/options"
	"github.com/psat-solver/psat/internal/proof"
	"github.com/psat-solver/psat/internal/testkit"
	"github.com/psat-solver/psat/portfolio"
	"github.com/psat-solver/psat/worker"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// A trial makes random calls on one session, and judges each by an oracle.
type trial struct {
	*Session
	// script has the clauses that are yet to be added.
	script [][]cnf.Lit
	vars   []cnf.Var
	proof  *bytes.Buffer
	seen   *tally
}

// A tally shows that the trials reach what they are for.
type tally struct{ restored, cubes, woken, cancelled, cores, refuted, learnt effort.Count }

func (r *trial) satisfiable(t *rapid.T, assumptions ...cnf.Lit) bool {
	f := r.formula.Fork()
	for _, l := range assumptions {
		f.Add(l)
	}
	if f.UsedVars() <= 20 {
		return testkit.Satisfiable(f)
	}
	fresh, err := portfolio.New(f, portfolio.Config{Threads: 1, Tuning: inprocess.DefaultOptions()})
	must(t, err)
	result, err := fresh.Solve(t.Context(), worker.Call{})
	must(t, err)
	return result.Verdict == cnf.Satisfiable
}

func must(t *rapid.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func (r *trial) lits(t *rapid.T, label string, least, most int) []cnf.Lit {
	one := rapid.Custom(func(t *rapid.T) cnf.Lit {
		return rapid.SampledFrom(r.vars).Draw(t, "variable").Lit(rapid.Bool().Draw(t, "sign"))
	})
	return rapid.SliceOfN(one, least, most).Draw(t, label)
}

func (r *trial) addScripted(t *rapid.T) {
	n := min(len(r.script), rapid.SampledFrom([]int{1, 5, 30, 100}).Draw(t, "clauses"))
	for _, clause := range r.script[:n] {
		r.formula.Add(clause...)
	}
	r.script = r.script[n:]
}

func (r *trial) solve(t *rapid.T) {
	call := worker.Call{Assumptions: r.lits(t, "assumed", 0, 4)}
	if rapid.IntRange(0, 3).Draw(t, "hinted") == 3 {
		call.Phases, call.Preferred = r.lits(t, "phases", 0, 5), r.lits(t, "preferred", 0, 5)
	}
	var learnt []cnf.Lit
	call.Listener = worker.Listener{LearntSize: 3, Learnt: func(clause []cnf.Lit) { learnt = slices.Clone(clause) }}
	result, err := r.Solve(t.Context(), call)
	must(t, err)
	if learnt != nil {
		r.seen.learnt++
		if len(learnt) > 3 || r.satisfiable(t, cnf.Negated(learnt)...) {
			t.Fatalf("it learnt %v", learnt)
		}
	}
	if result.Verdict == cnf.Satisfiable {
		must(t, result.Model.Check(r.formula, call.Assumptions))
		r.checkPreferences(t, call, result.Model)
		return
	}
	failed := Failed(call.Assumptions, result.Core)
	if slices.ContainsFunc(result.Core, func(l cnf.Lit) bool { return !slices.Contains(failed, l) }) || r.satisfiable(t, failed...) {
		t.Fatalf("%v is no core of %v", result.Core, call.Assumptions)
	}
	if len(failed) > 0 {
		r.seen.cores++
	} else if r.proof != nil {
		r.seen.refuted++
		must(t, naive.Refutation(r.formula, bytes.NewReader(r.proof.Bytes()), proof.Binary))
	}
}

func (r *trial) checkPreferences(t *rapid.T, call worker.Call, model cnf.Model) {
	before := slices.Clone(call.Assumptions)
	for _, l := range call.Preferred {
		if !model.Holds(l) && r.satisfiable(t, append(before, l)...) {
			t.Fatalf("%v could be true with %v", l, before)
		}
		before = append(before, l.Var().Lit(model.Holds(l.Var().Pos())))
	}
}

// interrupt cancels a call at some poll, or limits it.
func (r *trial) interrupt(t *rapid.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	call, polls := worker.Call{Assumptions: r.lits(t, "assumed", 0, 3)}, rapid.IntRange(0, 300).Draw(t, "polls")
	if rapid.Bool().Draw(t, "limited") {
		call.Ticks = effort.AtMost(effort.Ticks(10 * polls))
	}
	call.Listener.Poll = func() {
		polls--
		if polls < 0 {
			cancel()
		}
	}
	switch result, err := r.Solve(ctx, call); {
	case errors.Is(err, context.Canceled) || errors.Is(err, ErrLimit):
		r.seen.cancelled++
	case err != nil || (result.Verdict == cnf.Satisfiable) != r.satisfiable(t, call.Assumptions...):
		t.Fatalf("got %v, %v", result.Verdict, err)
	}
}

func (r *trial) minimise(t *rapid.T) {
	assumed := r.lits(t, "assumed", 0, 7)
	core, err := r.MinimalCore(t.Context(), worker.Call{Assumptions: assumed})
	if errors.Is(err, ErrSatisfiable) && r.satisfiable(t, assumed...) {
		return
	}
	must(t, err)
	want := Failed(assumed, assumed)
	for i := len(want) - 1; i >= 0; i-- {
		if without := slices.Delete(slices.Clone(want), i, i+1); !r.satisfiable(t, without...) {
			want = without
		}
	}
	if !slices.Equal(core, want) || r.satisfiable(t, core...) {
		t.Fatalf("the core of %v is %v, not %v", assumed, want, core)
	}
}

func (r *trial) enumerate(t *rapid.T) {
	var vars []cnf.Var
	for _, l := range r.lits(t, "shown", 0, 3) {
		vars = append(vars, l.Var())
	}
	found := map[int]int{}
	for model, err := range r.Fork().Models(t.Context(), slices.Values(vars), worker.Call{}) {
		must(t, errors.Join(err, model.Check(r.formula, nil)))
		values := 0
		for i, x := range vars {
			if model.Holds(x.Pos()) {
				values |= 1 << i
			}
		}
		found[values]++
	}
	for values := range 1 << len(vars) {
		var cube []cnf.Lit
		for i, x := range vars {
			cube = append(cube, x.Lit(values>>i&1 != 0))
		}
		if found[values] > 1 || (found[values] == 1) != r.satisfiable(t, cube...) {
			t.Fatalf("%v was listed %d times", cube, found[values])
		}
	}
}

func (r *trial) imply(t *rapid.T) {
	assumed := r.lits(t, "assumed", 0, 4)
	got, consistent, err := r.Implied(assumed)
	must(t, err)
	want := slices.Clone(assumed)
	falsified := func(l cnf.Lit) bool { return slices.Contains(want, l.Not()) }
	conflict := slices.ContainsFunc(want, falsified)
	for before := -1; before < len(want) && !conflict; {
		before = len(want)
		for clause := range r.formula.Clauses() {
			open := slices.DeleteFunc(Failed(clause, clause), falsified)
			conflict = conflict || len(open) == 0
			if len(open) == 1 && !slices.Contains(want, open[0]) {
				want = append(want, open[0])
			}
		}
	}
	slices.Sort(got)
	slices.Sort(want)
	if consistent == conflict || consistent && !slices.Equal(got, slices.Compact(want)) {
		t.Fatalf("%v implies %v, %v; expected %v, %v", assumed, got, consistent, want, !conflict)
	}
}

func newTrial(random *rand.Rand, seen *tally) *trial {
	f := testkit.Pick(random,
		func() *cnf.Formula { return testkit.Formula(random, 16) },
		func() *cnf.Formula { return testkit.Formula(random, 70) },
		func() *cnf.Formula { return gen.Structured(random, 8, 30) },
		func() *cnf.Formula { return gen.Miter(random, 7, 25, true) },
		func() *cnf.Formula { return gen.Parities(random, 18, 3, 3, random.IntN(2) == 0) },
		func() *cnf.Formula { return gen.Masked(random, gen.Parities(random, 12, 3, 3, false)) },
	)()
	if random.IntN(3) == 0 {
		f = gen.Shuffled(random, f, testkit.Pick(random, 1, 3, 70_000))
	}
	r := &trial{script: slices.Collect(f.Clauses()), vars: []cnf.Var{cnf.Var(f.Vars()), cnf.Var(f.Vars() + 2)}, seen: seen}
	for _, l := range slices.Concat(r.script...) {
		if !slices.Contains(r.vars, l.Var()) {
			r.vars = append(r.vars, l.Var())
		}
	}
	random.Shuffle(len(r.vars), func(i, j int) { r.vars[i], r.vars[j] = r.vars[j], r.vars[i] })
	settings := portfolio.Config{
		Threads: testkit.Pick(random, 1, 1, 2, 3, 6), Seed: random.Uint64(), LazyWorkers: random.IntN(4) > 0, Deterministic: random.IntN(3) > 0,
		Techniques: testkit.Pick(random, testkit.Techniques(random), inprocess.Default(), inprocess.Default(), 0), Tuning: testkit.Tuning(random),
	}
	if random.IntN(8) == 0 {
		settings.Mix = []worker.Strategy{worker.CNC, worker.Walk, worker.BCD}
	}
	settings.Modes = portfolio.Incremental
	config := Config{Solver: settings}
	if random.IntN(2) == 0 {
		r.proof = new(bytes.Buffer)
		config.Proof.Create = func() (io.WriteCloser, error) { return stream.NopCloser{Writer: r.proof}, nil }
	}
	r.Session = New(new(cnf.Formula), config)
	first := len(r.script) * random.IntN(10) / 10
	for _, clause := range r.script[:first] {
		r.formula.Add(clause...)
	}
	r.script = r.script[first:]
	return r
}

func TestCallSequences(t *testing.T) {
	var seen tally
	property := func(t *rapid.T) {
		r := newTrial(testkit.Rand(rapid.Int().Draw(t, "seed")), &seen)
		t.Repeat(map[string]func(*rapid.T){
			"add":       func(t *rapid.T) { r.formula.Add(r.lits(t, "clause", 2, 5)...) },
			"script":    r.addScripted,
			"solve":     r.solve,
			"again":     r.solve,
			"interrupt": r.interrupt,
			"minimise":  r.minimise,
			"enumerate": r.enumerate,
			"imply":     r.imply,
		})
		for i, report := range r.Reports() {
			seen.restored, seen.cubes = seen.restored+report.Simplifying.Restored, seen.cubes+report.CubesRefuted
			if i > 0 {
				seen.woken += report.Conflicts
			}
		}
	}
	// Unless flags say otherwise, every run is the same.
	for name, value := range map[string]string{"rapid.seed": "1", "rapid.checks": map[bool]string{false: "600", true: "150"}[testing.Short()]} {
		if f := flag.Lookup(name); f.Value.String() == f.DefValue {
			_ = f.Value.Set(value)
		}
	}
	rapid.Check(t, property)
	lacking := func() bool {
		return min(seen.restored, seen.woken, seen.cancelled, seen.cores, seen.refuted, seen.learnt) == 0
	}
	// What a sequence reaches depends on timing too, so more are drawn while something is lacking.
	for batch := 1; batch < 10 && lacking(); batch++ {
		if err := flag.Set("rapid.seed", fmt.Sprint(1000*batch)); err != nil {
			t.Fatal(err)
		}
		rapid.Check(t, property)
	}
	t.Logf("%+v", seen)
	if lacking() {
		t.Errorf("something was never reached: %+v", seen)
	}
}

// Once a formula has been simplified, easy calls on its eliminated variables must cost what they touch. A pass over the
// clauses would show in the ticks of inprocessing.
func TestEasyCallsMakeNoPassAndWakeNobody(t *testing.T) {
	random, f := testkit.Rand(1), new(cnf.Formula)
	const chains, length = 2000, 8
	for x := range cnf.Var(chains * length) {
		if x%length != 0 {
			f.Add((x - 1).Neg(), x.Pos())
		}
	}
	hard := cnf.Var(f.Vars()).Pos()
	for clause := range gen.Random(random, 100, 600, 3).Clauses() {
		f.Add(hard.Not(), hard+2+clause[0], hard+2+clause[1], hard+2+clause[2])
	}
	settings := portfolio.Config{Threads: 1, LazyWorkers: true, Techniques: inprocess.Default(), Tuning: inprocess.DefaultOptions()}
	settings.Tuning.Workers.HeadStart, settings.Tuning.Workers.EasyConflicts = 0, 20
	settings.Tuning.Side.EagerLiterals = 0
	s := incremental(f, settings)
	if result, err := s.Solve(t.Context(), worker.Call{Assumptions: []cnf.Lit{hard}}); result.Verdict != cnf.Unsatisfiable {
		t.Fatal(result, err)
	}
	before := s.Reports()[0].Simplifying
	if err := s.solver.Resize(4); err != nil || before.Techniques[inprocess.Eliminate].Found < chains {
		t.Fatal(err, before)
	}
	const calls = 300
	for range calls {
		clause := gen.RandomClause(random, chains*length, 3)
		f.Add(clause[:2]...)
		if _, err := s.Solve(t.Context(), worker.Call{Assumptions: []cnf.Lit{hard.Not(), clause[2]}}); err != nil {
			t.Fatal(err)
		}
	}
	after := s.Reports()[0].Simplifying
	if after.Techniques != before.Techniques || after.Restored == 0 || after.Ticks-before.Ticks > calls*10*length || len(s.Reports()) != 1 {
		t.Errorf("%d workers; from %+v to %+v", len(s.Reports()), before, after)
	}
}

func TestNoTechniqueTakesAName(t *testing.T) {
	for seed := range 30 {
		random := testkit.Rand(seed)
		f := testkit.Pick(random, gen.Masked(random, gen.Parities(random, 20, 3, 3, false)), gen.Pigeonhole(9, 9))
		settings := portfolio.Config{Mix: []worker.Strategy{worker.Mixed}, Techniques: inprocess.All, Tuning: inprocess.DefaultOptions()}
		settings.Tuning.Workers.HeadStart = 0
		s, fresh := incremental(f, settings), cnf.Var(f.Vars())
		first, err := s.Solve(t.Context(), worker.Call{})
		for range 20 {
			call := worker.Call{}
			for x := range cnf.Var(30) {
				call.Assumptions = append(call.Assumptions, (fresh + x).Lit(random.IntN(2) == 0))
			}
			if result, again := s.Solve(t.Context(), call); err != nil || again != nil || result.Verdict != first.Verdict {
				t.Fatalf("seed %d: new variables changed the answer from %v to %v: %v, %v", seed, first.Verdict, result.Verdict, err, again)
			}
		}
	}
}

func TestAnothersAnswerLetsTheFirstRoundFinish(t *testing.T) {
	overtaken := 0
	for seed := range 20 {
		settings := portfolio.Config{Threads: 3, Deterministic: true, LazyWorkers: true, Tuning: inprocess.DefaultOptions()}
		settings.Techniques = inprocess.Default() &^ inprocess.With(inprocess.BetweenSlices)
		settings.Tuning.Workers.HeadStart, settings.Tuning.Workers.EasyConflicts, settings.Tuning.Workers.Period = 0, 1, 1000
		settings.Tuning.Delay, settings.Tuning.Inprocess.Period = options.Delay{Max: 1000, Divisor: 1}, 1000
		s := incremental(gen.Random(testkit.Rand(seed), 80, 400, 3), settings)
		result, err := s.Solve(t.Context(), worker.Call{})
		if err != nil {
			t.Fatal(err)
		}
		if result.Winner > 0 && s.Reports()[0].Simplifying.Ticks > 0 {
			overtaken++
			if s.Reports()[0].Simplifying.Techniques[inprocess.Compact].Runs == 0 {
				t.Errorf("seed %d: the round was cut short", seed)
			}
		}
	}
	if overtaken == 0 {
		t.Error("the first worker always won")
	}
}

func incremental(f *cnf.Formula, settings portfolio.Config) *Session {
	settings.Modes = portfolio.Incremental
	return New(f, Config{Solver: settings})
}
