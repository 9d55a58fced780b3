package aiger

import (
	"fmt"
	"slices"
)

// A netlist is a circuit as a file gives it. An ASCII file may use any node numbers in any order, so a netlist may have
// cycles and undefined wires.
type netlist struct {
	builder *Builder
	defined map[int]*node
	// listed has the numbers of the nodes in the file's order.
	listed []int
	// Nodes up to implicit need no definition and keep their numbers: the constant, and the inputs of a binary file.
	implicit int
}

type node struct {
	inputs gate
	// wire is the node's wire in the builder, once the node is built.
	wire  Lit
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
	wire Lit
	line int
}

func (n *netlist) define(wire Lit, what *node) error {
	switch {
	case wire&1 != 0 || wire == False:
		return fmt.Errorf("%d cannot be defined: expected an even number above 0", wire)
	case n.defined[wire.node()] != nil:
		return fmt.Errorf("%d is defined twice", wire)
	}
	n.defined[wire.node()] = what
	n.listed = append(n.listed, wire.node())
	return nil
}

// build returns the circuit whose output is the conjunction of the conditions, or an error and its line.
func (n *netlist) build(conditions []use) (*Circuit, int, error) {
	for _, number := range n.listed {
		if line, err := n.visit(use{Lit(number) << 1, 0}); err != nil {
			return nil, line, err
		}
	}
	var wires []Lit
	for _, condition := range conditions {
		if line, err := n.visit(condition); err != nil {
			return nil, line, err
		}
		wires = append(wires, n.wireOf(condition.wire))
	}
	c, err := n.builder.Circuit(n.builder.All(wires))
	return c, 1, err
}

func (n *netlist) isBuilt(l Lit) bool {
	return l.node() <= n.implicit || n.defined[l.node()] != nil && n.defined[l.node()].state == built
}

func (n *netlist) wireOf(l Lit) Lit {
	if l.node() <= n.implicit {
		return l
	}
	return n.defined[l.node()].wire ^ l&1
}

// visit builds a wire after all that it depends on. Circuits are deep, so it keeps its own stack.
func (n *netlist) visit(root use) (line int, err error) {
	var path []*node
	for next := root; !n.isBuilt(root.wire); {
		if !n.isBuilt(next.wire) {
			switch entered := n.defined[next.wire.node()]; {
			case entered == nil:
				return next.line, fmt.Errorf("%d is used but not defined", next.wire)
			case entered.state == waiting:
				return entered.line, fmt.Errorf("gate %d depends on itself", next.wire&^1)
			default:
				entered.state = waiting
				path = append(path, entered)
			}
		}
		top := path[len(path)-1]
		if i := slices.IndexFunc(top.inputs[:], func(l Lit) bool { return !n.isBuilt(l) }); i >= 0 {
			next = use{top.inputs[i], top.line}
			continue
		}
		top.wire = n.builder.And(n.wireOf(top.inputs[0]), n.wireOf(top.inputs[1]))
		top.state = built
		next = use{}
		path = path[:len(path)-1]
	}
	return 0, nil
}
