package psat_test

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"sync"
	"testing"

	"github.com/psat-solver/psat"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/gen"
	"github.com/psat-solver/psat/internal/testkit"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestRandomPhasesVaryWithTheSeedAndTheCall(t *testing.T) {
	// Only Gaussian elimination solves these constraints.
	parities, random := new(cnf.Formula), testkit.Rand(0)
	for range 280 {
		gen.AddParity(parities, gen.RandomClause(random, 300, 5), false)
	}
	for name, f := range map[string]*cnf.Formula{"no clauses": new(cnf.Formula), "easy": gen.Random(testkit.Rand(0), 60, 100, 3), "queens": gen.Queens(14), "parity": parities} {
		models := map[string]bool{}
		for seed := range uint64(4) {
			s := guarded(t, f, psat.Options{Seed: seed, RandomPhases: true, Threads: 1})
			must(t, s.Add(guard))
			for range 2 {
				models[fmt.Sprint(slices.Collect(expect(t, s, psat.Satisfiable).Model.Lits())[:200])] = true
			}
		}
		if len(models) != 8 {
			t.Errorf("%s: only %d models differ", name, len(models))
		}
	}
}

// A watcher records the decisions of its search.
type watcher struct {
	psat.BasePropagator
	search    *psat.Search
	decisions []psat.Lit
}

func (w *watcher) NotifyAssignment(lits []psat.Lit) {
	for _, l := range lits {
		if w.search.IsDecision(l) {
			w.decisions = append(w.decisions, l)
		}
	}
}

func TestDecisionsFollowAssumptionsThenPreferencesThenTheOrder(t *testing.T) {
	s, w := guarded(t, gen.Of([]int{1, 2, 3, 4, 5, 6}, []int{-4, 5}), psat.Options{}), new(watcher)
	must(t, errors.Join(s.Observe(1, 2, 3, 4, 5, 6, guard.Var()), s.Prefer(-6), s.DecideFirst(4, 5, -1, 3, -2)))
	must(t, s.Connect(func(search *psat.Search) psat.Propagator {
		w.search = search
		return w
	}))
	expect(t, s, psat.Satisfiable, guard)
	if want := []psat.Lit{guard, -6, 4, -1, 3, -2}; !slices.Equal(w.decisions, want) {
		t.Errorf("it decided %v", w.decisions)
	}
}

func TestClonesGoTheirOwnWaysAtOnce(t *testing.T) {
	var proof bytes.Buffer
	s := guarded(t, gen.Queens(8), psat.Options{Proof: &proof, Certify: true})
	must(t, s.Prefer(5))
	expect(t, s, psat.Satisfiable, guard)
	written := proof.Len()
	var solving sync.WaitGroup
	for square := psat.Lit(1); square <= 4; square++ {
		clone, err := s.Clone()
		must(t, err)
		solving.Go(func() {
			err := clone.Add(square)
			with, withErr := clone.Solve(t.Context(), guard)
			against, againstErr := clone.Solve(t.Context(), guard, 5)
			if errors.Join(err, withErr, againstErr) != nil || !with.Model.Holds(square) || against.Status != psat.Unsatisfiable || clone.Vars() != s.Vars() {
				t.Errorf("square %d: %v and %v", square, with.Status, against.Status)
			}
		})
	}
	must(t, s.Add(-1))
	solving.Wait()
	if proof.Len() != written || !expect(t, s, psat.Satisfiable, guard).Model.Holds(5) {
		t.Error("a clone has changed its original")
	}
}
