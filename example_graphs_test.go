package psat_test

import (
	"context"
	"fmt"
	"log"
	"slices"

	"github.com/psat-solver/psat"
)

// canonical is the constraint that no renaming of a graph's vertices makes its list of edges lexicographically smaller.
// Exactly one graph in each class of isomorphic ones satisfies it. As clauses it would take n! chains of comparisons.
type canonical struct {
	psat.BasePropagator
	// renamings has, for each permutation of the vertices, the edge that takes the place of each edge.
	renamings [][]psat.Lit
	holds     map[psat.Lit]bool
	// trail has the true literals, and levels the length that it had as each level began.
	trail  []psat.Lit
	levels []int
	// causes has the renaming for which a literal was propagated. The reason is worked out only if psat asks.
	causes map[psat.Lit]cause
}

// A cause is a renaming, and the place at which it has made the graph smaller or was about to.
type cause struct {
	renaming []psat.Lit
	place    int
}

func (c *canonical) NotifyAssignment(lits []psat.Lit) {
	for _, l := range lits {
		c.holds[l] = true
	}
	c.trail = append(c.trail, lits...)
}

func (c *canonical) NotifyNewDecisionLevel() { c.levels = append(c.levels, len(c.trail)) }

func (c *canonical) NotifyBacktrack(level int) {
	for _, l := range c.trail[c.levels[level]:] {
		c.holds[l] = false
	}
	c.trail, c.levels = c.trail[:c.levels[level]], c.levels[:level]
}

// Propagate follows each renaming for as long as it gives the same graph. At the first other place, an edge that is present
// needs its image, and a missing image needs its edge to be missing.
func (c *canonical) Propagate() psat.Lit {
	for _, renaming := range c.renamings {
		for place, image := range renaming {
			edge := psat.Lit(place + 1)
			if edge == image || c.holds[edge] && c.holds[image] || c.holds[-edge] && c.holds[-image] {
				continue
			}
			switch {
			case c.holds[edge]:
				c.causes[image] = cause{renaming, place}
				return image
			case c.holds[-image]:
				c.causes[-edge] = cause{renaming, place}
				return -edge
			}
			break
		}
	}
	return 0
}

func (c *canonical) Reason(propagated psat.Lit) []psat.Lit {
	why := c.causes[propagated]
	clause := []psat.Lit{-psat.Lit(why.place + 1), why.renaming[why.place]}
	for place, image := range why.renaming[:why.place] {
		if edge := psat.Lit(place + 1); edge != image && c.holds[edge] {
			clause = append(clause, -edge)
		} else if edge != image {
			clause = append(clause, image)
		}
	}
	return clause
}

// edgeBetween numbers the edges from 1.
func edgeBetween(u, v int) psat.Lit { return psat.Lit(max(u, v)*(max(u, v)-1)/2 + min(u, v) + 1) }

func renamingsOf(vertices int) (renamings [][]psat.Lit) {
	permutations := [][]int{{}}
	for next := range vertices {
		var longer [][]int
		for _, p := range permutations {
			for at := range len(p) + 1 {
				longer = append(longer, slices.Insert(slices.Clone(p), at, next))
			}
		}
		permutations = longer
	}
	for _, p := range permutations {
		var renaming []psat.Lit
		for u := range vertices {
			for v := range u {
				renaming = append(renaming, edgeBetween(p[u], p[v]))
			}
		}
		renamings = append(renamings, renaming)
	}
	return renamings
}

// countGraphs counts the graphs on some vertices up to isomorphism, or only those without a triangle.
func countGraphs(vertices int, triangles bool) (count int) {
	check := func(err error) {
		if err != nil {
			log.Fatal(err)
		}
	}
	s, err := psat.New(psat.Options{})
	check(err)
	var edges []psat.Var
	for u := range vertices {
		for v := range u {
			edges = append(edges, edgeBetween(u, v).Var())
			for w := 0; w < v && !triangles; w++ {
				check(s.Add(-edgeBetween(u, v), -edgeBetween(v, w), -edgeBetween(u, w)))
			}
		}
	}
	// The propagators share the renamings, which none of them changes.
	renamings := renamingsOf(vertices)
	check(s.Observe(edges...))
	check(s.Connect(func(*psat.Search) psat.Propagator {
		return &canonical{renamings: renamings, holds: map[psat.Lit]bool{}, causes: map[psat.Lit]cause{}}
	}))
	for _, err := range s.Models(context.Background(), edges) {
		check(err)
		count++
	}
	return count
}

// This counts graphs up to isomorphism, as SAT modulo symmetries does. The counts are those of the sequences A000088 and
// A006785 in the On-Line Encyclopedia of Integer Sequences.
func ExamplePropagator() {
	for vertices := 1; vertices <= 7; vertices++ {
		fmt.Println(vertices, "vertices:", countGraphs(vertices, true), "graphs,", countGraphs(vertices, false), "without a triangle")
	}
	// Output:
	// 1 vertices: 1 graphs, 1 without a triangle
	// 2 vertices: 2 graphs, 2 without a triangle
	// 3 vertices: 4 graphs, 3 without a triangle
	// 4 vertices: 11 graphs, 7 without a triangle
	// 5 vertices: 34 graphs, 14 without a triangle
	// 6 vertices: 156 graphs, 38 without a triangle
	// 7 vertices: 1044 graphs, 107 without a triangle
}
