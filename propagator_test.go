package psat_test

import (
	"context"
	"errors"
	"strings"
	"testing"

	"github.com/psat-solver/psat"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/gen"
)

// A scripted propagator has a function for some of the calls.
type scripted struct {
	psat.BasePropagator
	propagate func() psat.Lit
	reason    []psat.Lit
	clause    func() ([]psat.Lit, psat.ClauseKind)
	check     func([]psat.Lit) bool
}

func (p scripted) Propagate() psat.Lit {
	if p.propagate == nil {
		return 0
	}
	return p.propagate()
}

func (p scripted) Reason(psat.Lit) []psat.Lit { return p.reason }

func (p scripted) NextClause() ([]psat.Lit, psat.ClauseKind) {
	if p.clause == nil {
		return nil, psat.NoClause
	}
	return p.clause()
}

func (p scripted) CheckModel(model []psat.Lit) bool { return p.check == nil || p.check(model) }

func (p scripted) factory(*psat.Search) psat.Propagator { return p }

func always(l psat.Lit) func() psat.Lit { return func() psat.Lit { return l } }

func TestABrokenPropagatorIsAnErrorUntilItIsReplaced(t *testing.T) {
	for want, factory := range map[string]func(*psat.Search) psat.Propagator{
		"7, whose variable is not observed": scripted{propagate: always(7)}.factory,
		"is no literal":                     scripted{clause: func() ([]psat.Lit, psat.ClauseKind) { return []psat.Lit{1, 0}, psat.Permanent }}.factory,
		"lacks that literal":                scripted{propagate: always(-1)}.factory,
		"has 2, which was not false":        scripted{propagate: always(-1), reason: []psat.Lit{-1, 2}}.factory,
		"out of luck":                       scripted{check: func([]psat.Lit) bool { panic("out of luck") }}.factory,
		"returned nil":                      func(*psat.Search) psat.Propagator { return nil },
	} {
		s := guarded(t, new(cnf.Formula), psat.Options{})
		must(t, errors.Join(s.Add(1), s.Observe(1, 2), s.Connect(factory)))
		for range 2 {
			if _, err := s.Solve(t.Context()); !errors.Is(err, psat.ErrPropagator) || !strings.Contains(err.Error(), want) {
				t.Errorf("got %v, want %s", err, want)
			}
		}
		must(t, s.Connect(nil))
		expect(t, s, psat.Satisfiable)
	}
}

func TestAPropagatorThatNeverRunsDryCanBeCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	s := guarded(t, new(cnf.Formula), psat.Options{})
	must(t, errors.Join(s.Observe(1), s.Connect(scripted{propagate: func() psat.Lit { cancel(); return 1 }}.factory)))
	if _, err := s.Solve(ctx); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestOnlyPermanentClausesOutlastAPropagator(t *testing.T) {
	s := guarded(t, new(cnf.Formula), psat.Options{Threads: 1})
	left := []psat.ClauseKind{psat.NoClause, psat.Forgettable, psat.Permanent}
	var search *psat.Search
	p := scripted{check: func([]psat.Lit) bool { return false }, clause: func() ([]psat.Lit, psat.ClauseKind) {
		kind, x := left[len(left)-1], psat.Var(10+len(left))
		left = left[:max(1, len(left)-1)]
		search.Observe(x)
		return []psat.Lit{x.Pos()}, kind
	}}
	must(t, s.Connect(func(own *psat.Search) psat.Propagator {
		search = own
		return p
	}))
	expect(t, s, psat.Unsatisfiable)
	if _, err := s.Minimize(t.Context(), nil, nil); !errors.Is(err, psat.ErrMisuse) || s.Vars() != 13 {
		t.Errorf("Minimize gave %v, and there are %d variables", err, s.Vars())
	}
	must(t, s.Connect(nil))
	expect(t, s, psat.Satisfiable, -12)
	expect(t, s, psat.Unsatisfiable, -13)
	if err := guarded(t, new(cnf.Formula), psat.Options{Certify: true}).Connect(p.factory); !errors.Is(err, psat.ErrMisuse) {
		t.Errorf("with Certify, Connect gave %v", err)
	}
}

func TestNoWorkerWinsWithAVetoedModel(t *testing.T) {
	// A formula with symmetries and many easy models tempts every technique that does not search.
	f := gen.Queens(7)
	for seed := range uint64(3) {
		s := guarded(t, f, psat.Options{Threads: 4, Seed: seed})
		for x := range psat.Var(60) {
			must(t, s.Observe(x+1))
		}
		must(t, s.Connect(scripted{check: func([]psat.Lit) bool { return false }}.factory))
		must(t, s.SetLimits(psat.Limits{Conflicts: 3000}))
		result, err := s.Solve(t.Context(), guard)
		stats, _ := s.Stats()
		if result.Status == psat.Satisfiable || err != nil && !errors.Is(err, psat.ErrLimit) || stats.Workers != 4 {
			t.Errorf("seed %d: got %v and %v with %d workers", seed, result.Status, err, stats.Workers)
		}
	}
}
