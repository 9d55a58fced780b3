package symmetry

import (
	"slices"

	"github.com/psat-solver/psat/internal/clausedb"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
)

// A vertex is a literal or, from graph.literals on, a constraint of three or more literals.
type vertex = cnf.Lit

// A graph is a copy of a view, without repeats. A binary clause is an edge between its literals. The
// edge between a literal and its negation is left implicit.
type graph struct {
	literals vertex
	starts   []uint32
	edges    []vertex
	// kinds has the kind of each constraint.
	kinds []kind
	// byHash finds a clause by its literals. It holds only one of two clauses with the same hash, which can lose a
	// symmetry but never invent one.
	byHash map[uint64]vertex
	marks  clausedb.Marks
	meter  *effort.Meter
}

func (g *graph) vertices() int            { return len(g.starts) - 1 }
func (g *graph) around(v vertex) []vertex { return g.edges[g.starts[v]:g.starts[v+1]] }
func (g *graph) kindOf(v vertex) kind     { return g.kinds[v-g.literals] }
func (g *graph) degree(l cnf.Lit) int     { return len(g.around(l)) + len(g.around(l.Not())) }

// equal reports whether two clauses have the same literals.
func (g *graph) equal(a, b []cnf.Lit) bool {
	g.marks.Reset(a...)
	return len(a) == len(b) && !slices.ContainsFunc(b, func(l cnf.Lit) bool { return !g.marks.Has(l) })
}

func hashOf(lits []cnf.Lit, k kind) uint64 { return cnf.Fingerprint(lits) + uint64(k) }

// newGraph builds the graph, which is incomplete if the meter has stopped.
func newGraph(v *view) *graph {
	g := &graph{literals: vertex(2 * v.Vars()), byHash: map[uint64]vertex{}, meter: v.Meter}
	g.marks = clausedb.NewMarks(int(g.literals))
	var binary [][2]cnf.Lit
	var long [][]cnf.Lit
	for lits, k := range v.constraints() {
		if len(lits) == 2 {
			binary = append(binary, [2]cnf.Lit(lits))
			continue
		}
		g.meter.Visit(2)
		hash := hashOf(lits, k)
		if other, found := g.byHash[hash]; !found || g.kindOf(other) != k || !g.equal(lits, long[other-g.literals]) {
			g.byHash[hash] = g.literals + vertex(len(long))
			long = append(long, lits)
			g.kinds = append(g.kinds, k)
		}
	}
	eachEdge := func(visit func(from, to vertex)) {
		for _, lits := range binary {
			visit(lits[0], lits[1])
			visit(lits[1], lits[0])
		}
		for i, lits := range long {
			for _, l := range lits {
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
	g.meter.Visit(len(g.edges) / 3)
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
	g.starts[g.vertices()] = uint32(len(kept))
	g.edges = kept
}

// A permutation lists the literals that it moves.
type permutation []move

type move struct{ from, to cnf.Lit }

// A checker tests whether a permutation is a symmetry. Soundness rests on it alone, since the search only guesses.
type checker struct {
	*graph
	// image is the identity between uses.
	image   []cnf.Lit
	visited clausedb.Marks
	clause  []cnf.Lit
	// lost has literals of the last clause that had no image.
	lost []cnf.Lit
}

func newChecker(g *graph) *checker {
	c := &checker{graph: g, image: make([]cnf.Lit, g.literals), visited: clausedb.NewMarks(g.vertices())}
	for l := range g.literals {
		c.image[l] = l
	}
	return c
}

// isSymmetry reports whether p is one to one, respects negation, and maps each clause to a clause.
func (c *checker) isSymmetry(p permutation) bool {
	for _, m := range p {
		c.image[m.from] = m.to
	}
	defer func() {
		for _, m := range p {
			c.image[m.from] = m.from
		}
	}()
	c.visited.Reset()
	c.lost = nil
	for _, m := range p {
		if c.visited.Has(m.to) || c.image[m.from] != m.to || c.image[m.to] == m.to || c.image[m.from.Not()] != m.to.Not() {
			return false
		}
		c.visited.Add(m.to)
	}
	for _, m := range p {
		if !c.keepsClausesOf(m) {
			return false
		}
	}
	return true
}

func (c *checker) keepsClausesOf(m move) bool {
	c.marks.Reset(c.around(m.to)...)
	c.meter.Scan(2 * len(c.around(m.from)))
	for _, u := range c.around(m.from) {
		if u < c.literals && !c.marks.Has(c.image[u]) {
			c.lost = []cnf.Lit{u}
			return false
		}
	}
	for _, u := range c.around(m.from) {
		if u < c.literals || c.visited.Has(u) {
			continue
		}
		c.visited.Add(u)
		c.clause = c.clause[:0]
		for _, l := range c.around(u) {
			c.clause = append(c.clause, c.image[l])
		}
		c.meter.Visit(2 + len(c.clause)/4)
		other, found := c.byHash[hashOf(c.clause, c.kindOf(u))]
		if !found || c.kindOf(other) != c.kindOf(u) || !c.equal(c.clause, c.around(other)) {
			c.lost = c.around(u)
			return false
		}
	}
	return true
}
