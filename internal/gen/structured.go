package gen

import (
	"math/rand/v2"
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
)

// Structured returns a random formula with the patterns that simplifiers look for: two copies of a circuit, one of them
// partly rewritten, with grids, chains of implications and a little noise. It has at most so many inputs and about so
// many gates in each copy. Each gate's variable is higher than its inputs'.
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
	// untidy allows gates that no pattern finds: majorities, and those with one input twice.
	untidy bool
}

func newStructure(random *rand.Rand, inputs int) *structure {
	s := &structure{circuit: circuit{formula: new(cnf.Formula)}, random: random}
	for range inputs {
		l := s.fresh()
		s.wires = append(s.wires, [2]cnf.Lit{l, l})
	}
	return s
}

// differences compares the two copies at their last so many gates.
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

// addGates adds a gate to each copy. A faulty second one has a wrong input.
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

// addGrid joins each of some literals with each of some rests.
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
		s.formula.Add(RandomClause(s.random, int(s.vars), 2+s.random.IntN(4))...)
	}
}

// Shuffled returns f with other variable numbers and signs, and its clauses and literals in another order. The numbers
// are multiples of stride.
func Shuffled(random *rand.Rand, f *cnf.Formula, stride int) *cnf.Formula {
	names, clauses := random.Perm(f.UsedVars()), make([][]cnf.Lit, 0, f.Len())
	signs := RandomClause(random, 1, f.UsedVars())
	for given := range f.Clauses() {
		clause := make([]cnf.Lit, len(given))
		for i, at := range random.Perm(len(given)) {
			l := given[at]
			clause[i] = cnf.Var(names[l.Var()]*stride).Pos() | (l^signs[l.Var()])&1
		}
		clauses = append(clauses, clause)
	}
	shuffled := new(cnf.Formula)
	for _, at := range random.Perm(len(clauses)) {
		shuffled.Add(clauses[at]...)
	}
	return shuffled
}
