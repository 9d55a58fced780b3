package encode

import (
	"cmp"
	"math"
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/pb"
)

// A diagram is a reduced ordered decision diagram. A node of level i says that the terms from i on weigh more than some
// room. It serves a whole interval of rooms. Abío, Nieuwenhuis, Oliveras, Rodríguez-Carbonell and Mayer-Eichberger, "A New
// Look at BDDs for Pseudo-Boolean Constraints".
type diagram struct {
	terms []pb.Term
	// levels has the intervals of each level, sorted.
	levels [][]interval
	// nodes has the two constants, and then each node after its children.
	nodes []node
	limit int
}

type nodeID int

const (
	falseNode nodeID = iota
	trueNode
)

type node struct {
	lit       cnf.Lit
	low, high nodeID
}

type interval struct {
	least, most pb.Weight
	node        nodeID
}

// diagram makes no gate, and reports false, if the diagram would be too large.
func (e *Encoder) diagram(row pb.Row) (output cnf.Lit, fits bool) {
	// The recursion is as deep as the row is long.
	const maxTerms = 2000
	if len(row.Terms) > maxTerms {
		return 0, false
	}
	d := diagram{terms: row.Terms, levels: make([][]interval, len(row.Terms)), nodes: make([]node, 2), limit: e.Tuning.Nodes * len(row.Terms)}
	root := d.find(0, row.Max, pb.Total(row.Terms))
	if len(d.nodes) > d.limit {
		return 0, false
	}
	outputs := []cnf.Lit{falseNode: False, trueNode: True}
	for _, n := range d.nodes[len(outputs):] {
		outputs = append(outputs, e.gate(Pair{outputs[n.low], True}, Pair{n.lit, outputs[n.high]}))
	}
	return outputs[root.node], true
}

// find returns the interval of a room at a level, whose terms weigh rest in all.
func (d *diagram) find(level int, room, rest pb.Weight) interval {
	switch {
	case room < 0:
		return interval{math.MinInt64, -1, trueNode}
	case room >= rest || len(d.nodes) > d.limit:
		return interval{rest, pb.MaxWeight, falseNode}
	}
	known := d.levels[level]
	at, _ := slices.BinarySearchFunc(known, room, func(i interval, room pb.Weight) int { return cmp.Compare(i.most, room) })
	if at < len(known) && known[at].least <= room {
		return known[at]
	}
	t := d.terms[level]
	low := d.find(level+1, room, rest-t.Weight)
	high := d.find(level+1, room-t.Weight, rest-t.Weight)
	found := interval{max(low.least, high.least+t.Weight), min(low.most, min(high.most, pb.MaxWeight-t.Weight)+t.Weight), low.node}
	if low.node != high.node {
		found.node = nodeID(len(d.nodes))
		d.nodes = append(d.nodes, node{t.Lit, low.node, high.node})
	}
	d.levels[level] = slices.Insert(known, at, found)
	return found
}
