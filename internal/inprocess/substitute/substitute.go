// Package substitute is equivalent literal substitution. Literals on a cycle of binary implications are equal, so it
// finds the strongly connected components of that graph: Tarjan, "Depth-First Search and Linear Graph Algorithms". The
// search has an explicit stack, since the input sets its depth.
package substitute

import (
	"math"

	"github.com/psat-solver/psat/internal/clausedb"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/sys/mem"
)

// maxRounds allows for the binary clauses that substitution itself makes.
const maxRounds = 2

// Run counts the variables that it replaced. A round takes linear time and is useless unless finished, so the budget
// applies only between rounds.
func Run(db *clausedb.DB) effort.Outcome {
	start := db.Merged()
	for range maxRounds {
		before := len(db.Changed())
		round(db)
		if len(db.Changed()) == before || db.Done() || !db.Flush() {
			break
		}
	}
	return effort.Outcome{Tried: effort.Count(db.Vars()), Found: effort.Count(db.Merged() - start)}
}

type search struct {
	*clausedb.DB
	graph *clausedb.Graph
	// low is Tarjan's low link: 0 for a literal not yet reached, and finished once its component is complete.
	low   []uint32
	clock uint32
	path  []frame
	// open holds the literals whose component is not complete.
	open []cnf.Lit
}

const finished = math.MaxUint32

type frame struct {
	lit         cnf.Lit
	index, next uint32
}

func round(db *clausedb.DB) {
	lits := 2 * db.Vars()
	z := search{DB: db, graph: db.Graph(), low: mem.Make[uint32](lits, lits)}
	defer z.graph.Free()
	defer mem.Release(z.low)
	for l := range cnf.Lit(lits) {
		if z.low[l] == 0 && len(z.graph.From(l)) > 0 && !z.explore(l) {
			return
		}
	}
}

func (z *search) enter(l cnf.Lit) {
	z.clock++
	z.low[l] = z.clock
	z.path = append(z.path, frame{l, z.clock, 0})
	z.open = append(z.open, l)
	z.Meter.Scan(len(z.graph.From(l)))
}

// explore reports false if the search must end.
func (z *search) explore(root cnf.Lit) bool {
	z.enter(root)
	for len(z.path) > 0 {
		top := &z.path[len(z.path)-1]
		edges, low := z.graph.From(top.lit), z.low[top.lit]
		for ; int(top.next) < len(edges) && z.low[edges[top.next].To] != 0; top.next++ {
			low = min(low, z.low[edges[top.next].To])
		}
		z.low[top.lit] = low
		if int(top.next) < len(edges) {
			z.enter(edges[top.next].To)
			continue
		}
		z.path = z.path[:len(z.path)-1]
		if low == top.index {
			z.closeComponent(top.lit)
		}
		if z.Refuted() || z.Meter.Stopped() {
			return false
		}
	}
	return true
}

func (z *search) closeComponent(root cnf.Lit) {
	for {
		l := z.open[len(z.open)-1]
		z.open = z.open[:len(z.open)-1]
		z.low[l] = finished
		if l == root {
			return
		}
		if z.Removable(l.Var()) || z.Removable(root.Var()) {
			z.Merge(root, l, false)
		}
	}
}
