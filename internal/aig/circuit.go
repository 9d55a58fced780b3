package aig

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/psat-solver/psat/internal/cnf"
)

// A Circuit is what AIGER 1.9 describes, without liveness. Its graph's sources are the inputs and then the latches.
type Circuit struct {
	*Graph
	Latches []Latch
	// A constraint must hold in every step, up to and including one in which a bad state holds.
	Outputs, Bad, Constraints []Lit
	// Names may lack any port.
	Names map[Port]string
}

// A Latch has the value of Next one step later.
type Latch struct {
	Next  Lit
	Reset Reset
}

// A Reset is the value of a latch in step 0.
type Reset uint8

// The values of Reset. An Unknown latch may start with either value.
const (
	Zero Reset = iota
	One
	Unknown
)

// A PortKind is the letter that AIGER has for it.
type PortKind byte

// The values of PortKind.
const (
	InputPort      PortKind = 'i'
	LatchPort      PortKind = 'l'
	OutputPort     PortKind = 'o'
	BadPort        PortKind = 'b'
	ConstraintPort PortKind = 'c'
)

// A Port is something that can have a name. Each kind counts from 0.
type Port struct {
	Kind  PortKind
	Index int
}

// Single returns the circuit that has only the cone of one wire, as its output.
func Single(g *Graph, output Lit) (*Circuit, error) {
	c := &Circuit{Graph: NewGraph(g.Sources())}
	c.Outputs = []Lit{c.Copy(g, Source, output)(output)}
	return c, g.Err()
}

// Inputs counts the inputs.
func (c *Circuit) Inputs() int { return c.Sources() - len(c.Latches) }

// Count returns the number of ports of a kind.
func (c *Circuit) Count(kind PortKind) int {
	switch kind {
	case InputPort:
		return c.Inputs()
	case LatchPort:
		return len(c.Latches)
	}
	return len(c.Wires(kind))
}

// Wires returns the outputs, the bad states or the constraints. It is nil for any other kind.
func (c *Circuit) Wires(kind PortKind) []Lit {
	switch kind {
	case OutputPort:
		return c.Outputs
	case BadPort:
		return c.Bad
	case ConstraintPort:
		return c.Constraints
	default:
		return nil
	}
}

// Name returns a port's name, or one such as i0, as one word of ASCII that does not begin with a minus sign. Any other
// name is quoted as Go does it, with \x20 for a space.
func (c *Circuit) Name(p Port) string {
	name, named := c.Names[p]
	if !named {
		return fmt.Sprintf("%c%d", p.Kind, p.Index)
	}
	if name[0] == '-' || name[0] == '"' || strings.ContainsFunc(name, func(r rune) bool { return r <= ' ' || r > '~' }) {
		return strings.ReplaceAll(strconv.QuoteToASCII(name), " ", `\x20`)
	}
	return name
}

// ErrNoProperty says that there is nothing to ask about a circuit.
var ErrNoProperty = errors.New("the circuit has neither an output nor a bad state")

// PropertyKind says which wires should never be true: the bad states, or the outputs if there are none.
func (c *Circuit) PropertyKind() PortKind {
	if len(c.Bad) > 0 {
		return BadPort
	}
	return OutputPort
}

// Properties returns the wires of the PropertyKind.
func (c *Circuit) Properties() []Lit { return c.Wires(c.PropertyKind()) }

// Formula returns the Tseitin encoding of a circuit without latches. It says that the constraints hold, and that some
// property is true. Its first variables are the inputs.
func (c *Circuit) Formula() (*cnf.Formula, error) {
	switch {
	case len(c.Latches) > 0:
		return nil, errors.New("this is a sequential circuit; psat bmc checks it")
	case len(c.Properties()) == 0:
		return nil, ErrNoProperty
	}
	question, err := Single(c.Graph, c.All(slices.Concat([]Lit{c.Any(c.Properties())}, c.Constraints)))
	if err != nil {
		return nil, err
	}
	f := new(cnf.Formula)
	lit := func(l Lit) cnf.Lit { return cnf.Lit(l - 2) }
	f.Declare(c.Inputs())
	for n, gate := range question.Gates() {
		out, a, b := lit(n.Lit()), lit(gate[0]), lit(gate[1])
		f.Add(out.Not(), a)
		f.Add(out.Not(), b)
		f.Add(out, a.Not(), b.Not())
	}
	f.MarkGates()
	if output := question.Outputs[0]; output == False {
		f.Add()
	} else if output != True {
		f.Add(lit(output))
	}
	return f, nil
}

// A Trace has the values of the latches in step 0, and those of the inputs in each step. Each counts from variable 0.
type Trace struct {
	Initial cnf.Model
	Steps   []cnf.Model
}

// Replay simulates a trace, and returns the first property that is true in its last step. It returns an error if there
// is none, or if the trace breaks a reset value or a constraint.
func (c *Circuit) Replay(trace Trace) (Port, error) {
	state := make([]bool, len(c.Latches))
	for i, latch := range c.Latches {
		state[i] = trace.Initial.Holds(cnf.Var(i).Pos())
		if latch.Reset != Unknown && state[i] != (latch.Reset == One) {
			return Port{}, fmt.Errorf("latch %s does not start at its reset value", c.Name(Port{LatchPort, i}))
		}
	}
	failing := -1
	for step, inputs := range trace.Steps {
		holds := c.Simulate(func(x cnf.Var) bool {
			if int(x) < c.Inputs() {
				return inputs.Holds(x.Pos())
			}
			return state[int(x)-c.Inputs()]
		})
		if i := slices.IndexFunc(c.Constraints, func(l Lit) bool { return !holds(l) }); i >= 0 {
			return Port{}, fmt.Errorf("constraint %s is false in step %d", c.Name(Port{ConstraintPort, i}), step)
		}
		failing = slices.IndexFunc(c.Properties(), holds)
		next := make([]bool, len(state))
		for i, latch := range c.Latches {
			next[i] = holds(latch.Next)
		}
		state = next
	}
	if failing < 0 {
		return Port{}, errors.New("these inputs make no output or bad state true")
	}
	return Port{c.PropertyKind(), failing}, nil
}
