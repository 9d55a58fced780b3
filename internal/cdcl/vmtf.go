package cdcl

import (
	"math"
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/sys/mem"
)

// vmtf is the variable move-to-front (VMTF) queue. Bumping moves the variables of a conflict to the front, and keeps
// their relative order. VMTF follows conflicts faster than scores do, at constant cost. Biere and Fröhlich, "Evaluating
// CDCL Variable Scoring Schemes".
//
// The queue is a ring through a sentinel. Stamps rise towards the front, and while the queue is in use every variable
// ahead of search is assigned.
type vmtf struct {
	links    []link
	stamps   []uint32
	sentinel cnf.Var
	search   cnf.Var
	// clock is the highest stamp.
	clock uint32
	// floor is the highest stamp outside the active set of Confine, or 0 if the search is not confined.
	floor  uint32
	sorter sorter
}

type link struct{ behind, ahead cnf.Var }

// newVMTF puts the last variable of the order in front.
func newVMTF(order []cnf.Var) vmtf {
	n := len(order)
	q := vmtf{links: mem.Make[link](n+1, n+1), stamps: mem.Make[uint32](n+1, n+1), sentinel: cnf.Var(n)}
	q.links[n] = link{q.sentinel, q.sentinel}
	for _, v := range order {
		q.pushFront(v)
	}
	q.rewind()
	return q
}

// renumber keeps the order, and puts new variables at the back.
func (q *vmtf) renumber(from []cnf.Var) {
	order := make([]cnf.Var, 0, len(from))
	// The old stamps are not needed again, so their array is reused for each variable's new number plus one.
	clear(q.stamps)
	for v, source := range from {
		if source == cnf.NoVar {
			order = append(order, cnf.Var(v))
		} else {
			q.stamps[source] = uint32(v) + 1
		}
	}
	for v := q.links[q.sentinel].ahead; v != q.sentinel; v = q.links[v].ahead {
		if q.stamps[v] != 0 {
			order = append(order, cnf.Var(q.stamps[v]-1))
		}
	}
	mem.Release(q.links)
	mem.Release(q.stamps)
	*q = newVMTF(order)
}

// growTo makes room for n variables, and moves the sentinel past them.
func (q *vmtf) growTo(n int) {
	old := q.sentinel
	q.makeRoom(n - int(old))
	q.links, q.stamps = mem.Pad(q.links, n+1), mem.Pad(q.stamps, n+1)
	q.sentinel = cnf.Var(n)
	if ends := q.links[old]; ends.ahead == old {
		q.links[n] = link{q.sentinel, q.sentinel}
	} else {
		q.links[n] = ends
		q.links[ends.behind].ahead, q.links[ends.ahead].behind = q.sentinel, q.sentinel
	}
}

func (q *vmtf) pushFront(v cnf.Var) {
	front := q.links[q.sentinel].behind
	q.links[v] = link{behind: front, ahead: q.sentinel}
	q.links[front].ahead, q.links[q.sentinel].behind = v, v
	q.clock++
	q.stamps[v] = q.clock
}

// rewind moves search to the front, which is always safe.
func (q *vmtf) rewind() { q.search = q.links[q.sentinel].behind }

// release moves search forward to the foremost of the variables that were just unassigned.
func (q *vmtf) release(lits []cnf.Lit) {
	stamps := q.stamps
	best := pack(stamps[q.search], uint32(q.search))
	for _, l := range lits {
		best = max(best, pack(stamps[l.Var()], uint32(l.Var())))
	}
	q.search = cnf.Var(best)
}

// best returns the unassigned variable nearest the front. Some variable must be unassigned.
func (q *vmtf) best(values []value) cnf.Var {
	v := q.search
	for values[v.Pos()] != unset {
		v = q.links[v].behind
	}
	q.search = v
	return v
}

// bump moves assigned variables to the front. If search is among them it moves along, which is safe, as it only skips
// fewer variables.
func (q *vmtf) bump(vars []cnf.Var) {
	q.makeRoom(len(vars))
	keys := q.sorter.keys[:0]
	for _, v := range vars {
		keys = append(keys, pack(q.stamps[v], uint32(v)))
	}
	q.sorter.keys = keys
	for _, key := range q.sorter.sort() {
		q.moveToFront(cnf.Var(key))
	}
}

func (q *vmtf) moveToFront(v cnf.Var) {
	links := q.links
	old := links[v]
	links[old.behind].ahead, links[old.ahead].behind = old.ahead, old.behind
	q.pushFront(v)
}

// makeRoom restamps the variables from 1, if this many more stamps would overflow the clock. Restamping widens a
// confined search to all variables.
func (q *vmtf) makeRoom(stamps int) {
	if uint64(q.clock)+uint64(stamps) <= math.MaxUint32 {
		return
	}
	q.clock, q.floor = 0, 0
	for v := q.links[q.sentinel].ahead; v != q.sentinel; v = q.links[v].ahead {
		q.clock++
		q.stamps[v] = q.clock
	}
}

// Confine restricts decisions to an active set of variables, which starts empty. SAT sweeping needs this, since a query
// about a few gates of a large circuit needs values only for their inputs. The set is the front of the VMTF queue, so
// the engine must use no other order, and variables that take part in a conflict join the set. From then on Run returns
// Satisfiable as soon as the set is assigned without a conflict, and Model is partial.
func (e *Engine) Confine() { e.queue.floor = e.queue.clock }

// Admit adds variables to the active set. They are decided next, in this order.
func (e *Engine) Admit(vars []cnf.Var) {
	e.queue.makeRoom(len(vars))
	for _, v := range slices.Backward(vars) {
		e.queue.moveToFront(v)
	}
	e.queue.rewind()
	e.stats.Ticks += effort.Ticks(len(vars))
}

// activeSetAssigned reports whether a confined search is complete. Some variable must be unassigned.
func (e *Engine) activeSetAssigned() bool {
	q := &e.queue
	return q.floor > 0 && q.stamps[q.best(e.trail.values)] <= q.floor
}
