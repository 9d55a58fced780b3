package gen

import (
	"math/rand/v2"
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
)

// Structured returns a random formula with the patterns that inprocessing looks for: two copies of a circuit, one of
// them partly rewritten, with grids for BVA, chains of implications and a little noise. inputs bounds the number of
// inputs, and gates roughly bounds the gates in each copy. Each gate's variable is higher than its inputs'.
func Structured(random *rand.Rand, inputs, gates int) *cnf.Formula {
	s := newStructure(random, 2+random.IntN(inputs-1))
	s.untidy = true
	gates = 1 + random.IntN(gates)
	for range gates {
		s.addGates(random.IntN(4) == 0, random.IntN(40) == 0)
	}
	differences := s.differences(min(gates, 1+random.IntN(4)))
	if random.IntN(3) == 0 {
		s.formula.Add(differences...)
	}
	for _, add := range [...]func(){s.addGrid, s.addChain, s.addNoise, s.addNoise} {
		for random.IntN(2) == 0 {
			add()
		}
	}
	return s.formula
}

// Miter claims that two copies of a random circuit differ, and has no model. If rewritten, the second copy computes
// most gates in another way. It needs four inputs or more.
func Miter(random *rand.Rand, inputs, gates int, rewritten bool) *cnf.Formula {
	s := newStructure(random, inputs)
	s.untidy = rewritten
	for range gates {
		s.addGates(rewritten, false)
	}
	s.formula.Add(s.differences(min(gates, 8))...)
	return s.formula
}

type structure struct {
	circuit
	random *rand.Rand
	// wires holds the matching literals of the two copies.
	wires [][2]cnf.Lit
	// untidy allows gates that gate extraction does not find: majorities, and gates with a repeated input.
	untidy bool
}

func newStructure(random *rand.Rand, inputs int) *structure {
	s := &structure{circuit: circuit{formula: new(cnf.Formula)}, random: random}
	for range inputs {
		l := fresh(s.formula)
		s.wires = append(s.wires, [2]cnf.Lit{l, l})
	}
	return s
}

// differences returns the XOR of the two copies at each of the last gates.
func (s *structure) differences(gates int) (lits []cnf.Lit) {
	for _, pair := range s.wires[len(s.wires)-gates:] {
		lits = append(lits, s.xor(pair[0], pair[1]))
	}
	return lits
}

func (s *structure) sign() cnf.Lit { return cnf.Lit(s.random.IntN(2)) }

// pick returns a wire, most often a recent one.
func (s *structure) pick() [2]cnf.Lit {
	pair, sign := s.wires[len(s.wires)-1-s.random.IntN(1+s.random.IntN(len(s.wires)))], s.sign()
	return [2]cnf.Lit{pair[0] ^ sign, pair[1] ^ sign}
}

func (s *structure) literal() cnf.Lit { return s.pick()[s.random.IntN(2)] }

// addGates adds a gate to each copy. If faulty is set, the second copy's gate has a wrong input.
func (s *structure) addGates(rewritten, faulty bool) {
	var in [2][]cnf.Lit
	for len(in[0]) < 4 {
		pair := s.pick()
		if s.untidy || !slices.Contains(in[0], pair[0]) && !slices.Contains(in[0], pair[0].Not()) {
			in[0], in[1] = append(in[0], pair[0]), append(in[1], pair[1])
		}
	}
	if faulty {
		in[1][0] = s.literal()
	}
	kind := s.random.IntN(8)
	if kind == 4 && !s.untidy {
		kind = 3
	}
	s.wires = append(s.wires, [2]cnf.Lit{s.gate(kind, in[0], false), s.gate(kind, in[1], rewritten)})
}

// gate encodes a function directly, or rewritten into smaller gates.
func (s *structure) gate(kind int, in []cnf.Lit, rewritten bool) cnf.Lit {
	a, b, c := in[0], in[1], in[2]
	or := func(a, b cnf.Lit) cnf.Lit { return s.and(a.Not(), b.Not()).Not() }
	switch {
	case kind < 2:
		return s.and(a, b)
	case kind == 2 && rewritten:
		return s.and(s.and(a, b), s.and(c, in[3]))
	case kind == 2:
		return s.and(in...)
	case kind == 3 && rewritten:
		return or(s.and(a, b), s.and(a.Not(), c))
	case kind == 3:
		return s.ite(a, b, c)
	case kind == 4 && rewritten:
		return or(s.and(a, b), s.and(c, or(a, b)))
	case kind == 4:
		return s.majority(a, b, c)
	case rewritten:
		return s.xor(s.xor(in[:kind-4]...), in[kind-4])
	}
	return s.xor(in[:kind-3]...)
}

