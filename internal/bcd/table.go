package bcd

import (
	"iter"
	"slices"

	"github.com/psat-solver/psat/internal/clausedb"
	"github.com/psat-solver/psat/internal/clausetable"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/sys/mem"
)

// An id numbers the clauses of a table. A slot is an index into its Pool, and so stands for a literal in a clause.
type (
	id   = clausetable.Ref
	slot = uint32
)

const noSlot = ^slot(0)

// A table holds clauses for random access. Each is sorted, and has no literal twice.
type table struct {
	clausetable.Table
	// owners has the clause of each slot.
	owners []id
	// empty counts the clauses with no literal.
	empty int
	// repeats has the original form of each clause that came with a repeated literal.
	repeats map[id][]cnf.Lit
	// tautologies has a blocking literal of each tautology. No method sees them, and they go first in the large set.
	tautologies []slot
	meter       *effort.Meter
}

func newTable(vars, clauses, literals int, meter *effort.Meter) *table {
	return &table{Table: clausetable.New(vars, clauses, literals), meter: meter, repeats: map[id][]cnf.Lit{}, owners: mem.Make[id](0, literals)}
}

func (t *table) add(given ...cnf.Lit) id {
	// The clause is sorted in the pool's spare capacity, where Add then copies it onto itself.
	sorted, tautology := cnf.Normalize(append(t.Pool[len(t.Pool):], given...))
	c := t.Add(sorted)
	for i, l := range sorted {
		t.owners = append(t.owners, c)
		if tautology && i > 0 && l == sorted[i-1].Not() {
			t.tautologies = append(t.tautologies, t.Starts[c]+slot(i))
			tautology = false
		}
	}
	switch {
	case len(sorted) == 0:
		t.empty++
	case len(sorted) < len(given):
		t.repeats[c] = slices.Clone(given)
	}
	t.meter.Scan(len(sorted))
	return c
}

func (t *table) len() int { return int(t.Len()) }

// slotOf returns the slot of l, which must be in the clause.
func (t *table) slotOf(c id, l cnf.Lit) slot {
	at, _ := slices.BinarySearch(t.Lits(c), l)
	return t.Starts[c] + slot(at)
}

// all lists the clauses that are neither empty nor tautologies.
func (t *table) all() []id { return t.where(func([]cnf.Lit) bool { return true }) }

// where lists the clauses that are neither empty nor tautologies, and pass a test.
func (t *table) where(passes func([]cnf.Lit) bool) []id {
	ids := make([]id, 0, t.len())
	tautologies := t.tautologies
	for c := range id(t.len()) {
		if len(tautologies) > 0 && t.owners[tautologies[0]] == c {
			tautologies = tautologies[1:]
		} else if lits := t.Lits(c); len(lits) > 0 && passes(lits) {
			ids = append(ids, c)
		}
	}
	t.meter.Scan(t.len())
	return ids
}

// clash reports whether the resolvent of two sorted clauses on the pivot is a tautology. Neither may be one itself.
func clash(a, b []cnf.Lit, pivot cnf.Var) bool {
	// From this ratio of sizes on, binary search is faster than merging.
	const lopsided = 8
	if len(a) > len(b) {
		a, b = b, a
	}
	bisect := len(b) >= lopsided*len(a)
	j := 0
	for _, l := range a {
		if bisect {
			j, _ = slices.BinarySearch(b, l.Var().Pos())
		}
		for j < len(b) && b[j] < l.Var().Pos() {
			j++
		}
		if j < len(b) && b[j] == l.Not() && l.Var() != pivot {
			return true
		}
	}
	return false
}

// clausesOf returns the clause of each slot.
func (t *table) clausesOf(slots []slot) []id {
	ids := make([]id, len(slots))
	for i, at := range slots {
		ids[i] = t.owners[at]
	}
	t.meter.Scan(2 * len(slots))
	return ids
}

// set builds the Set that has the clause of each slot, with the slot's literal first.
func (t *table) set(slots []slot) Set {
	s := Set{new(cnf.Formula)}
	s.Declare(t.Vars)
	var clause []cnf.Lit
	for _, at := range slots {
		t.meter.Visit(1)
		if t.meter.Stopped() {
			break
		}
		given, repeats := t.repeats[t.owners[at]]
		if !repeats {
			given = t.Lits(t.owners[at])
		}
		i := slices.Index(given, t.Pool[at])
		clause = append(append(append(clause[:0], given[i]), given[:i]...), given[i+1:]...)
		s.Add(clause...)
	}
	return s
}

// Clauses are a copy of some clauses of a database, for the passes that work with blocked sets.
type Clauses struct{ table *table }

// Copy copies the clauses of refs. If the meter stops, the copy is incomplete.
func Copy(db *clausedb.DB, refs []clausedb.Ref, meter *effort.Meter) *Clauses {
	literals := 0
	for _, r := range refs {
		literals += db.Size(r)
	}
	t := newTable(db.Vars(), len(refs), literals, meter)
	for i := 0; i < len(refs) && !meter.Stopped(); i++ {
		t.add(db.Lits(refs[i])...)
	}
	return &Clauses{t}
}

// Blocked runs BCE, and yields each removed clause's index in refs and its blocking literal, in the order of removal.
// No frozen variable blocks. If the copy is incomplete, Blocked yields nothing.
func (c *Clauses) Blocked(frozen []bool) iter.Seq2[int, cnf.Lit] {
	return func(yield func(int, cnf.Lit) bool) {
		e := newEliminator(c.table)
		e.frozen = frozen
		if !e.meter.Stopped() {
			e.emptiesQuickly(e.all())
		}
		for _, at := range e.order {
			if !yield(int(e.owners[at]), e.Pool[at]) {
				return
			}
		}
	}
}

// SplitTicks is about what Split costs for each literal.
const SplitTicks = 11 + siftTicks

// Split decomposes the clauses by the gate-aware method and one pass of sifting. It reports false if the meter stops,
// or if the rest would have more than small clauses and also more than the given share of all clauses.
func (c *Clauses) Split(small int, share float64, meter *effort.Meter) (large, rest Set, ok bool) {
	t := c.table
	t.meter = meter
	z := decomposer{eliminator: newEliminator(t)}
	maxRest := max(small, int(share*float64(t.len())))
	parts := z.greedy(maxRest)
	if meter.Stopped() || len(parts.rest) > maxRest {
		return large, rest, false
	}
	if len(parts.rest) > 1 {
		// One gate's clause in the rest would hide every equivalence above that gate.
		parts = z.sift(parts, meter.Spent()+(siftTicks+1)*effort.Ticks(len(t.Pool)))
	}
	return t.set(parts.large), t.set(parts.rest), true
}
