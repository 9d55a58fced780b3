package bcd

import (
	"iter"

	"github.com/psat-solver/psat/internal/clausedb"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
)

// Clauses are a copy of some clauses of a database, for the passes that work with blocked sets.
type Clauses struct{ table *table }

// Copy copies clauses, or only some of them if the meter stops.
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

// Blocked yields the place and the blocking literal of each clause that elimination removes, in that order. No frozen
// variable blocks. If the copy was cut short, it yields nothing.
func (c *Clauses) Blocked(frozen []bool) iter.Seq2[int, cnf.Lit] {
	return func(yield func(int, cnf.Lit) bool) {
		t, e := c.table, newEliminator(c.table)
		e.frozen = frozen
		if !t.meter.Stopped() {
			e.emptiesQuickly(t.all())
		}
		for _, at := range e.order {
			if !yield(int(t.owners[at]), t.Pool[at]) {
				return
			}
		}
	}
}

// SplitTicks is about what Split costs for each literal.
const SplitTicks = 11 + siftTicks

// Split decomposes the clauses by the gate-aware method and one pass of sifting. It reports false if the meter stops,
// or if the rest would have more clauses than both small and a share of all.
func (c *Clauses) Split(small int, share float64, meter *effort.Meter) (large, rest Set, ok bool) {
	t := c.table
	t.meter = meter
	z, maxRest := decomposer{eliminator: newEliminator(t)}, max(small, int(share*float64(t.len())))
	parts := z.greedyWithin(maxRest)
	if meter.Stopped() || len(parts.rest) > maxRest {
		return large, rest, false
	}
	if len(parts.rest) > 1 {
		// One gate's clause in the rest would hide every equivalence above that gate.
		parts = z.sift(parts, meter.Spent()+(siftTicks+1)*effort.Ticks(len(t.Pool)))
	}
	return t.set(parts.large), t.set(parts.rest), true
}
