package symmetry

import (
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
)

// The order decides what breaking is worth. Two clauses are rivals if most choices for one rule out a choice for the
// other, as the colours of two neighbours do. Along a clique of rivals, each unit takes a choice from all that follow,
// and leaves the rest of theirs symmetric.

const (
	// maxRivals bounds the clauses that are compared.
	maxRivals = 4096
	// maxRanked bounds those that are put in order after the clique.
	maxRanked = 256
)

// order returns the clauses with a literal that some symmetry may move: a large clique of rivals; the others that may
// have rivals, by how many stand before them; and the rest, longest first.
func order(p *partition, cliqueTicks effort.Ticks, bonus *effort.Bonus) (clique, contested, others []vertex) {
	var choices []vertex
	for c := p.literals; int(c) < p.vertices(); c++ {
		if slices.ContainsFunc(p.around(c), func(l cnf.Lit) bool { return !p.alone(l) }) {
			others = append(others, c)
		}
	}
	bonus.Visit(p.vertices())
	slices.SortStableFunc(others, func(a, b vertex) int { return len(p.around(b)) - len(p.around(a)) })
	others = slices.DeleteFunc(others, func(c vertex) bool {
		chosen := len(choices) < maxRivals && !slices.ContainsFunc(p.around(c), p.excludesNone)
		if chosen {
			choices = append(choices, c)
		}
		return chosen
	})
	rivals := p.rivalry(choices)
	bonus.Grant(cliqueTicks)
	members := largestClique(rivals, bonus.Meter, min(cliqueTicks, bonus.Left()/2))
	for i, node := range rank(rivals, members, bonus) {
		if i < len(members) {
			clique = append(clique, choices[node])
		} else {
			contested = append(contested, choices[node])
		}
	}
	return clique, contested, others
}

// excludesNone reports whether no binary clause holds l's negation. Those are last in a list.
func (g *graph) excludesNone(l cnf.Lit) bool {
	neighbours := g.around(l.Not())
	return len(neighbours) == 0 || neighbours[len(neighbours)-1] >= g.literals
}

// rivalry returns the rivals of each clause.
func (g *graph) rivalry(choices []vertex) []nodeSet {
	rivals, holding := make([]nodeSet, len(choices)), make([][]node, g.literals)
	for i, c := range choices {
		rivals[i] = newNodeSet(len(choices))
		for _, l := range g.around(c) {
			holding[l] = append(holding[l], node(i))
		}
	}
	// clashes counts the clause's literals that rule out one of another's. last is the latest of them.
	type tally struct{ clashes, last int }
	tallies := make([]tally, len(choices))
	for i, c := range choices {
		if g.meter.Exhausted() {
			break
		}
		clear(tallies)
		for at, l := range g.around(c) {
			g.meter.Scan(2 * len(g.around(l.Not())))
			for _, implied := range g.around(l.Not()) {
				if implied >= g.literals {
					continue
				}
				g.meter.Visit(len(holding[implied.Not()]) / 8)
				for _, other := range holding[implied.Not()] {
					if t := &tallies[other]; t.last != at+1 && other != node(i) {
						*t = (tally{t.clashes + 1, at + 1})
						if 2*t.clashes > len(g.around(c)) {
							rivals[i].add(other)
							rivals[other].add(node(i))
						}
					}
				}
			}
		}
		g.meter.Scan(len(tallies) / 4)
	}
	return rivals
}

// rank returns all nodes, beginning with the clique.
func rank(rivals []nodeSet, clique []node, bonus *effort.Bonus) []node {
	const placed = -1
	// A score is the rivals so far, and then all rivals.
	scores, ranked := make([]int, len(rivals)), make([]node, 0, len(rivals))
	for n := range scores {
		scores[n] = rivals[n].len()
	}
	place := func(n node) {
		scores[n], ranked = placed, append(ranked, n)
		bonus.Scan(2 * len(scores))
		for other := range rivals[n].all() {
			if scores[other] != placed {
				scores[other] += len(scores)
			}
		}
	}
	for _, n := range clique {
		place(n)
	}
	for range min(maxRanked, len(rivals)-len(clique)) {
		place(node(slices.Index(scores, slices.Max(scores))))
	}
	for n, score := range scores {
		if score != placed {
			ranked = append(ranked, node(n))
		}
	}
	return ranked
}
