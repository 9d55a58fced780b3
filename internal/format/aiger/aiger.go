// Package aiger owns and-inverter graphs with one output and no latches. It builds them, reads and writes them as
// AIGER, and encodes them as clauses. Biere, "The AIGER And-Inverter Graph Format".
package aiger

import (
	"fmt"

	"github.com/psat-solver/psat/internal/cnf"
)

// A Lit is a wire: twice its node, plus one if it is inverted. Node 0 is the constant false, the inputs follow, and
// then the gates.
type Lit uint32

// The constants.
const (
	False Lit = 0
	True  Lit = 1
)

// Not returns the inverse of l.
func (l Lit) Not() Lit { return l ^ 1 }

func (l Lit) node() int { return int(l >> 1) }

// Input returns the wire of the input that is the variable x in the result of Circuit.CNF.
func Input(x cnf.Var) Lit { return Lit(x.Pos()) + 2 }

// A gate is the conjunction of two earlier wires, the higher first. Neither is constant.
type gate [2]Lit

// A Circuit has only gates that its output depends on.
type Circuit struct {
	inputs int
	gates  []gate
	output Lit
}

// Inputs counts the inputs, used or not.
func (c *Circuit) Inputs() int { return c.inputs }

// Gates counts the gates.
func (c *Circuit) Gates() int { return len(c.gates) }

func (c *Circuit) wire(gate int) Lit { return Lit(1+c.inputs+gate) << 1 }

// CNF returns the Tseitin encoding of the circuit, and asserts its output. Node n is DIMACS variable n, so the inputs
// come first.
func (c *Circuit) CNF() *cnf.Formula {
	f := new(cnf.Formula)
	lit := func(l Lit) cnf.Lit { return cnf.Lit(l - 2) }
	f.Declare(c.inputs)
	for i, g := range c.gates {
		out, a, b := lit(c.wire(i)), lit(g[0]), lit(g[1])
		f.Add(out.Not(), a)
		f.Add(out.Not(), b)
		f.Add(out, a.Not(), b.Not())
	}
	if c.output == False {
		f.Add()
	} else if c.output != True {
		f.Add(lit(c.output))
	}
	return f
}

// A Builder makes a circuit, with constant folding and structural hashing.
type Builder struct {
	circuit Circuit
	known   map[gate]Lit
	// full says that a gate was refused, because the circuit had reached cnf.MaxVars nodes.
	full bool
}

// NewBuilder returns a builder for a circuit with the given number of inputs, at most cnf.MaxVars.
func NewBuilder(inputs int) *Builder {
	return &Builder{circuit: Circuit{inputs: inputs}, known: map[gate]Lit{}}
}

// And returns the conjunction of two wires.
func (b *Builder) And(x, y Lit) Lit {
	c := &b.circuit
	g := gate{max(x, y), min(x, y)}
	switch {
	case g[1] == False || x == y.Not():
		return False
	case g[1] == True || x == y:
		return g[0]
	}
	wire, found := b.known[g]
	if !found {
		if c.inputs+len(c.gates) == cnf.MaxVars {
			b.full = true
			return False
		}
		wire = c.wire(len(c.gates))
		b.known[g] = wire
		c.gates = append(c.gates, g)
	}
	return wire
}

// All returns the conjunction of any number of wires, as a balanced tree.
func (b *Builder) All(wires []Lit) Lit {
	switch half := len(wires) / 2; len(wires) {
	case 0:
		return True
	case 1:
		return wires[0]
	default:
		return b.And(b.All(wires[:half]), b.All(wires[half:]))
	}
}

// Circuit returns the output's cone of influence: the gates that the output depends on.
func (b *Builder) Circuit(output Lit) (*Circuit, error) {
	if b.full {
		return nil, fmt.Errorf("the circuit would exceed the limit of %d inputs and gates", cnf.MaxVars)
	}
	gates, first := b.circuit.gates, b.circuit.inputs+1
	// wires is True for a gate that is needed, until it is given its new wire.
	wires := make([]Lit, len(gates))
	need := func(l Lit) {
		if l.node() >= first {
			wires[l.node()-first] = True
		}
	}
	need(output)
	for i := len(gates) - 1; i >= 0; i-- {
		if wires[i] == True {
			need(gates[i][0])
			need(gates[i][1])
		}
	}
	moved := func(l Lit) Lit {
		if l.node() < first {
			return l
		}
		return wires[l.node()-first] | l&1
	}
	c := &Circuit{inputs: b.circuit.inputs}
	for i, g := range gates {
		if wires[i] == True {
			wires[i] = c.wire(len(c.gates))
			c.gates = append(c.gates, gate{moved(g[0]), moved(g[1])})
		}
	}
	c.output = moved(output)
	return c, nil
}
