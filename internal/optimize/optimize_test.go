package optimize

import (
	"context"
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/inprocess"
	"github.com/psat-solver/psat/internal/pb"
	"github.com/psat-solver/psat/internal/session"
	"github.com/psat-solver/psat/internal/testkit"
)

func shrunken(random *rand.Rand, threads int) Config {
	config := Config{Session: session.Library(threads)}
	solver := &config.Session.Solver
	solver.Seed, solver.Tuning = random.Uint64(), testkit.Tuning(random)
	solver.Techniques = testkit.Pick(random, inprocess.Default(), testkit.Techniques(random))
	testkit.ShrinkOptimizing(random, &solver.Tuning)
	return config
}

// judge compares a run, and all that it reports on the way, with a known optimum.
func judge(t *testing.T, name string, p *pb.Problem, config Config, want pb.Weight, feasible bool) *Optimizer {
	t.Helper()
	var last *Outcome
	config.Progress = func(now Outcome) {
		if feasible && p.Goal.Better(want, now.Bound) {
			t.Errorf("%s: the bound %d is past the optimum %d", name, now.Bound, want)
		}
		if value, err := p.Check(now.Model); now.HasModel() && (err != nil || value != now.Value) {
			t.Errorf("%s: a model of value %d has %d: %v", name, now.Value, value, err)
		}
		if last != nil && (p.Goal.Better(now.Bound, last.Bound) || last.HasModel() && p.Goal.Better(last.Value, now.Value)) {
			t.Errorf("%s: the bounds went from %d and %d to %d and %d", name, last.Bound, last.Value, now.Bound, now.Value)
		}
		last = &now
	}
	o := New(p, config)
	got, err := o.Run(t.Context())
	switch {
	case err != nil:
		t.Fatalf("%s: %v", name, err)
	case !feasible && got.Status != Infeasible:
		t.Fatalf("%s: the status is %d, but there is no model", name, got.Status)
	case feasible && (got.Status != Optimal || got.Value != want || got.Bound != want || last.Value != want):
		t.Fatalf("%s: the status is %d, with %d and the bound %d; the optimum is %d", name, got.Status, got.Value, got.Bound, want)
	}
	return o
}

// effects counts what the techniques have done in a run.
func effects(o *Optimizer, counts map[string]effort.Count) {
	if o.team == nil {
		return
	}
	for _, m := range o.team.members {
		counts["imports"] += m.report.Load().Imported
		if m.walker != nil && m.walker.spentAtBest > 0 {
			counts["walks"]++
		}
		for _, s := range m.searches {
			if c, is := s.(*coreSearch); is && c.search != nil {
				stats := c.search.Stats
				counts["cores"] += stats.Cores
				counts["shrunk"] += stats.Shrunk
				counts["exhausted"] += stats.Exhausted
				counts["cliques"] += stats.Cliques
				counts["hardened"] += stats.Hardened
			}
			if b, is := s.(*branchSearch); is && b.search != nil {
				counts[fmt.Sprint("pruned by ", b.bounds)] += b.search.Prunings
			}
		}
	}
}

func seeds(all int) int {
	if testing.Short() {
		return all / 4
	}
	return all
}

func TestEveryMixAgainstBruteForce(t *testing.T) {
	counts := map[string]effort.Count{}
	provers := slices.DeleteFunc(Methods(), func(m Method) bool { return m == Walk })
	for seed := range seeds(800) {
		random := testkit.Rand(seed)
		p := testkit.Problem(random, 11)
		want, feasible := testkit.Optimum(p)
		mixes := [][]Method{nil, {testkit.Pick(random, provers...), testkit.Pick(random, Methods()...), testkit.Pick(random, Methods()...)}}
		for _, method := range provers {
			mixes = append(mixes, []Method{method})
		}
		for _, mix := range mixes {
			config := shrunken(random, testkit.Pick(random, 1, 2, 5, 12))
			config.Methods = mix
			config.Session.Solver.Deterministic = random.IntN(2) == 0
			config.Session.Solver.NoShare = random.IntN(8) == 0
			config.Session.Proof.Certify = random.IntN(12) == 0
			effects(judge(t, fmt.Sprintf("seed %d, methods %v", seed, mix), p, config, want, feasible), counts)
		}
	}
	for _, effect := range []string{"imports", "walks", "cores", "shrunk", "exhausted", "cliques", "hardened", "pruned by 1", "pruned by 2", "pruned by 3"} {
		if counts[effect] < 5 {
			t.Errorf("%s: only %d times", effect, counts[effect])
		}
	}
}

