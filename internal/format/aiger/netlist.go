package aiger

import (
	"fmt"
	"slices"

	"github.com/psat-solver/psat/internal/aig"
	"github.com/psat-solver/psat/internal/cnf"
)

// A netlist is a circuit as a file gives it. An ASCII file may use any node numbers in any order, so a netlist may have
// cycles and undefined wires.
type netlist struct {
	graph *aig.Graph
	// listed has the nodes in the file's order, and places has each one's place there, counted from 1.
	listed []node
	places cnf.Table[cnf.Var]
	// Nodes up to implicit need no definition and keep their numbers: the constant, and the sources of a binary file.
	implicit aig.Node
	path     []*node
}

type node struct {
	// own and inputs are in the file's numbering.
	own    aig.Lit
	inputs aig.Gate
	// wire is the node's wire in the graph, once the node is built.
	wire  aig.Lit
	state progress
	line  int
}

type progress uint8

const (
	unseen progress = iota
	waiting
	built
)

// A use is a wire, and the line that names it.
type use struct {
	wire aig.Lit
	line int
}

// find returns nil for a wire that has no definition.
func (n *netlist) find(l aig.Lit) *node {
	if place := n.places.Get(cnf.Var(l.Node())); place > 0 {
		return &n.listed[place-1]
	}
	return nil
}

func (n *netlist) define(wire aig.Lit, what node) error {
	switch {
	case wire.Inverted() || wire == aig.False:
		return fmt.Errorf("%d cannot be defined: expected an even number above 0", wire)
	case n.find(wire) != nil:
		return fmt.Errorf("%d is defined twice", wire)
	}
	what.own = wire
	n.listed = append(n.listed, what)
	n.places.Swap(cnf.Var(wire.Node()), uint32(len(n.listed)))
	return nil
}

// build builds every gate, and returns the graph's wire for each use, or an error and its line.
func (n *netlist) build(uses []use) (wires []aig.Lit, line int, err error) {
	for i := range n.listed {
		if line, err := n.visit(use{n.listed[i].own, 0}); err != nil {
			return nil, line, err
		}
	}
	for _, used := range uses {
		if line, err := n.visit(used); err != nil {
			return nil, line, err
		}
		wires = append(wires, n.wireOf(used.wire))
	}
	return wires, 0, nil
}

func (n *netlist) isBuilt(l aig.Lit) bool {
	if l.Node() <= n.implicit {
		return true
	}
	found := n.find(l)
	return found != nil && found.state == built
}

func (n *netlist) wireOf(l aig.Lit) aig.Lit {
	if l.Node() <= n.implicit {
		return l
	}
	return n.find(l).wire.Like(l)
}

// visit builds a wire after all that it depends on. Circuits are deep, so it keeps its own stack.
func (n *netlist) visit(root use) (line int, err error) {
	for next := root; !n.isBuilt(root.wire); {
		if !n.isBuilt(next.wire) {
			switch entered := n.find(next.wire); {
			case entered == nil:
				return next.line, fmt.Errorf("%d is used but not defined", next.wire)
			case entered.state == waiting:
				return entered.line, fmt.Errorf("gate %d depends on itself", entered.own)
			default:
				entered.state = waiting
				n.path = append(n.path, entered)
			}
		}
		top := n.path[len(n.path)-1]
		if i := slices.IndexFunc(top.inputs[:], func(l aig.Lit) bool { return !n.isBuilt(l) }); i >= 0 {
			next = use{top.inputs[i], top.line}
			continue
		}
		top.wire = n.graph.And(n.wireOf(top.inputs[0]), n.wireOf(top.inputs[1]))
		top.state = built
		next = use{}
		n.path = n.path[:len(n.path)-1]
	}
	return 0, nil
}
