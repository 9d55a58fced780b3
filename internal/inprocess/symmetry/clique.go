package symmetry

import (
	"iter"
	"math/bits"
	"slices"

	"github.com/psat-solver/psat/internal/effort"
)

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

// largestClique returns the best that it finds within the budget, those with most neighbours first.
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

// colour returns the candidates by rising colour. No clique among the first few is larger than the last one's colour.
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
