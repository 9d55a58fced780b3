package check_test

import (
	"runtime"
	"slices"
	"testing"

	"github.com/psat-solver/psat/internal/check"
	"github.com/psat-solver/psat/internal/check/naive"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/gen"
	"github.com/psat-solver/psat/internal/proof"
	"github.com/psat-solver/psat/internal/testkit"
)

func lanes(f *cnf.Formula) (live *check.Live, first, second proof.Lane) {
	live = check.NewLive(f, check.LiveOptions{})
	first, second = live.NewLane(), live.NewLane()
	first.FollowInput()
	return live, first, second
}

func hashOf(numbers ...int) (hash proof.Hash) {
	for _, l := range cnf.Clause(numbers...) {
		hash += proof.HashOf(l)
	}
	return hash
}

func TestALaneImportsOnlyWhatWasPublished(t *testing.T) {
	live, first, second := lanes(gen.Of([]int{1, 2, 3}, []int{1, 2, -3}))
	first.Derive(cnf.Clause(1, 2), proof.Witness{}, nil)
	if second.Import(cnf.Clause(1, 2)) || live.Conclude(cnf.Clause(1, 2)) == nil {
		t.Error("a clause was taken before it was published")
	}
	first.Publish(cnf.Clause(2, 1), proof.Brief)
	if !second.Import(cnf.Clause(1, 2)) || second.Import(cnf.Clause(1)) || live.Conclude(cnf.Clause(1, 2)) != nil || live.Conclude(nil) == nil {
		t.Error("the pool does not hold just the published clause")
	}
	second.Publish(cnf.Clause(1), proof.Lasting)
	if live.Err() == nil || first.Import(cnf.Clause(1)) {
		t.Error("a clause that does not follow was published")
	}
}

func TestRedundantLemmasAreForOneLaneUntilItPublishes(t *testing.T) {
	f, either := gen.Of([]int{1, 2}, []int{-1, -2}), func(l int) proof.Witness { return proof.Witness{True: cnf.Clause(l)} }
	for name, misuse := range map[string]func(first, second proof.Lane){
		"a second lane": func(_, second proof.Lane) {
			second.FollowInput()
			second.Derive(cnf.Clause(2), either(-1), nil)
		},
		"a lane without the input": func(_, second proof.Lane) { second.Derive(cnf.Clause(2), either(-1), nil) },
		"after publishing": func(first, _ proof.Lane) {
			first.Publish(cnf.Clause(1), proof.Lasting)
			first.Derive(cnf.Clause(7), proof.Witness{}, nil)
		},
	} {
		live, first, second := lanes(f)
		first.Derive(cnf.Clause(1), either(-2), nil)
		must(t, live.Err())
		misuse(first, second)
		if live.Err() == nil {
			t.Errorf("%s passed", name)
		}
	}
	live, first, _ := lanes(f)
	first.Delete(cnf.Clause(-1, -2))
	first.Derive(cnf.Clause(1), proof.Witness{}, nil)
	first.Derive(cnf.Clause(2), proof.Witness{}, nil)
	if live.Err() == nil {
		t.Error("a deleted input clause was overlooked")
	}
	live, first, _ = lanes(f)
	first.Derive(cnf.Clause(1), either(-2), nil)
	first.Publish(cnf.Clause(1), proof.Lasting)
	if live.Conclude(cnf.Clause(1)) == nil {
		t.Error("a clause that only breaks a symmetry was taken to be implied")
	}
}

// Whatever the hints are, a lemma passes exactly if propagation shows it.
func TestHintsChangeNoVerdict(t *testing.T) {
	verdicts := map[bool]int{}
	for seed := range 2000 {
		random := testkit.Rand(seed)
		f := gen.Random(random, 7, 16, 2, 3, 3)
		live := check.NewLive(f, check.LiveOptions{NoRAT: true})
		lane := live.NewLane()
		lane.FollowInput()
		clauses, lemma := slices.Collect(f.Clauses()), gen.RandomClause(random, 7, 2)
		var hints []proof.Hash
		for range random.IntN(30) {
			var hash proof.Hash
			for _, l := range testkit.Pick(random, clauses...) {
				hash += proof.HashOf(l)
			}
			hints = append(hints, hash)
		}
		lane.Derive(lemma, proof.Witness{}, append(hints, testkit.Pick(random, nil, nil, []proof.Hash{hashOf(1, 2, 9)})...))
		want := naive.New(f).Implies(lemma)
		verdicts[want]++
		if (live.Err() == nil) != want {
			t.Fatalf("seed %d: %v gave %v", seed, lemma, live.Err())
		}
	}
	if min(verdicts[true], verdicts[false]) < 300 {
		t.Errorf("the verdicts were %v", verdicts)
	}
}

// The formula forbids all assignments of some variables, except perhaps one.
func TestACaseSplitMissesNoCase(t *testing.T) {
	for vars := 1; vars <= 11; vars++ {
		random := testkit.Rand(vars)
		var cases []cnf.Var
		for x := range cnf.Var(vars) {
			cases = append(cases, x)
		}
		for _, spared := range []int{-1, 0, 1<<vars - 1, random.IntN(1 << vars)} {
			f, all := new(cnf.Formula), new(cnf.Formula)
			for values := range 1 << vars {
				var clause []cnf.Lit
				for _, x := range cases {
					clause = append(clause, x.Lit(values>>x&1 == 0))
				}
				all.Add(clause...)
				if values != spared {
					f.Add(clause...)
				}
			}
			for _, schedule := range []*cnf.Formula{f, all} {
				live, lane, _ := lanes(f)
				lane.DeriveByCases(nil, cases, schedule)
				if err := live.Conclude(nil); (err == nil) != (spared < 0) {
					t.Errorf("%d variables, without the case %d: %v", vars, spared, err)
				}
			}
		}
	}
}

func TestALanesMemoryFollowsItsLiveClauses(t *testing.T) {
	const vars = 1000
	live, lane, _ := lanes(gen.Of([]int{1, 2}))
	random, hints := testkit.Rand(0), []proof.Hash{hashOf(1, 2)}
	churn := func() {
		for range 50_000 {
			lemma := cnf.Clause(1, 2, 3+random.IntN(vars), 3+vars+random.IntN(vars))
			lane.Derive(lemma, proof.Witness{}, hints)
			lane.Publish(lemma, proof.Brief)
			lane.Delete(lemma)
		}
	}
	heap := func() uint64 {
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return stats.HeapAlloc
	}
	churn()
	before := heap()
	for range 4 {
		churn()
	}
	if after := heap(); live.Err() != nil || after > before+1<<19 {
		t.Errorf("the heap grew from %d to %d bytes (%v)", before, after, live.Err())
	}
	runtime.KeepAlive(lane)
}
