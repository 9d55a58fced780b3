// Package substitute replaces equivalent literals by one of them. Literals on a cycle of binary implications are equal,
// so it finds the strongly connected components of that graph: Tarjan, "Depth-First Search and Linear Graph
// Algorithms". It keeps its own stack, since the input sets the depth.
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

// Run replaces all the variables that it can, and counts them. A round takes linear time and is of no use in part, so
// the budget applies between rounds.
func Run(s *clausedb.DB) effort.Outcome {
	start := s.Merged()
	for range maxRounds {
		before := len(s.Changed())
		round(s)
		if len(s.Changed()) == before || s.Done() || !s.Flush() {
			break
		}
	}
	return effort.Outcome{Tried: effort.Count(s.Vars()), Found: effort.Count(s.Merged() - start)}
}

type search struct {
	store *clausedb.DB
	graph *clausedb.Graph
	// low is 0 for a literal not yet reached, and finished once its component is.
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

func round(s *clausedb.DB) {
	lits := 2 * s.Vars()
	z := search{store: s, graph: s.Graph(), low: mem.Make[uint32](lits, lits)}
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
	z.path, z.open = append(z.path, frame{l, z.clock, 0}), append(z.open, l)
	z.store.Meter.Scan(len(z.graph.From(l)))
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
		if z.store.Refuted() || z.store.Meter.Stopped() {
			return false
		}
	}
	return true
}

func (z *search) closeComponent(root cnf.Lit) {
	for {
		l := z.open[len(z.open)-1]
		z.open, z.low[l] = z.open[:len(z.open)-1], finished
		if l == root {
			return
		}
		if z.store.Removable(l.Var()) || z.store.Removable(root.Var()) {
			z.store.Merge(root, l, false)
		}
	}
}
