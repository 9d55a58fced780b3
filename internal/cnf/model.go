package cnf

import (
	"fmt"
	"iter"
	"slices"
)

// Model gives every variable a value: false, unless set otherwise. It is a
// bit set, so variables that a header merely declares cost nothing.
type Model struct{ bits []uint64 }

// Set makes l true.
func (m *Model) Set(l Lit) {
	word, bit := int(l.Var()/64), uint64(1)<<(l.Var()%64)
	if word >= len(m.bits) {
		m.bits = append(m.bits, make([]uint64, word+1-len(m.bits))...)
	}
	if l.Negated() {
		m.bits[word] &^= bit
	} else {
		m.bits[word] |= bit
	}
}

// Holds reports whether l is true.
func (m Model) Holds(l Lit) bool { return (m.word(int(l.Var()/64))>>(l.Var()%64)^uint64(l))&1 != 0 }

func (m Model) word(i int) uint64 {
	if i < len(m.bits) {
		return m.bits[i]
	}
	return 0
}

// Words returns the values, 64 to a word from the lowest bit on. The caller must not change them.
func (m Model) Words() []uint64 { return m.bits }

// Literals yields the true literal of each of the first so many variables.
func (m Model) Literals(vars int) iter.Seq[Lit] {
	return func(yield func(Lit) bool) {
		for v := Var(0); int(v) < vars && yield(v.Lit(m.Holds(v.Pos()))); {
			v++
		}
	}
}

// Check returns an error that names the first clause or assumption that m
// leaves false.
func (m Model) Check(f *Formula, assumptions []Lit) error {
	var number Number
	for clause := range f.Clauses() {
		number++
		if !slices.ContainsFunc(clause, m.Holds) {
			return falseClause(number)
		}
	}
	return m.checkRest(f, assumptions)
}

// checkRest is for all but the clauses.
func (m Model) checkRest(f *Formula, assumptions []Lit) error {
	if f.parities != nil {
		for lits := range f.parities.Clauses() {
			odd := false
			for _, l := range lits {
				odd = odd != m.Holds(l)
			}
			if !odd {
				return fmt.Errorf("the model leaves the XOR constraint on %v false", lits)
			}
		}
	}
	for _, l := range assumptions {
		if !m.Holds(l) {
			return fmt.Errorf("the model leaves assumption %v false", l)
		}
	}
	return nil
}
