package aiger

import "math/bits"

// LaneInputs is the number of inputs whose assignments one bit-parallel simulation tries exhaustively.
const LaneInputs = 9

// A bundle has a node's value in each of 2^LaneInputs lanes. It fills a cache line.
type bundle [8]uint64

// An Assignment has a bit for each input, from the lowest bit on. So a simulated circuit has at most 64 inputs.
type Assignment uint64

// A Simulator tries many assignments of a circuit at once.
type Simulator struct {
	circuit *Circuit
	values  []bundle
}

// Simulator returns a new simulator of the circuit, for use by one goroutine.
func (c *Circuit) Simulator() *Simulator {
	s := &Simulator{c, make([]bundle, 1+c.inputs+len(c.gates))}
	for input := range min(c.inputs, LaneInputs) {
		for lane := range 1 << LaneInputs {
			s.values[1+input][lane/64] |= uint64(lane>>input&1) << (lane % 64)
		}
	}
	return s
}

// Try looks for an assignment that makes the output true and differs from base only in the first LaneInputs inputs,
// which must be 0 in base.
func (s *Simulator) Try(base Assignment) (found Assignment, ok bool) {
	c, values := s.circuit, s.values
	for input := LaneInputs; input < c.inputs; input++ {
		word := -uint64(base >> input & 1)
		values[1+input] = bundle{word, word, word, word, word, word, word, word}
	}
	outputs := values[1+c.inputs:][:len(c.gates)]
	for i, g := range c.gates {
		out, a, b := &outputs[i], &values[g[0].node()], &values[g[1].node()]
		x, y := g[0].inversion(), g[1].inversion()
		// The compiler would not unroll a loop.
		out[0] = (a[0] ^ x) & (b[0] ^ y)
		out[1] = (a[1] ^ x) & (b[1] ^ y)
		out[2] = (a[2] ^ x) & (b[2] ^ y)
		out[3] = (a[3] ^ x) & (b[3] ^ y)
		out[4] = (a[4] ^ x) & (b[4] ^ y)
		out[5] = (a[5] ^ x) & (b[5] ^ y)
		out[6] = (a[6] ^ x) & (b[6] ^ y)
		out[7] = (a[7] ^ x) & (b[7] ^ y)
	}
	for i, word := range values[c.output.node()] {
		word ^= c.output.inversion()
		if word != 0 {
			return base | Assignment(64*i+bits.TrailingZeros64(word)), true
		}
	}
	return 0, false
}

func (l Lit) inversion() uint64 { return -uint64(l & 1) }
