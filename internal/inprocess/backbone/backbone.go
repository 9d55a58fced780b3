// Package backbone finds failed literals over the binary clauses alone. That is so much cheaper than full propagation
// that it can try every literal.
//
// It does not backtrack between probes. The literals that a successful probe implies cannot fail, so they need no probe
// of their own. And an unassigned literal implies no false one, so any conflict lies within one probe. Froleyks, Yu and
// Biere, "BIG Backbones".
package backbone

import (
	"github.com/psat-solver/psat/internal/clausedb"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/sys/mem"
)

// A Finder remembers where its budget ended.
type Finder struct{ cursor clausedb.Cursor }

type search struct {
	*clausedb.DB
	graph   *clausedb.Graph
	outcome effort.Outcome
	// steps gives each true literal's place on the trail, plus one.
	steps []uint32
	trail []step
	// cleared marks the literals that are known not to fail.
	cleared []bool
}

// A step is a true literal, and the place on the trail of the literal that implied it.
type step struct {
	lit    cnf.Lit
	parent uint32
}

// Run counts the failed literals that it found.
func (f *Finder) Run(db *clausedb.DB) effort.Outcome {
	lits := 2 * db.Vars()
	z := search{DB: db, graph: db.Graph(), steps: mem.Make[uint32](lits, lits), cleared: make([]bool, lits)}
	defer z.graph.Free()
	defer mem.Release(z.steps)
	var waiting []cnf.Lit
	for x := range f.cursor.Lap(db.VarMap(), db.Vars()) {
		if db.Done() {
			break
		}
		waiting = z.probe(x.Neg(), z.probe(x.Pos(), waiting))
	}
	// A literal that was false under other probes is probed again after backtracking.
	for len(waiting) > 0 && !db.Done() {
		z.undo(0)
		again := waiting
		waiting = waiting[:0]
		for _, l := range again {
			if !db.Done() {
				waiting = z.probe(l, waiting)
			}
		}
	}
	db.Propagate()
	return z.outcome
}

// probe tries l, or appends it to waiting if an earlier probe has made it false.
func (z *search) probe(l cnf.Lit, waiting []cnf.Lit) []cnf.Lit {
	if z.cleared[l] || !z.Active(l.Var()) || len(z.graph.From(l)) == 0 {
		return waiting
	}
	if z.steps[l.Not()] != 0 {
		z.Meter.Visit(1)
		return append(waiting, l)
	}
	z.outcome.Tried++
	start := len(z.trail)
	if failed, conflict := z.propagate(l); conflict {
		z.undo(start)
		z.outcome.Found++
		z.Fix(failed.Not())
		z.Fix(l.Not())
	}
	for _, implied := range z.trail[start:] {
		z.cleared[implied.lit] = true
	}
	return waiting
}

func (z *search) assign(l cnf.Lit, parent int) {
	z.trail = append(z.trail, step{l, uint32(parent)})
	z.steps[l] = uint32(len(z.trail))
}

func (z *search) undo(to int) {
	for _, s := range z.trail[to:] {
		z.steps[s.lit] = 0
	}
	z.trail = z.trail[:to]
}

// propagate assigns l and all that follows. On a conflict it returns the dominator: the last literal that implies both
// conflicting literals.
func (z *search) propagate(l cnf.Lit) (failed cnf.Lit, conflict bool) {
	head := len(z.trail)
	for z.assign(l, head); head < len(z.trail); head++ {
		edges := z.graph.From(z.trail[head].lit)
		z.Meter.Scan(2 * len(edges))
		for _, edge := range edges {
			if against := z.steps[edge.To.Not()]; against != 0 {
				return z.commonParent(uint32(head), against-1), true
			}
			if z.steps[edge.To] == 0 {
				z.assign(edge.To, head)
			}
		}
	}
	return 0, false
}

func (z *search) commonParent(a, b uint32) cnf.Lit {
	for a != b {
		a, b = z.trail[max(a, b)].parent, min(a, b)
	}
	return z.trail[a].lit
}
