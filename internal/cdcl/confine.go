package cdcl

import (
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
)

// A question about a few gates of a large circuit needs values for their inputs alone. So search can be confined to a
// part of the variables, which is the front of the queue: all whose stamps are above its floor. Those that take part in
// a conflict join them.

// Confine empties the part. From then on Run says Satisfiable as soon as the part has values and nothing conflicts, and
// Model has only some variables. The engine must keep to the move-to-front queue.
func (e *Engine) Confine() { e.queue.floor = e.queue.clock }

// Admit adds variables to the part. They are decided next, in this order.
func (e *Engine) Admit(vars []cnf.Var) {
	e.queue.makeRoom(len(vars))
	for _, v := range slices.Backward(vars) {
		e.queue.moveToFront(v)
	}
	e.queue.rewind()
	e.stats.Ticks += effort.Ticks(len(vars))
}

// partComplete needs an unassigned variable.
func (e *Engine) partComplete() bool {
	q := &e.queue
	return q.floor > 0 && q.stamps[q.best(e.trail.values)] <= q.floor
}
