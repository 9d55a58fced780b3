package symmetry

import (
	"slices"

	"github.com/psat-solver/psat/internal/clausedb"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
)

// A vertex is a literal, or above those a clause of three or more.
type vertex = cnf.Lit

// A graph is a copy of the irredundant clauses, without repeats. A binary clause is an edge between its literals. The
// edge between a literal and its negation is left implicit.
type graph struct {
	literals vertex
	starts   []uint32
	edges    []vertex
	// byHash finds a clause by its literals. Of two that share a hash it has only one, which can lose a symmetry, but
	// not invent one.
	byHash map[uint64]vertex
	marks  clausedb.Marks
	meter  *effort.Meter
}

func (g *graph) vertices() int            { return len(g.starts) - 1 }
func (g *graph) around(v vertex) []vertex { return g.edges[g.starts[v]:g.starts[v+1]] }
func (g *graph) degree(l cnf.Lit) int     { return len(g.around(l)) + len(g.around(l.Not())) }

func hashOf(lits []cnf.Lit) (hash uint64) {
	for _, l := range lits {
		hash += mix(uint64(l))
	}
	return hash
}

// equal reports whether two clauses have the same literals.
func (g *graph) equal(a, b []cnf.Lit) bool {
	g.marks.Reset(a...)
	return len(a) == len(b) && !slices.ContainsFunc(b, func(l cnf.Lit) bool { return !g.marks.Has(l) })
}

// newGraph is incomplete if the meter has stopped.
func newGraph(s *clausedb.DB) *graph {
	g := &graph{literals: vertex(2 * s.Vars()), byHash: map[uint64]vertex{}, meter: s.Meter}
	g.marks = clausedb.NewMarks(int(g.literals))
	var binary, long []clausedb.Ref
	for r := range s.All() {
		switch lits := s.Lits(r); {
		case s.Redundant(r):
		case len(lits) == 2:
			binary = append(binary, r)
		default:
			s.Meter.Visit(2)
			hash := hashOf(lits)
			if twin, found := g.byHash[hash]; !found || !g.equal(lits, s.Lits(long[twin-g.literals])) {
				g.byHash[hash], long = g.literals+vertex(len(long)), append(long, r)
			}
		}
	}
	eachEdge := func(visit func(from, to vertex)) {
		for _, r := range binary {
			lits := s.Lits(r)
			visit(lits[0], lits[1])
			visit(lits[1], lits[0])
		}
		for i, r := range long {
			for _, l := range s.Lits(r) {
				visit(l, g.literals+vertex(i))
				visit(g.literals+vertex(i), l)
			}
		}
	}
	// Each start counts down from its list's end.
	g.starts = make([]uint32, int(g.literals)+len(long)+1)
	eachEdge(func(from, _ vertex) { g.starts[from]++ })
	for v := 1; v < len(g.starts); v++ {
		g.starts[v] += g.starts[v-1]
	}
	g.edges = make([]vertex, g.starts[len(g.starts)-1])
	eachEdge(func(from, to vertex) {
		g.starts[from]--
		g.edges[g.starts[from]] = to
	})
	g.marks = clausedb.NewMarks(g.vertices())
	g.dropRepeats()
	s.Meter.Visit(len(g.edges) / 3)
	return g
}

func (g *graph) dropRepeats() {
	kept := g.edges[:0]
	for v := range vertex(g.vertices()) {
		neighbours := g.around(v)
		g.starts[v] = uint32(len(kept))
		g.marks.Reset()
		for _, u := range neighbours {
			if !g.marks.Has(u) {
				g.marks.Add(u)
				kept = append(kept, u)
			}
		}
	}
	g.starts[g.vertices()], g.edges = uint32(len(kept)), kept
}
