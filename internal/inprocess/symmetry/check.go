package symmetry

import (
	"github.com/psat-solver/psat/internal/clausedb"
	"github.com/psat-solver/psat/internal/cnf"
)

// A permutation lists the literals that it moves.
type permutation []move

type move struct{ from, to cnf.Lit }

// A checker is all that soundness rests on: the search only makes guesses.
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

// isSymmetry reports whether p is one to one, respects negation, and maps each clause to one.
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
		if twin, found := c.byHash[hashOf(c.clause)]; !found || !c.equal(c.clause, c.around(twin)) {
			c.lost = c.around(u)
			return false
		}
	}
	return true
}
