package cdcl

import (
	"slices"
	"testing"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/gen"
)

// expectLevels compares the literals of each level from 1 up, in any order.
func expectLevels(t *testing.T, e *Engine, when string, want ...[]int) {
	t.Helper()
	got := make([][]int, e.trail.level+1)
	for _, l := range e.trail.assigned() {
		got[e.trail.levelOf(l)] = append(got[e.trail.levelOf(l)], l.DIMACS())
	}
	sameSet := func(a, b []int) bool {
		return slices.Equal(slices.Sorted(slices.Values(a)), slices.Sorted(slices.Values(b)))
	}
	if !slices.EqualFunc(got[1:], want, sameSet) {
		t.Fatalf("%s: the levels hold %v, want %v", when, got[1:], want)
	}
}

// thesisExample runs to the conflict of figure 5.1, and analyses it.
func thesisExample(t *testing.T, partial bool) *Engine {
	t.Helper()
	options := DefaultOptions()
	options.FocusedOrder, options.Partial, options.Tuning.PartialThreshold = EVSIDS, partial, 3
	options.Tuning.ReasonBumpRate = 0
	e := New(t.Context(), gen.Of(
		[]int{-1, 2}, []int{-3, -4}, []int{-1, 4, 5, 6}, []int{5, 13}, []int{-7, 8}, []int{-7, 9},
		[]int{-2, -8, 10}, []int{-8, -9, -10}, []int{4, 7, -11}, []int{7, 11, 12}, []int{6, 11},
	), 0, options, nil)
	for e.heap.end > heapRoot {
		e.heap.removeTop()
	}
	for number, score := range map[int]float64{
		1: 10, 3: 8.1, 2: 7.2, -5: 6.4, -12: 6, 7: 5.5, -6: 3.7, 13: 2.5, 10: 2.2, 8: 1.5, -4: 0.5, -9: 0, -11: 0,
	} {
		l := cnf.FromDIMACS(number)
		e.heap.scores[l.Var()] = score
		e.SetPhase(l)
	}
	e.heap.refill(e.trail.values)
	for e.propagate() {
		e.decide()
	}
	expectLevels(t, e, "figure 5.1", []int{1, 2}, []int{3, -4}, []int{-5, 6, 13}, []int{-12}, []int{7, 8, 9, 10})
	e.analyze()
	if !slices.Equal(e.analyzer.clause, cnf.Clause(-7, -2)) {
		t.Fatalf("learnt %v, want -7 -2", e.analyzer.clause)
	}
	return e
}

func TestThesisExampleWithClassicBacktracking(t *testing.T) {
	e := thesisExample(t, false)
	for e.propagate() && !e.trail.complete() {
		e.decide()
	}
	expectLevels(t, e, "figure 5.2", []int{1, 2, -7}, []int{3, -4, -11, 12, 6}, []int{-5, 13}, []int{10}, []int{8, -9})
}

func TestThesisExampleWithPartialBacktracking(t *testing.T) {
	e := thesisExample(t, true)
	expectLevels(t, e, "figure 5.4(a)", []int{1, 2, -7}, []int{3, -4}, []int{-5, 6, 13}, []int{-12})

	// The figure visits the clauses in the order of figure 5.1(a), and shows the trail after each. The engine visits
	// binaries first, so take them one by one.
	step := func(numbers ...int) {
		clause := cnf.Clause(numbers...)
		e.chooseWatches(clause)
		e.repair(clause[0], e.trail.levelOf(clause[1]), noReason)
	}
	step(4, 7, -11)
	expectLevels(t, e, "figure 5.4(b)", []int{1, 2, -7}, []int{3, -4, -11}, []int{-5, 6, 13}, []int{-12})
	// The spurious conflict undoes level 4 and implies x12 at level 2, while x6 is still at level 3.
	step(7, 11, 12)
	expectLevels(t, e, "figure 5.4(c)", []int{1, 2, -7}, []int{3, -4, -11, 12}, []int{-5, 6, 13})
	step(6, 11)
	expectLevels(t, e, "figure 5.4(d)", []int{1, 2, -7}, []int{3, -4, -11, 12, 6})
	if s := e.stats; s.SpuriousConflicts != 1 || s.WrongLevels != 1 {
		t.Errorf("want one spurious conflict and one wrong level, got %+v", s)
	}

	// Left to itself, amended propagation ends in the same place.
	e = thesisExample(t, true)
	if !e.propagate() {
		t.Fatal("amending ended in a conflict")
	}
	e.checkInvariants()
	expectLevels(t, e, "after amending", []int{1, 2, -7}, []int{3, -4, -11, 12, 6})
	if s := e.stats; s.PartialBacktracks != 1 || s.PartialLevelsUndone != 3 || s.PartialLevelsClassic != 4 {
		t.Errorf("want 3 levels undone where the classic jump undoes 4, got %+v", s)
	}
}

