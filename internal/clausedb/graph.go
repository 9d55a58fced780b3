package clausedb

import (
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/sys/mem"
)

// A Graph is the binary implication graph, learnt clauses included, as it was when the Graph was made. It is packed for
// the techniques that follow little but binary clauses.
type Graph struct {
	starts []uint32
	edges  []Edge
}

// An Edge is an implied literal, and the binary clause that implies it.
type Edge struct {
	To     cnf.Lit
	Clause Ref
}

// Graph returns the present implications, or none if the round is cancelled.
func (db *DB) Graph() *Graph {
	// The count of l is at l+2, so that after the prefix sums and the filling, the start of l is at l.
	starts := mem.Make[uint32](2*db.Vars()+2, 2*db.Vars()+2)
	for r := range db.All() {
		if lits := db.Lits(r); len(lits) == 2 {
			starts[lits[0].Not()+2]++
			starts[lits[1].Not()+2]++
		}
	}
	for i := 1; i < len(starts); i++ {
		starts[i] += starts[i-1]
	}
	total := int(starts[len(starts)-1])
	edges := mem.Make[Edge](total, total)
	for r := range db.All() {
		if lits := db.Lits(r); len(lits) == 2 {
			for i, l := range lits {
				next := &starts[l.Not()+1]
				edges[*next] = Edge{lits[1-i], r}
				*next++
			}
		}
	}
	db.Meter.Scan(2 * total)
	if db.Meter.Stopped() {
		clear(starts)
	}
	return &Graph{starts, edges}
}

// From returns what l implies.
func (g *Graph) From(l cnf.Lit) []Edge { return g.edges[g.starts[l]:g.starts[l+1]] }

// Free gives the graph's memory back.
func (g *Graph) Free() {
	mem.Free(&g.starts)
	mem.Free(&g.edges)
}
