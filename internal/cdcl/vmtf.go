package cdcl

import (
	"math"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/sys/mem"
)

// vmtf orders variables by their last conflict: bumping moves them to the front, in the order that they had. It follows
// conflicts faster than scores do, at constant cost. Biere and Fröhlich, "Evaluating CDCL Variable Scoring Schemes".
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
	// floor is the highest stamp outside the part that search is confined to, or 0.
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
	// The stamps have served, and now hold each variable's new number plus one.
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
	q.links, q.stamps, q.sentinel = mem.Pad(q.links, n+1), mem.Pad(q.stamps, n+1), cnf.Var(n)
	if ends := q.links[old]; ends.ahead == old {
		q.links[n] = link{q.sentinel, q.sentinel}
	} else {
		q.links[n], q.links[ends.behind].ahead, q.links[ends.ahead].behind = ends, q.sentinel, q.sentinel
	}
}

func (q *vmtf) pushFront(v cnf.Var) {
	front := q.links[q.sentinel].behind
	q.links[v] = link{behind: front, ahead: q.sentinel}
	q.links[front].ahead, q.links[q.sentinel].behind = v, v
	q.clock++
	q.stamps[v] = q.clock
}

// rewind restarts the search at the front, after a time out of use.
func (q *vmtf) rewind() { q.search = q.links[q.sentinel].behind }

// release takes back the variables of literals that were just unassigned.
func (q *vmtf) release(lits []cnf.Lit) {
	stamps := q.stamps
	best := pack(stamps[q.search], uint32(q.search))
	for _, l := range lits {
		best = max(best, pack(stamps[l.Var()], uint32(l.Var())))
	}
	q.search = cnf.Var(best)
}

// best returns the unassigned variable nearest the front. There must be one.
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

// makeRoom numbers the variables from 1 again, if so many more stamps would overflow the clock. That widens a confined
// search to all variables.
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