// Deep trees, long counts and groups that merge need more variables than brute force can take. Here the methods judge
// each other, and the proof checker judges the first.
func TestMethodsAgreeOnLargerProblems(t *testing.T) {
	for seed := range seeds(160) {
		random := testkit.Rand(seed)
		p := testkit.Problem(random, 18)
		config := Config{Session: session.Library(1), Methods: []Method{Improve}}
		config.Session.Proof.Certify = pb.Total(pb.Linearize(p).Objective) < 1000
		first, err := New(p, config).Run(t.Context())
		if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		for _, mix := range [][]Method{{Lookahead}, {LP}, {Core, Walk, Core, Branch}} {
			config := shrunken(random, 1)
			config.Methods = mix
			config.Session.Solver.Deterministic = true
			config.Session.Solver.Tuning.Workers.Period = 300
			judge(t, fmt.Sprintf("seed %d, methods %v", seed, mix), p, config, first.Value, first.HasModel())
		}
	}
}

func TestDeterministicRunsRepeat(t *testing.T) {
	for seed := range seeds(100) {
		var first []Outcome
		for range 3 {
			random := testkit.Rand(seed)
			p := testkit.Problem(random, 18)
			config := shrunken(random, 5)
			config.Session.Solver.Deterministic = true
			config.Ticks = testkit.Pick(random, effort.AtMost[effort.Ticks](3000), effort.AtMost[effort.Ticks](100_000))
			var told []Outcome
			config.Progress = func(o Outcome) { told = append(told, o) }
			last, err := New(p, config).Run(t.Context())
			told = append(told, last)
			if first == nil {
				first = told
			}
			if err != nil || !reflect.DeepEqual(first, told) {
				t.Fatalf("seed %d: %v; one run told of\n%v\nand another of\n%v", seed, err, first, told)
			}
		}
	}
}

func TestAStoppedRunKeepsItsBestModel(t *testing.T) {
	stopped := 0
	for seed := range 100 {
		random := testkit.Rand(seed)
		p := testkit.Problem(random, 11)
		want, _ := testkit.Optimum(p)
		ctx, cancel := context.WithCancel(t.Context())
		config := shrunken(random, 3)
		var told Outcome
		config.Progress = func(o Outcome) {
			if o.HasModel() {
				told = o
				cancel()
			}
		}
		got, err := New(p, config).Run(ctx)
		cancel()
		if err != nil || got.HasModel() != told.HasModel() || got.Value != told.Value || got.Status == Optimal && got.Value != want {
			t.Fatalf("seed %d: %v; got %v after %v", seed, err, got, told)
		}
		if got.Status == Feasible {
			stopped++
		}
	}
	if stopped < 10 {
		t.Errorf("only %d runs were stopped", stopped)
	}
}

func pigeonhole(pigeons, holes, room int) *pb.Problem {
	p := &pb.Problem{Clauses: new(cnf.Formula), Vars: pigeons * holes, Constraints: make([]pb.Constraint, pigeons+holes)}
	for v := range p.Vars {
		pigeon, hole := &p.Constraints[v/holes], &p.Constraints[pigeons+v%holes]
		pigeon.Relation, pigeon.Bound = pb.AtLeast, 1
		hole.Relation, hole.Bound = pb.AtMost, pb.Weight(room)
		_, _ = pigeon.Sum.Add(1, cnf.Var(v).Pos()), hole.Sum.Add(1, cnf.Var(v).Pos())
	}
	return p
}

func TestCountingRefutesPigeonholesWithoutSearch(t *testing.T) {
	for _, room := range []int{1, 3} {
		o := judge(t, "too many", pigeonhole(20*room+1, 20, room), Config{Session: session.Library(1)}, 0, false)
		if reports := o.Reports(); len(reports) > 0 {
			t.Errorf("room for %d: %d workers were needed", room, len(reports))
		}
		judge(t, "just enough", pigeonhole(20*room, 20, room), Config{Session: session.Library(1)}, 0, true)
	}
}

// A wrong bound stands for any fault in the team's reasoning.
func TestCertifyingCatchesAFalseOptimum(t *testing.T) {
	p := &pb.Problem{Clauses: new(cnf.Formula), Vars: 1, Goal: pb.Minimize}
	_ = p.Objective.Add(5, cnf.Var(0).Neg())
	config := Config{Session: session.Library(1), Start: new(cnf.Model)}
	config.Session.Proof.Certify = true
	o := New(p, config)
	o.known.lower = 5
	if got, err := o.Run(t.Context()); got.Status == Optimal || err == nil {
		t.Errorf("the status is %d, and the error %v", got.Status, err)
	}
}
