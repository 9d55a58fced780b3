package bmc

import (
	"context"
	"slices"

	"github.com/psat-solver/psat/internal/aig"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/lut"
)

// A frame is one step of a circuit, cut down to the cone of influence of its properties and constraints.
type frame struct {
	graph *aig.Graph
	// inputs and latches have the circuit's index of each source of the graph, in this order.
	inputs, latches []cnf.Var
	next            []aig.Lit
	// bad says that some property is true.
	bad         aig.Lit
	constraints []aig.Lit
}

func frameOf(c *aig.Circuit) *frame {
	f := new(frame)
	roots := slices.Concat(c.Properties(), c.Constraints)
	var reached cnf.Table[cnf.Var]
	for pending := slices.Clone(roots); len(pending) > 0; {
		n := pending[len(pending)-1].Node()
		pending = pending[:len(pending)-1]
		switch source := cnf.Var(n - 1); {
		case n == 0 || reached.Swap(source, 1) != 0:
		case c.IsGate(n):
			gate := c.Gate(n)
			pending = append(pending, gate[:]...)
		case int(source) < c.Inputs():
			f.inputs = append(f.inputs, source)
		default:
			latch := source - cnf.Var(c.Inputs())
			f.latches = append(f.latches, latch)
			pending = append(pending, c.Latches[latch].Next)
			roots = append(roots, c.Latches[latch].Next)
		}
	}
	slices.Sort(f.inputs)
	slices.Sort(f.latches)

	f.graph = aig.NewGraph(len(f.inputs) + len(f.latches))
	image := f.graph.Copy(c.Graph, func(x cnf.Var) aig.Lit {
		if int(x) < c.Inputs() {
			at, _ := slices.BinarySearch(f.inputs, x)
			return aig.Source(cnf.Var(at))
		}
		at, _ := slices.BinarySearch(f.latches, x-cnf.Var(c.Inputs()))
		return aig.Source(cnf.Var(len(f.inputs) + at))
	}, roots...)
	images := func(wires []aig.Lit) (copied []aig.Lit) {
		for _, l := range wires {
			copied = append(copied, image(l))
		}
		return copied
	}
	for _, latch := range f.latches {
		f.next = append(f.next, image(c.Latches[latch].Next))
	}
	f.bad = f.graph.Any(images(c.Properties()))
	f.constraints = images(c.Constraints)
	return f
}

// An unrolling is the frames of the steps so far, in one network. The frame is covered with tables once. Each step
// applies those to its own wires, so constants and equal wires of the earlier steps simplify it.
type unrolling struct {
	*frame
	circuit *aig.Circuit
	network *lut.Network
	luts    []lut.LUT
	// wires has the network's wire for each node of the frame that the last step has needed.
	wires []aig.Lit
	// initial and state have the latches' wires in step 0 and in the next step. steps has the inputs' wires in each.
	initial, state []aig.Lit
	steps          [][]aig.Lit
}

// newUnrolling returns one without steps, which is of no use if ctx has ended.
func newUnrolling(ctx context.Context, c *aig.Circuit, formula *cnf.Formula, width int) *unrolling {
	f := frameOf(c)
	u := &unrolling{frame: f, circuit: c, network: lut.NewNetwork(formula), wires: make([]aig.Lit, 1+f.graph.Sources()+f.graph.Size())}
	u.luts = lut.Map(ctx, f.graph, slices.Concat(f.next, f.constraints, []aig.Lit{f.bad}), width)
	for _, latch := range f.latches {
		switch c.Latches[latch].Reset {
		case aig.Zero:
			u.initial = append(u.initial, aig.False)
		case aig.One:
			u.initial = append(u.initial, aig.True)
		default:
			u.initial = append(u.initial, u.network.Source())
		}
	}
	u.state = slices.Clone(u.initial)
	return u
}

// wire returns the network's wire for one of the frame's roots, in the last step.
func (u *unrolling) wire(root aig.Lit) aig.Lit { return u.wires[root.Node()].Like(root) }

// step adds the next frame.
func (u *unrolling) step() {
	inputs := make([]aig.Lit, len(u.inputs))
	for i := range inputs {
		inputs[i] = u.network.Source()
	}
	u.steps = append(u.steps, inputs)
	copy(u.wires[1:], inputs)
	copy(u.wires[1+len(inputs):], u.state)
	var leaves [lut.MaxInputs]aig.Lit
	for i := range u.luts {
		table := &u.luts[i]
		for j, leaf := range table.Leaves() {
			leaves[j] = u.wires[leaf]
		}
		u.wires[table.Node] = u.network.Apply(table.Table, leaves[:len(table.Leaves())]...)
	}
	for i, next := range u.next {
		u.state[i] = u.wire(next)
	}
}

// trace reads the steps off a model. What the properties do not depend on is false, or at its reset value.
func (u *unrolling) trace(model cnf.Model) (trace aig.Trace) {
	for i, latch := range u.circuit.Latches {
		trace.Initial.Set(cnf.Var(i).Lit(latch.Reset == aig.One))
	}
	for i, latch := range u.latches {
		trace.Initial.Set(latch.Lit(u.network.Holds(model, u.initial[i])))
	}
	trace.Steps = make([]cnf.Model, len(u.steps))
	for step, wires := range u.steps {
		for i, input := range u.inputs {
			trace.Steps[step].Set(input.Lit(u.network.Holds(model, wires[i])))
		}
	}
	return trace
}
