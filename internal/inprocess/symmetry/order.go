package symmetry

import (
	"iter"
	"math/bits"
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
)

// The variable order decides how much breaking prunes. Two clauses are rivals if most literals of one exclude a literal
// of the other, as the colour clauses of two adjacent vertices do. Along a clique of rivals, each unit takes one
// literal from all later clauses, and leaves their other literals symmetric.

const (
	// maxRivals bounds the clauses that are compared.
	maxRivals = 4096
	// maxRanked bounds the clauses that are ranked after the clique.
	maxRanked = 256
)

// order returns the clauses with a literal that some symmetry may move: a large clique of rivals; the others that may
// have rivals, by how many rivals come before them; and the rest, longest first.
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

// excludesNone reports whether no binary clause holds l's negation. The edges of binary clauses are last in a list.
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
	// clashes counts the literals of c that exclude one of the other clause. last is the latest one's index, plus one.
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
						*t = tally{t.clashes + 1, at + 1}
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
	// A score orders by the number of rivals already placed, and then by the number of all rivals.
	scores, ranked := make([]int, len(rivals)), make([]node, 0, len(rivals))
	for n := range scores {
		scores[n] = rivals[n].len()
	}
	place := func(n node) {
		scores[n] = placed
		ranked = append(ranked, n)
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

// A node is one of the clauses that are compared.
type node uint16

type nodeSet []uint64

func newNodeSet(nodes int) nodeSet { return make(nodeSet, (nodes+63)/64) }

func (s nodeSet) add(n node)    { s[n/64] |= 1 << (n % 64) }
func (s nodeSet) remove(n node) { s[n/64] &^= 1 << (n % 64) }

func (s nodeSet) len() (n int) {
	for _, word := range s {
		n += bits.OnesCount64(word)
	}
	return n
}

// all yields the members. One that is removed before its turn is left out.
func (s nodeSet) all() iter.Seq[node] {
	return func(yield func(node) bool) {
		for i := range s {
			for unseen := ^uint64(0); s[i]&unseen != 0; {
				bit := bits.TrailingZeros64(s[i] & unseen)
				unseen = ^uint64(1) << bit
				if !yield(node(64*i + bit)) {
					return
				}
			}
		}
	}
}

// A cliqueSearch is branch and bound, with a greedy colouring as the bound. It goes no deeper than maxRivals. Tomita
// and Seki, "An Efficient Branch-and-Bound Algorithm for Finding a Maximum Clique".
type cliqueSearch struct {
	neighbours    []nodeSet
	current, best []node
	meter         *effort.Meter
	until         effort.Ticks
}

// largestClique returns the largest clique that it finds within the budget, the nodes with the most neighbours first.
func largestClique(neighbours []nodeSet, meter *effort.Meter, budget effort.Ticks) []node {
	z := cliqueSearch{neighbours: neighbours, meter: meter, until: meter.Spent() + budget}
	all := newNodeSet(len(neighbours))
	for n := range neighbours {
		all.add(node(n))
	}
	z.expand(all)
	slices.SortStableFunc(z.best, func(a, b node) int { return neighbours[b].len() - neighbours[a].len() })
	return z.best
}

func (z *cliqueSearch) expand(candidates nodeSet) {
	if len(z.current) > len(z.best) {
		z.best = slices.Clone(z.current)
	}
	nodes, colours := z.colour(candidates)
	for i, n := range slices.Backward(nodes) {
		if len(z.current)+colours[i] <= len(z.best) || z.meter.Spent() > z.until || z.meter.Stopped() {
			return
		}
		candidates.remove(n)
		next := slices.Clone(candidates)
		for w := range next {
			next[w] &= z.neighbours[n][w]
		}
		z.current = append(z.current, n)
		z.expand(next)
		z.current = z.current[:len(z.current)-1]
	}
}

// colour returns the candidates by rising colour. No clique within nodes[:i+1] is larger than colours[i].
func (z *cliqueSearch) colour(candidates nodeSet) (nodes []node, colours []int) {
	left, count := slices.Clone(candidates), candidates.len()
	for colour := 1; len(nodes) < count; colour++ {
		free := slices.Clone(left)
		for n := range free.all() {
			left.remove(n)
			nodes, colours = append(nodes, n), append(colours, colour)
			for w := range free {
				free[w] &^= z.neighbours[n][w]
			}
		}
	}
	z.meter.Visit(4 + count*(1+len(candidates)/16))
	return nodes, colours
}
