package walk

import (
	"context"
	"slices"
	"testing"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/testkit"
)

// planted returns ternary clauses on distinct variables, each with a positive literal.
func planted(seed, vars, clauses int) *cnf.Formula {
	f, random := new(cnf.Formula), testkit.Rand(seed)
	for f.Len() < clauses {
		var clause []cnf.Lit
		for _, v := range random.Perm(vars)[:3] {
			clause = append(clause, cnf.Var(v).Lit(len(clause) == 0 || random.IntN(3) == 0))
		}
		f.Add(clause...)
	}
	return f
}

func falseUnder(f *cnf.Formula, lits []cnf.Lit) (count int) {
	for clause := range f.Clauses() {
		if !slices.ContainsFunc(clause, func(l cnf.Lit) bool { return lits[l.Var()] == l }) {
			count++
		}
	}
	return count
}

func TestCountsAndBestMatchARecount(t *testing.T) {
	const vars = 20
	w := New(1)
	for seed := range 30 {
		f := planted(seed, vars, 120)
		f.Add(cnf.Clause(-1, -2)...)
		w.Start(t.Context(), vars, f.Clauses(), cnf.Var.Neg)
		fewest := falseUnder(f, w.current)
		for range 60 {
			w.Run(1)
			now := falseUnder(f, w.current)
			fewest = min(fewest, now)
			if best, broken := w.Best(); len(w.broken) != now || broken != fewest || falseUnder(f, best) != fewest {
				t.Fatalf("seed %d: %d false and %d at best, want %d and %d", seed, len(w.broken), broken, now, fewest)
			}
			breaks := make([]uint32, vars)
			for clause := range f.Clauses() {
				holding := slices.DeleteFunc(slices.Clone(clause), func(l cnf.Lit) bool { return w.current[l.Var()] != l })
				if len(holding) == 1 {
					breaks[holding[0].Var()]++
				}
			}
			if !slices.Equal(breaks, w.breaks) {
				t.Fatalf("seed %d: break counts %v, want %v", seed, w.breaks, breaks)
			}
		}
	}
}

func TestFindsModelsOfLooseFormulas(t *testing.T) {
	w := New(1)
	for seed := range 4 {
		f := planted(seed, 500, 1700)
		w.Start(t.Context(), 500, f.Clauses(), cnf.Var.Neg)
		w.Run(20_000_000)
		if best, _ := w.Best(); falseUnder(f, best) != 0 {
			t.Errorf("seed %d: %d clauses are still false", seed, falseUnder(f, best))
		}
	}
}

func TestStartStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, ok := New(1).Start(ctx, 10, planted(1, 10, 10).Clauses(), cnf.Var.Neg); ok {
		t.Error("Start ran on after its context had ended")
	}
}
