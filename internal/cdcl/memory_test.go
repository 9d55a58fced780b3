package cdcl

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/gen"
	"github.com/psat-solver/psat/internal/sys/mem"
)

func TestClausesBeyondTheOffsetsAreRefusedBeforeAnyIsStored(t *testing.T) {
	e, clause := New(t.Context(), new(cnf.Formula), 1, DefaultOptions(), nil), make([]cnf.Lit, 1<<20)
	defer func() {
		if err, _ := recover().(error); !errors.Is(err, mem.ErrTooLarge) || cap(e.arena.words) > len(clause) {
			t.Errorf("got %v, with an arena of %d words", err, cap(e.arena.words))
		}
	}()
	e.Load(t.Context(), func(yield func([]cnf.Lit, cnf.Header) bool) {
		for i := 0; i < 1<<12 && yield(clause, 0); {
			i++
		}
	})
}

func TestAPoolIsDefragmentedBeforeItsOffsetsRunOut(t *testing.T) {
	const needed = mem.MaxWords / 4 * 3
	if !worthDefragmenting(needed, mem.MaxWords/10*9) || worthDefragmenting(needed, mem.MaxWords/10*8) || worthDefragmenting(800, 1000) || !worthDefragmenting(750, 1000) {
		t.Error("the pool is defragmented too late, or too often")
	}
}

func TestAForcedReductionDropsMoreThanAScheduledOne(t *testing.T) {
	keptShare := func(force bool) float64 {
		e := New(t.Context(), gen.Random(rand.New(rand.NewPCG(1, 1)), 300, 1350, 3), 0, DefaultOptions(), nil)
		run := func(conflicts effort.Count) { e.Run(effort.Budget{Ticks: math.MaxInt32, Conflicts: conflicts}) }
		run(900)
		before := e.stats.Learnt
		e.reducer.next = 0
		if force {
			e.ForceReduction()
		}
		run(5)
		return float64(e.stats.Learnt) / float64(before)
	}
	if forced, scheduled := keptShare(true), keptShare(false); forced > 0.55 || scheduled < 0.6 {
		t.Errorf("a forced reduction keeps %.2f of the clauses, and a scheduled one %.2f", forced, scheduled)
	}
}

// Only whole huge pages are given back, so the arena must have several.
func TestAForcedReductionGivesBackNoLiveClause(t *testing.T) {
	const vars, size, clauses = 2000, 200, 20_000
	e, random := New(t.Context(), new(cnf.Formula), vars, DefaultOptions(), nil), rand.New(rand.NewPCG(1, 1))
	e.Load(t.Context(), func(yield func([]cnf.Lit, cnf.Header) bool) {
		for range clauses {
			var clause []cnf.Lit
			for x := range cnf.Var(size) {
				clause = append(clause, (10*x + cnf.Var(1+random.IntN(9))).Pos())
			}
			if !yield(clause, cnf.LearntHeader(5)) {
				return
			}
		}
	})
	e.ForceReduction()
	e.Run(effort.Budget{Ticks: math.MaxInt32, Conflicts: 1})
	kept := 0
	for lits := range e.Clauses() {
		if len(lits) == size && !slices.Contains(lits, 0) {
			kept++
		}
	}
	if e.stats.ForcedReductions != 1 || kept != clauses/2 {
		t.Errorf("%d whole clauses are left after %d forced reductions", kept, e.stats.ForcedReductions)
	}
}
