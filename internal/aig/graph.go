// Package aig owns and-inverter graphs, and circuits that are made of one. It builds, simulates and compares them, and
// encodes them as clauses. It knows no file format and no solver.
package aig

import (
	"fmt"
	"iter"

	"github.com/psat-solver/psat/internal/cnf"
)

// A Node is the constant false, which is node 0, a source or a gate. The sources come before the gates.
type Node uint32

// A Lit is a wire: twice its node, plus one if it is inverted.
type Lit uint32

// The constants.
const (
	False Lit = 0
	True  Lit = 1
)

// Lit returns the node's wire.
func (n Node) Lit() Lit { return Lit(n << 1) }

// Not returns the inverse of l.
func (l Lit) Not() Lit { return l ^ 1 }

// Node returns the node that drives l.
func (l Lit) Node() Node { return Node(l >> 1) }

// Inverted reports whether l is the inverse of its node.
func (l Lit) Inverted() bool { return l&1 != 0 }

// Like returns l, inverted if other is.
func (l Lit) Like(other Lit) Lit { return l ^ other&1 }

// Source returns the wire of the source with an index, which is the variable with that index in any encoding.
func Source(x cnf.Var) Lit { return Node(x + 1).Lit() }

// A Gate is the conjunction of two earlier wires, the higher first. Neither is constant.
type Gate [2]Lit

// A Graph folds constants, and has no gate twice. Its sources cost no memory, since a header may claim any number.
type Graph struct {
	sources int
	gates   []Gate
	known   map[Gate]Lit
	// full says that a gate was refused, because the graph had reached cnf.MaxVars nodes.
	full bool
}

// NewGraph returns a graph with so many sources, at most cnf.MaxVars.
func NewGraph(sources int) *Graph { return &Graph{sources: sources, known: map[Gate]Lit{}} }

// Err returns an error if the graph has outgrown its limit. Its wires then mean nothing.
func (g *Graph) Err() error {
	if g.full {
		return fmt.Errorf("the circuit would exceed the limit of %d inputs and gates", cnf.MaxVars)
	}
	return nil
}

// Sources counts the sources, used or not.
func (g *Graph) Sources() int { return g.sources }

// Size counts the gates.
func (g *Graph) Size() int { return len(g.gates) }

// IsGate reports whether n is neither the constant nor a source.
func (g *Graph) IsGate(n Node) bool { return int(n) > g.sources }

// Index returns the place of a gate among the gates.
func (g *Graph) Index(n Node) int { return int(n) - g.sources - 1 }

// Gate returns the inputs of a gate.
func (g *Graph) Gate(n Node) Gate { return g.gates[g.Index(n)] }

// Gates yields each gate after its inputs.
func (g *Graph) Gates() iter.Seq2[Node, Gate] {
	return func(yield func(Node, Gate) bool) {
		for i, gate := range g.gates {
			if !yield(Node(1+g.sources+i), gate) {
				return
			}
		}
	}
}

// And returns the conjunction of two wires.
func (g *Graph) And(x, y Lit) Lit {
	gate := Gate{max(x, y), min(x, y)}
	switch {
	case gate[1] == False || x == y.Not():
		return False
	case gate[1] == True || x == y:
		return gate[0]
	}
	wire, found := g.known[gate]
	if !found {
		if g.sources+len(g.gates) == cnf.MaxVars {
			g.full = true
			return False
		}
		g.gates = append(g.gates, gate)
		wire = Node(g.sources + len(g.gates)).Lit()
		g.known[gate] = wire
	}
	return wire
}

// Xor returns the wire that is true if two wires differ.
func (g *Graph) Xor(x, y Lit) Lit { return g.And(g.And(x, y).Not(), g.And(x.Not(), y.Not()).Not()) }

// All returns the conjunction of any number of wires, as a balanced tree.
func (g *Graph) All(wires []Lit) Lit {
	switch half := len(wires) / 2; len(wires) {
	case 0:
		return True
	case 1:
		return wires[0]
	default:
		return g.And(g.All(wires[:half]), g.All(wires[half:]))
	}
}

// Any returns the disjunction of any number of wires.
func (g *Graph) Any(wires []Lit) Lit {
	inverses := make([]Lit, len(wires))
	for i, l := range wires {
		inverses[i] = l.Not()
	}
	return g.All(inverses).Not()
}

// Cone marks, by their Index, the gates that some wires depend on.
func (g *Graph) Cone(roots ...Lit) []bool {
	inside := make([]bool, len(g.gates))
	mark := func(wires []Lit) {
		for _, l := range wires {
			if g.IsGate(l.Node()) {
				inside[g.Index(l.Node())] = true
			}
		}
	}
	mark(roots)
	for i := len(g.gates) - 1; i >= 0; i-- {
		if inside[i] {
			mark(g.gates[i][:])
		}
	}
	return inside
}

// Copy builds the cone of some of another graph's wires in g, on the given sources. It returns what each wire of that
// cone has become.
func (g *Graph) Copy(from *Graph, source func(cnf.Var) Lit, roots ...Lit) (image func(Lit) Lit) {
	images, inside := make([]Lit, from.Size()), from.Cone(roots...)
	image = func(l Lit) Lit {
		switch n := l.Node(); {
		case n == 0:
			return l
		case from.IsGate(n):
			return images[from.Index(n)].Like(l)
		default:
			return source(cnf.Var(n - 1)).Like(l)
		}
	}
	for i, gate := range from.gates {
		if inside[i] {
			images[i] = g.And(image(gate[0]), image(gate[1]))
		}
	}
	return image
}

// Simulate returns the value of each wire, given those of the sources.
func (g *Graph) Simulate(source func(cnf.Var) bool) (holds func(Lit) bool) {
	values := make([]bool, len(g.gates))
	holds = func(l Lit) bool {
		switch n := l.Node(); {
		case n == 0:
			return l.Inverted()
		case g.IsGate(n):
			return values[g.Index(n)] != l.Inverted()
		default:
			return source(cnf.Var(n-1)) != l.Inverted()
		}
	}
	for i, gate := range g.gates {
		values[i] = holds(gate[0]) && holds(gate[1])
	}
	return holds
}
