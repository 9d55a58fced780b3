package lut

import (
	"cmp"
	"context"
	"slices"

	"github.com/psat-solver/psat/internal/aig"
)

// A Cut is a function of some nodes, its leaves, which are in rising order. It depends on each.
type Cut struct {
	leaves [MaxInputs]aig.Node
	size   uint8
	Table  Table
}

// Leaves returns the nodes that are the table's inputs.
func (c *Cut) Leaves() []aig.Node { return c.leaves[:c.size] }

// A LUT computes a gate from a cut.
type LUT struct {
	Node aig.Node
	Cut
}

// A candidate is a cut with its area flow: its own cost, and its share of what its leaves cost.
type candidate struct {
	Cut
	flow float32
}

// A mapper chooses a cut for each gate, by priority cuts and area flow. Mishchenko, Cho, Chatterjee and Brayton,
// "Combinational and Sequential Mapping with Priority Cuts".
type mapper struct {
	graph  *aig.Graph
	roots  []aig.Lit
	width  int
	covers Covers
	// These have an entry for each node. cuts has the best first. fanouts estimates how many tables will read a node,
	// and uses counts those that do in the present cover.
	cuts    [][]candidate
	fanouts []float32
	uses    []int32
}

// Map covers the cones of some wires with tables of up to width inputs, so that they need few clauses. Each table comes
// after those that it reads. Map takes memory for every source of the graph, and returns nil if ctx ends.
func Map(ctx context.Context, g *aig.Graph, roots []aig.Lit, width int) (luts []LUT) {
	const rounds, pollGates = 3, 1 << 10
	nodes := 1 + g.Sources() + g.Size()
	m := mapper{
		graph: g, roots: roots, width: width, covers: Covers{},
		cuts: make([][]candidate, nodes), fanouts: make([]float32, nodes), uses: make([]int32, nodes),
	}
	for _, gate := range g.Gates() {
		m.fanouts[gate[0].Node()]++
		m.fanouts[gate[1].Node()]++
	}
	for _, root := range roots {
		m.fanouts[root.Node()]++
	}
	for range rounds {
		for n, gate := range g.Gates() {
			if n%pollGates == 0 && ctx.Err() != nil {
				return nil
			}
			m.enumerate(n, gate)
		}
		m.countUses()
	}
	for n := range g.Gates() {
		if m.uses[n] > 0 {
			luts = append(luts, LUT{n, m.cuts[n][0].Cut})
		}
	}
	return luts
}

// enumerate keeps the best cuts of a gate, from those of its inputs.
func (m *mapper) enumerate(n aig.Node, gate aig.Gate) {
	const kept = 8
	var buffers [2][kept + 1]candidate
	var sides [2][]candidate
	for i, input := range gate {
		itself := candidate{Cut: Cut{leaves: [MaxInputs]aig.Node{input.Node()}, size: 1, Table: Input(0)}}
		sides[i] = append(append(buffers[i][:0], itself), m.cuts[input.Node()]...)
	}
	best := slices.Grow(m.cuts[n][:0], kept+1)
	for i := range sides[0] {
		for j := range sides[1] {
			cut, fits := m.conjoin(&sides[0][i].Cut, &sides[1][j].Cut, gate)
			if !fits || slices.ContainsFunc(best, func(c candidate) bool { return c.leaves == cut.leaves }) {
				continue
			}
			c := m.rate(cut)
			at, _ := slices.BinarySearchFunc(best, c, func(a, b candidate) int { return cmp.Or(cmp.Compare(a.flow, b.flow), cmp.Compare(a.size, b.size)) })
			best = slices.Insert(best, at, c)
			best = best[:min(len(best), kept)]
		}
	}
	m.cuts[n] = best
}

// conjoin returns the cut of a gate, from a cut of each input, unless that has too many leaves.
func (m *mapper) conjoin(a, b *Cut, gate aig.Gate) (cut Cut, fits bool) {
	for x, y := a.Leaves(), b.Leaves(); len(x)+len(y) > 0; cut.size++ {
		if int(cut.size) == m.width {
			return cut, false
		}
		switch {
		case len(y) == 0 || len(x) > 0 && x[0] < y[0]:
			cut.leaves[cut.size], x = x[0], x[1:]
		case len(x) == 0 || y[0] < x[0]:
			cut.leaves[cut.size], y = y[0], y[1:]
		default:
			cut.leaves[cut.size] = x[0]
			x, y = x[1:], y[1:]
		}
	}
	cut.Table = a.spread(&cut, gate[0].Inverted()) & b.spread(&cut, gate[1].Inverted())
	cut.Table, cut.size = compact(cut.Table, cut.Leaves())
	return cut, true
}

// spread returns the cut's table over the leaves of a larger cut.
func (c *Cut) spread(over *Cut, inverted bool) Table {
	t := c.Table
	for i, j := int(c.size)-1, int(over.size)-1; i >= 0 && j > i; j-- {
		if c.leaves[i] == over.leaves[j] {
			t = t.Swap(i, j)
			i--
		}
	}
	if inverted {
		return ^t
	}
	return t
}

// compact moves the inputs that a table depends on to the front, and clears the others. It returns how many are left.
func compact(t Table, inputs []aig.Node) (_ Table, size uint8) {
	for i, input := range inputs {
		if !t.DependsOn(i) {
			continue
		}
		if int(size) < i {
			t = t.Swap(int(size), i)
		}
		inputs[size] = input
		size++
	}
	clear(inputs[size:])
	return t, size
}

func (m *mapper) rate(cut Cut) candidate {
	// A variable costs about as much as this many clauses.
	const variableCost = 1
	c := candidate{Cut: cut}
	if cut.size > 1 {
		cover := m.covers.Of(cut.Table)
		c.flow = float32(variableCost + len(cover[0]) + len(cover[1]))
	}
	for _, leaf := range cut.Leaves() {
		if m.graph.IsGate(leaf) {
			c.flow += m.cuts[leaf][0].flow / max(1, m.fanouts[leaf])
		}
	}
	return c
}

// countUses makes the cover of the best cuts, and moves the estimates of the fanouts towards it.
func (m *mapper) countUses() {
	clear(m.uses)
	for _, root := range m.roots {
		m.uses[root.Node()]++
	}
	for n := aig.Node(len(m.uses) - 1); m.graph.IsGate(n); n-- {
		if m.uses[n] > 0 {
			for _, leaf := range m.cuts[n][0].Leaves() {
				m.uses[leaf]++
			}
		}
		m.fanouts[n] = (m.fanouts[n] + 2*float32(m.uses[n])) / 3
	}
}
