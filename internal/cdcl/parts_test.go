package cdcl

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"testing"
	"unsafe"

	"pgregory.net/rapid"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
)

// The assembly kernel scales indices by these sizes.
func TestLayoutThatTheKernelAssumes(t *testing.T) {
	var a assignment
	got := []uintptr{
		unsafe.Sizeof(a), unsafe.Offsetof(a.level) - unsafe.Offsetof(a.position),
		unsafe.Sizeof(watchList{}), unsafe.Sizeof(unset), unsafe.Sizeof(cnf.Lit(0)), uintptr(span(3)),
	}
	if want := []uintptr{16, 4, 16, 1, 4, 3}; !slices.Equal(got, want) {
		t.Errorf("sizes are %v, want %v", got, want)
	}
}

func TestRestartSchedules(t *testing.T) {
	tuning := DefaultOptions().Tuning
	tuning.LubyUnit = 10
	for policy, want := range map[RestartPolicy][]effort.Count{
		LubyRestarts:      {10, 10, 20, 10, 10, 20, 40, 10, 10, 20, 10, 10, 20, 40, 80, 10},
		GeometricRestarts: {100, 150, 225, 338, 506},
		NestedRestarts:    {100, 100, 110, 100, 110, 121, 100},
		AgilityRestarts:   {100, 100, 110, 100},
	} {
		r := newRestarter(policy, tuning)
		var got []effort.Count
		for waited := effort.Count(1); len(got) < len(want); waited++ {
			r.noteConflict(5)
			if r.due() {
				got, waited = append(got, waited), 0
			}
		}
		if !slices.Equal(got, want) {
			t.Errorf("policy %d waits %v, want %v", policy, got, want)
		}
	}
}

func restartsIn(r *restarter, conflicts int, glue cnf.Glue) (restarts int) {
	for range conflicts {
		r.noteConflict(glue)
		if r.due() {
			restarts++
		}
	}
	return restarts
}

func TestGlueRestartsWaitForWorseClauses(t *testing.T) {
	r := newRestarter(GlueRestarts, DefaultOptions().Tuning)
	if steady, worse := restartsIn(&r, 1000, 10), restartsIn(&r, 30, 20); steady != 0 || worse == 0 {
		t.Errorf("%d restarts at a steady glue and %d once it doubled", steady, worse)
	}
}

func TestAgilitySkipsRestartsWhileValuesFlip(t *testing.T) {
	r := newRestarter(AgilityRestarts, DefaultOptions().Tuning)
	saved := []value{isTrue}
	r.observeUndone(cnf.Clause(-1, 1), saved)
	agile := restartsIn(&r, 1000, 5)
	r.observeUndone(slices.Repeat(cnf.Clause(1), 100), saved)
	if stuck := restartsIn(&r, 1000, 5); agile != 0 || stuck == 0 {
		t.Errorf("%d restarts while agile and %d once stuck", agile, stuck)
	}
}

func identity(n int) []cnf.Var {
	order := make([]cnf.Var, n)
	for i := range order {
		order[i] = cnf.Var(i)
	}
	return order
}

func someVars(t *rapid.T, n int) []cnf.Var {
	return rapid.SliceOfDistinct(rapid.SampledFrom(identity(n)), rapid.ID).Draw(t, "vars")
}

func TestHeapYieldsVariablesByScore(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n := rapid.IntRange(1, 100).Draw(t, "n")
		h := newScoreHeap(identity(n), rapid.SampledFrom([]float64{0.9, 1e-60}).Draw(t, "decay"))
		for range 8 {
			h.bump(someVars(t, n))
			values, last := make([]value, 2*n), math.Inf(1)
			var taken []cnf.Lit
			for range rapid.IntRange(0, n).Draw(t, "taken") {
				v := h.best(values)
				values[v.Pos()], taken, last = isTrue, append(taken, v.Pos()), h.scores[v]
			}
			for v, score := range h.scores {
				if values[cnf.Var(v).Pos()] == unset && score > last {
					t.Fatalf("variable %d with score %g was passed over for %g", v, score, last)
				}
			}
			h.bump(someVars(t, n))
			h.release(taken)
		}
	})
}