// decided returns an engine with one level for each decision.
func decided(t *testing.T, f *cnf.Formula, decisions ...int) *Engine {
	t.Helper()
	e := New(t.Context(), f, 0, DefaultOptions(), nil)
	for _, l := range cnf.Clause(decisions...) {
		e.trail.decide(l)
		if !e.propagate() {
			t.Fatalf("deciding %v gave a conflict", l)
		}
	}
	return e
}

func importNow(e *Engine, numbers ...int) bool {
	e.Import(cnf.Clause(numbers...), 1, 0)
	e.importNext()
	return e.propagate()
}

func TestImportsUndoNoMoreThanTheyMust(t *testing.T) {
	for name, c := range map[string]struct {
		clause []int
		levels [][]int
	}{
		"open":        {[]int{-1, 5, 6}, [][]int{{1}, {2}, {3}, {4}}},
		"true early":  {[]int{1, -2, -3}, [][]int{{1}, {2}, {3}, {4}}},
		"unit":        {[]int{-1, -2, 5}, [][]int{{1}, {2, 5}, {3}, {4}}},
		"true late":   {[]int{-1, 3}, [][]int{{1, 3}, {2}}},
		"false":       {[]int{-1, -2, -4}, [][]int{{1}, {2, -4}, {3}}},
		"fixed":       {[]int{5}, [][]int{{1}, {2}, {3}, {4}}},
		"fixed false": {[]int{-3}, [][]int{{1}, {2}}},
	} {
		e := decided(t, gen.Of([]int{5, 6, 7, 8}), 1, 2, 3, 4)
		if !importNow(e, c.clause...) {
			t.Fatalf("%s: unexpected conflict", name)
		}
		e.checkInvariants()
		expectLevels(t, e, name, c.levels...)
	}
}

func TestConflictLevelComesFromItsLiterals(t *testing.T) {
	e := decided(t, gen.Of([]int{-2, 5}), 1, 2, 3, 4)
	if importNow(e, -1, -2, -5) || e.trail.level != 2 {
		t.Errorf("want a conflict at level 2, got %+v at level %d", e.conflict, e.trail.level)
	}
}

func TestHigherBlockerIsNotTrusted(t *testing.T) {
	// The watch on -5 has the blocker 3, true from level 3. Once 5 holds at level 1, the clause implies 3 at level 2.
	e := decided(t, gen.Of([]int{-5, 3, -2}), 1, 2, 3, 4)
	importNow(e, -1, 5)
	expectLevels(t, e, "after the import", []int{1, 5}, []int{2, 3})
}

func TestUnfinishedListIsVisitedAgain(t *testing.T) {
	// The first clause in the list of -5 is a spurious conflict. The second must still imply 6.
	e := decided(t, gen.Of([]int{-5, -7, -8}, []int{-5, 6, -1}, []int{-5, 7}, []int{-3, 8}), 1, 2, 3)
	importNow(e, -1, 5)
	e.checkInvariants()
	expectLevels(t, e, "after the import", []int{1, 5, 7, -8, 6, -3}, []int{2})
}

func TestInvariantChecksCanFail(t *testing.T) {
	for name, damage := range map[string]func(*Engine){
		"level": func(e *Engine) { e.trail.vars[2].level = 1 },
		"watch": func(e *Engine) { e.watches.lists[cnf.FromDIMACS(4)].end -= watchWords },
		"missed implication": func(e *Engine) {
			e.attach(cnf.Clause(2, -1), 0)
		},
	} {
		e := decided(t, gen.Of([]int{-1, -2, 3}, []int{4, 5, 6}), 1, 2)
		e.checkInvariants()
		damage(e)
		func() {
			defer func() {
				if recover() == nil {
					t.Errorf("a wrong %s went unnoticed", name)
				}
			}()
			e.checkInvariants()
		}()
	}
}
