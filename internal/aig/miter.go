package aig

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
)

// Miter returns a circuit with the inputs of a, and an output for each of a's outputs and bad states. That is true
// where b gives another value. It has the constraints of both. The remarks say how the ports were matched.
func Miter(a, b *Circuit) (miter *Circuit, remarks []string, _ error) {
	if len(a.Latches)+len(b.Latches) > 0 {
		return nil, nil, errors.New("a circuit has latches; psat bmc checks a sequential miter, such as ABC's miter command writes")
	}
	matchings := map[PortKind]matching{}
	for _, kind := range [...]PortKind{InputPort, OutputPort, BadPort} {
		m, err := match(a, b, kind)
		if err != nil {
			return nil, nil, err
		}
		matchings[kind] = m
		if count := a.Count(kind); count > 0 {
			remarks = append(remarks, fmt.Sprintf("matched %d %s by %s", count, kind.plural(), m.method()))
		}
	}

	miter = &Circuit{Graph: NewGraph(a.Inputs()), Names: map[Port]string{}}
	roots := func(c *Circuit) []Lit { return slices.Concat(c.Outputs, c.Bad, c.Constraints) }
	inA := miter.Copy(a.Graph, Source, roots(a)...)
	inB := miter.Copy(b.Graph, func(x cnf.Var) Lit { return Source(cnf.Var(matchings[InputPort].inFirst(int(x)))) }, roots(b)...)
	for _, kind := range [...]PortKind{OutputPort, BadPort} {
		wires := a.Wires(kind)
		for i, wire := range b.Wires(kind) {
			partner := matchings[kind].inFirst(i)
			port := Port{kind, partner}
			miter.Names[Port{OutputPort, len(miter.Outputs)}] = cmp.Or(a.Names[port], b.Names[Port{kind, i}], a.Name(port))
			miter.Outputs = append(miter.Outputs, miter.Xor(inA(wires[partner]), inB(wire)))
		}
	}
	for _, l := range a.Constraints {
		miter.Constraints = append(miter.Constraints, inA(l))
	}
	for _, l := range b.Constraints {
		miter.Constraints = append(miter.Constraints, inB(l))
	}
	miter.nameInputs(b, matchings[InputPort])
	miter.nameInputs(a, nil)
	return miter, remarks, miter.Err()
}

func (c *Circuit) nameInputs(after *Circuit, m matching) {
	for port, name := range after.Names {
		if port.Kind == InputPort {
			c.Names[Port{InputPort, m.inFirst(port.Index)}] = name
		}
	}
}

func (k PortKind) plural() string {
	return map[PortKind]string{InputPort: "inputs", OutputPort: "outputs", BadPort: "bad states"}[k]
}

// A matching has, for each port of the second circuit, the index of its partner in the first. It is nil for a match by
// order.
type matching []int

func (m matching) inFirst(index int) int {
	if m == nil {
		return index
	}
	return m[index]
}

func (m matching) method() string {
	if m == nil {
		return "order"
	}
	return "name"
}

// match pairs the ports by name if every one has a namesake, and otherwise by order. It refuses an order that some
// name contradicts, since the circuits would then differ for no good reason.
func match(a, b *Circuit, kind PortKind) (matching, error) {
	count := a.Count(kind)
	if count != b.Count(kind) {
		return nil, fmt.Errorf("the first circuit has %d %s, and the second has %d", count, kind.plural(), b.Count(kind))
	}
	inA, inB := a.uniqueNames(kind), b.uniqueNames(kind)
	shared, moved := 0, -1
	for name, i := range inA {
		if j, found := inB[name]; found {
			shared++
			if i != j && (moved < 0 || i < moved) {
				moved = i
			}
		}
	}
	switch {
	case shared == count:
		m := make(matching, count)
		for name, j := range inB {
			m[j] = inA[name]
		}
		return m, nil
	case moved >= 0:
		return nil, fmt.Errorf("the %s match neither by name nor by order: only %d of the %d names are in both circuits, and %s is at different places",
			kind.plural(), shared, count, a.Name(Port{kind, moved}))
	}
	return nil, nil
}

// uniqueNames returns the index of each port of a kind whose name no other has.
func (c *Circuit) uniqueNames(kind PortKind) map[string]int {
	indices, uses := map[string]int{}, map[string]int{}
	for port, name := range c.Names {
		if port.Kind == kind {
			indices[name] = port.Index
			uses[name]++
		}
	}
	for name, count := range uses {
		if count > 1 {
			delete(indices, name)
		}
	}
	return indices
}
