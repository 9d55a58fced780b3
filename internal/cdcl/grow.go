package cdcl

import (
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/sys/mem"
)

// A loaded engine takes more variables and clauses at any level. It keeps its trail, so the cost is in proportion to
// what is added, and to what that undoes.

// Grow adds so many variables. They are first in the queue, and last by their scores.
func (e *Engine) Grow(more int) {
	from := cnf.Var(e.Vars())
	n, t, p := int(from)+more, &e.trail, &e.phases
	e.endWarmUp()
	t.values, t.vars, t.lits = mem.Pad(t.values, 2*n), mem.Pad(t.vars, n), mem.Pad(t.lits, n)
	p.saved, p.target, p.best = mem.Pad(p.saved, n), mem.Pad(p.target, n), mem.Pad(p.best, n)
	e.analyzer.open = e.analyzer.open.grown(n)
	e.watches.growTo(n)
	e.heap.growTo(n)
	e.queue.growTo(n)
	for v := from; int(v) < n; v++ {
		p.saved[v] = p.original
		e.heap.insert(v)
		e.queue.pushFront(v)
	}
	e.queue.rewind()
}

// Add queues a copy of an irredundant clause for the next Run. The proof must hold it already, and no variable may
// occur in it twice.
func (e *Engine) Add(clause []cnf.Lit) { e.additions.push(clause, 0) }

func (e *Engine) adding() bool { return !e.additions.empty() }

func (e *Engine) addNext() { e.importClause(e.additions.pop()) }
