package clausedb

import (
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/sys/mem"
)

// A Graph holds the implications of the binary clauses, learnt ones too, as they were when it was made. It packs them
// for techniques that follow little else.
type Graph struct {
	starts []uint32
	edges  []Edge
}

// An Edge is a literal that another implies, and the clause that says so.
type Edge struct {
	To     cnf.Lit
	Clause Ref
}

// Graph returns the present implications, or none if the round is cancelled.
func (s *DB) Graph() *Graph {
	// Counts stand two places on, so that filling leaves each start in its place.
	starts := mem.Make[uint32](2*s.Vars()+2, 2*s.Vars()+2)
	for r := range s.All() {
		if lits := s.Lits(r); len(lits) == 2 {
			starts[lits[0].Not()+2]++
			starts[lits[1].Not()+2]++
		}
	}
	for i := 1; i < len(starts); i++ {
		starts[i] += starts[i-1]
	}
	total := int(starts[len(starts)-1])
	edges := mem.Make[Edge](total, total)
	for r := range s.All() {
		if lits := s.Lits(r); len(lits) == 2 {
			for i, l := range lits {
				next := &starts[l.Not()+1]
				edges[*next] = Edge{lits[1-i], r}
				*next++
			}
		}
	}
	s.Meter.Scan(2 * total)
	if s.Meter.Stopped() {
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