func TestQueueMovesToFrontInOrderAcrossOverflow(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n := rapid.IntRange(1, 100).Draw(t, "n")
		want := identity(n)
		q := newVMTF(want)
		q.clock = math.MaxUint32 - 20
		for range 6 {
			bumped := someVars(t, n)
			q.bump(bumped)
			rank := func(v cnf.Var) int { return min(1, 1+slices.Index(bumped, v)) }
			slices.SortStableFunc(want, func(a, b cnf.Var) int { return rank(a) - rank(b) })
		}
		q.rewind()
		values := make([]value, 2*n)
		for _, v := range slices.Backward(want) {
			if got := q.best(values); got != v {
				t.Fatalf("got variable %d, want %d", got, v)
			}
			values[v.Pos()] = isTrue
		}
	})
}

func TestSorterIsStable(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		base, spread := rapid.Uint32().Draw(t, "base"), rapid.Uint32().Draw(t, "spread")
		var s sorter
		for i, offset := range rapid.SliceOfN(rapid.Uint32Max(spread), rapid.IntRange(0, 60).Draw(t, "least"), 200).Draw(t, "ranks") {
			s.keys = append(s.keys, pack(base+offset, ^uint32(i)))
		}
		want := slices.Clone(s.keys)
		slices.SortStableFunc(want, func(a, b uint64) int { return cmp.Compare(a>>32, b>>32) })
		if got := s.sort(); !slices.Equal(got, want) {
			t.Fatalf("got %x, want %x", got, want)
		}
	})
}

func TestWatchListsKeepTheirContents(t *testing.T) {
	type entry struct {
		list, word cnf.Lit
		ref        clauseRef
	}
	rapid.Check(t, func(t *rapid.T) {
		w, want := newWatches(2), map[entry]bool{}
		w.reserve()
		var longs []entry
		for i := range cnf.Lit(rapid.IntRange(0, 300).Draw(t, "steps")) {
			l := cnf.Lit(rapid.IntRange(0, 3).Draw(t, "list"))
			switch action := rapid.IntRange(0, 3).Draw(t, "action"); {
			case action == 0:
				w.addBinary(l, i)
				want[entry{l, i, 0}] = true
			case action == 1:
				w.addLong(l, i, clauseRef(i+1))
				longs = append(longs, entry{l, i, clauseRef(i + 1)})
				want[longs[len(longs)-1]] = true
			case action == 2 && len(longs) > 0:
				w.removeLong(longs[0].list, longs[0].ref)
				delete(want, longs[0])
				longs = longs[1:]
			default:
				w.defragment()
			}
		}
		got := map[entry]bool{}
		for l := range cnf.Lit(4) {
			for _, word := range w.binaries(l) {
				got[entry{l, word, 0}] = true
			}
			for pair := range slices.Chunk(w.longs(l), watchWords) {
				got[entry{l, pair[0], clauseRef(pair[1])}] = true
			}
		}
		if !maps.Equal(got, want) {
			t.Fatalf("got %v, want %v", got, want)
		}
	})
}

func TestTiersFollowTheGluesInUse(t *testing.T) {
	var r reducer
	if tier1, tier2 := r.tiers(); tier1 != tier1Glue || tier2 != tier2Glue {
		t.Errorf("the first tiers end at %d and %d", tier1, tier2)
	}
	for glue := range cnf.Glue(10) {
		r.noteUse(false, glue+1)
		r.noteUse(true, glue+11)
	}
	if tier1, tier2 := r.tiers(); tier1 != 5 || tier2 != 19 {
		t.Errorf("the tiers end at %d and %d, want 5 and 19", tier1, tier2)
	}
}

func TestTargetPhasesFollowTheLongestTrail(t *testing.T) {
	p := newPhases(3, DefaultOptions(), nil)
	p.noteConflictFree(cnf.Clause(-1, -2))
	p.noteConflictFree(cnf.Clause(1))
	got := []cnf.Lit{p.literal(0, true), p.literal(0, false), p.literal(2, true)}
	if want := cnf.Clause(-1, 1, 3); !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
