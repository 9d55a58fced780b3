package testkit

import (
	"math/rand/v2"

	"github.com/psat-solver/psat/internal/aig"
	"github.com/psat-solver/psat/internal/cnf"
)

// Circuit returns a random circuit, whose properties are seldom true. Its latches start at 0, 1 or unknown.
func Circuit(random *rand.Rand, inputs, latches int) *aig.Circuit {
	c := &aig.Circuit{Graph: aig.NewGraph(inputs + latches), Names: map[aig.Port]string{}}
	wires := []aig.Lit{aig.False}
	for x := range cnf.Var(inputs + latches) {
		wires = append(wires, aig.Source(x))
	}
	anyWire := func() aig.Lit { return Pick(random, wires...) ^ aig.Lit(random.IntN(2)) }
	for range random.IntN(8 * len(wires)) {
		a, b, choice := anyWire(), anyWire(), anyWire()
		wires = append(wires, Pick(random,
			func() aig.Lit { return c.And(a, b) },
			func() aig.Lit { return c.Xor(a, b) },
			func() aig.Lit { return c.Any([]aig.Lit{c.And(choice, a), c.And(choice.Not(), b)}) },
		)())
	}
	// Half of the circuits count, so that some of their states lie deep.
	carry, counts := Pick(random, aig.True, anyWire()), random.IntN(2) == 0
	var state []aig.Lit
	for i := range latches {
		own := aig.Source(cnf.Var(inputs + i))
		latch := aig.Latch{Next: anyWire(), Reset: Pick(random, aig.Zero, aig.Zero, aig.Zero, aig.One, aig.Unknown)}
		if counts && i < 4 {
			latch = aig.Latch{Next: c.Xor(own, carry)}
			carry = c.And(own, carry)
		}
		c.Latches = append(c.Latches, latch)
		state = append(state, own^aig.Lit(random.IntN(2)))
	}
	rare := func() aig.Lit {
		return c.All(append([]aig.Lit{anyWire(), Pick(random, aig.True, anyWire())}, state[:min(latches, 2+random.IntN(5))]...))
	}
	for range 1 + random.IntN(2) {
		c.Outputs = append(c.Outputs, rare())
	}
	for range random.IntN(3) {
		c.Bad = append(c.Bad, rare())
	}
	for range random.IntN(3) {
		c.Constraints = append(c.Constraints, c.And(anyWire(), anyWire()).Not())
	}
	return c
}
