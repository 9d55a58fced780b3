// Package transitive is transitive reduction of the binary implication graph. It removes a binary clause if a path of
// other binary clauses gives the same implication, so propagation loses nothing and has less to read. For an
// irredundant clause, the path must be irredundant too. Heule, Järvisalo and Biere, "Efficient CNF Simplification Based
// on Binary Implication Graphs".
package transitive

import (
	"github.com/psat-solver/psat/internal/clausedb"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
)

// maxReached keeps one search from taking the whole budget.
const maxReached = 1000

// A Reducer remembers where its budget ended.
type Reducer struct{ cursor clausedb.Cursor }

type search struct {
	*clausedb.DB
	graph   *clausedb.Graph
	outcome effort.Outcome
	seen    []bool
	reached []cnf.Lit
}

// Run counts the clauses that it removed.
func (r *Reducer) Run(db *clausedb.DB) effort.Outcome {
	z := search{DB: db, graph: db.Graph(), seen: make([]bool, 2*db.Vars())}
	defer z.graph.Free()
	for x := range r.cursor.Lap(db.VarMap(), db.Vars()) {
		if db.Done() {
			break
		}
		z.reduce(x.Pos())
		z.reduce(x.Neg())
	}
	return z.outcome
}

func (z *search) reduce(from cnf.Lit) {
	edges := z.graph.From(from)
	if len(edges) < 2 {
		return
	}
	for _, edge := range edges {
		// A clause is two edges, and the one whose source has fewer edges is cheaper to test.
		mirror := len(z.graph.From(edge.To.Not()))
		if mirror < len(edges) || mirror == len(edges) && edge.To.Not() < from || z.Removed(edge.Clause) || z.Done() {
			continue
		}
		z.outcome.Tried++
		if z.bypassed(from, edge) {
			z.Remove(edge.Clause)
			z.outcome.Found++
		}
		for _, l := range z.reached {
			z.seen[l] = false
		}
	}
}

// bypassed searches, breadth first, for a way around an edge.
func (z *search) bypassed(from cnf.Lit, direct clausedb.Edge) bool {
	anyPath := z.Redundant(direct.Clause)
	z.reached, z.seen[from] = append(z.reached[:0], from), true
	for next := 0; next < len(z.reached) && len(z.reached) < maxReached; next++ {
		edges := z.graph.From(z.reached[next])
		z.Meter.Scan(4 * len(edges))
		for _, edge := range edges {
			if z.seen[edge.To] || edge.Clause == direct.Clause ||
				z.Removed(edge.Clause) || !anyPath && z.Redundant(edge.Clause) {
				continue
			}
			if edge.To == direct.To {
				return true
			}
			z.reached, z.seen[edge.To] = append(z.reached, edge.To), true
		}
	}
	return false
}