// addGrid adds a clause for each pair of a literal and a partial clause, which is the pattern that BVA factors out.
func (s *structure) addGrid() {
	rests := make([][]cnf.Lit, 2+s.random.IntN(3))
	for i := range rests {
		for range 1 + s.random.IntN(3) {
			rests[i] = append(rests[i], s.literal())
		}
	}
	for range 2 + s.random.IntN(3) {
		l := s.literal()
		for _, rest := range rests {
			s.formula.Add(append([]cnf.Lit{l}, rest...)...)
		}
	}
}

// addChain adds implications in a row, and one between its ends.
func (s *structure) addChain() {
	first := s.literal()
	last := first
	for range 2 + s.random.IntN(3) {
		next := s.literal()
		s.formula.Add(last.Not(), next)
		last = next
	}
	s.formula.Add(first^s.sign(), last^s.sign())
}

func (s *structure) addNoise() {
	for range s.random.IntN(6) {
		s.formula.Add(RandomClause(s.random, s.formula.Vars(), 2+s.random.IntN(4))...)
	}
}

// Shuffled returns f with other variable numbers and signs, and its clauses and literals in another order. The numbers
// are multiples of stride.
func Shuffled(random *rand.Rand, f *cnf.Formula, stride int) *cnf.Formula {
	renamed := random.Perm(f.UsedVars())
	clauses := make([][]cnf.Lit, 0, f.Len())
	signs := RandomClause(random, 1, f.UsedVars())
	for given := range f.Clauses() {
		clause := make([]cnf.Lit, len(given))
		for i, at := range random.Perm(len(given)) {
			l := given[at]
			clause[i] = cnf.Var(renamed[l.Var()]*stride).Pos() | (l^signs[l.Var()])&1
		}
		clauses = append(clauses, clause)
	}
	shuffled := new(cnf.Formula)
	for _, at := range random.Perm(len(clauses)) {
		shuffled.Add(clauses[at]...)
	}
	return shuffled
}

// A circuit is a Tseitin encoder: it turns gates into clauses, each gate with a fresh variable for its output.
type circuit struct{ formula *cnf.Formula }

func (c *circuit) and(inputs ...cnf.Lit) cnf.Lit {
	long := []cnf.Lit{fresh(c.formula)}
	for _, l := range inputs {
		c.formula.Add(long[0].Not(), l)
		long = append(long, l.Not())
	}
	c.formula.Add(long...)
	return long[0]
}

// xor forbids each assignment of the inputs with the wrong output.
func (c *circuit) xor(inputs ...cnf.Lit) cnf.Lit {
	out := fresh(c.formula)
	for signs := range cnf.Lit(1) << len(inputs) {
		clause := []cnf.Lit{out.Not()}
		for i, l := range inputs {
			clause[0] ^= signs >> i & 1
			clause = append(clause, l^signs>>i&1)
		}
		c.formula.Add(clause...)
	}
	return out
}

func (c *circuit) ite(condition, then, otherwise cnf.Lit) cnf.Lit {
	out := fresh(c.formula)
	for sign := range cnf.Lit(2) {
		c.formula.Add(out^sign, condition.Not(), then.Not()^sign)
		c.formula.Add(out^sign, condition, otherwise.Not()^sign)
	}
	return out
}

func (c *circuit) majority(inputs ...cnf.Lit) cnf.Lit {
	out := fresh(c.formula)
	for sign := range cnf.Lit(2) {
		for i, l := range inputs {
			c.formula.Add(out.Not()^sign, l^sign, inputs[(i+1)%3]^sign)
		}
	}
	return out
}

// multiply returns the low bits of a product, by shifting and adding.
func (c *circuit) multiply(a, b []cnf.Lit, zero cnf.Lit) []cnf.Lit {
	sum := slices.Repeat([]cnf.Lit{zero}, len(a))
	for shift, factor := range b {
		carry := zero
		for i := shift; i < len(sum); i++ {
			term := c.and(a[i-shift], factor)
			half := c.xor(sum[i], term)
			next := c.and(c.and(sum[i], term).Not(), c.and(half, carry).Not()).Not()
			sum[i], carry = c.xor(half, carry), next
		}
	}
	return sum
}

// Commutativity claims that a·b and b·a differ for some numbers of this many bits. It has no model, and the long trails
// of a hardware verification problem.
func Commutativity(bits int) *cnf.Formula {
	c := circuit{formula: new(cnf.Formula)}
	zero := fresh(c.formula)
	c.formula.Add(zero.Not())
	var a, b, differs []cnf.Lit
	for range bits {
		a, b = append(a, fresh(c.formula)), append(b, fresh(c.formula))
	}
	ab, ba := c.multiply(a, b, zero), c.multiply(b, a, zero)
	for i := range bits {
		differs = append(differs, c.xor(ab[i], ba[i]))
	}
	c.formula.Add(differs...)
	return c.formula
}
