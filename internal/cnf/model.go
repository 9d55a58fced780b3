package cnf

import (
	"fmt"
	"iter"
	"math/bits"
	"slices"
)

// Model gives every variable a value: false, unless set otherwise. It is a bit set, in words of 64, so neither a
// header's variables nor a few huge numbers cost memory.
type Model struct{ words sparse[uint64] }

// Set makes l true.
func (m *Model) Set(l Lit) {
	i, bit := int(l.Var()/64), uint64(1)<<(l.Var()%64)
	m.words.set(i, m.words.get(i)&^bit|bit&(uint64(l&1)-1))
}

// Holds reports whether l is true.
func (m Model) Holds(l Lit) bool {
	return (m.words.get(int(l.Var()/64))>>(l.Var()%64)^uint64(l))&1 != 0
}

// Words yields the non-zero words in order, each with its index. A word has 64 values, from the lowest bit on.
func (m Model) Words() iter.Seq2[int, uint64] { return m.words.all() }

// Span is how many words it takes to reach the last true variable.
func (m Model) Span() (words int) {
	for i := range m.Words() {
		words = i + 1
	}
	return words
}

// VarsOf yields the variables whose bits are set in a model's word with the index i.
func VarsOf(i int, word uint64) iter.Seq[Var] {
	return func(yield func(Var) bool) {
		for word != 0 && yield(Var(64*i+bits.TrailingZeros64(word))) {
			word &= word - 1
		}
	}
}

// Literals yields the true literal of each variable below vars.
func (m Model) Literals(vars int) iter.Seq[Lit] {
	return func(yield func(Lit) bool) {
		for v := Var(0); int(v) < vars && yield(v.Lit(m.Holds(v.Pos()))); {
			v++
		}
	}
}

// Check returns an error that names the first clause or assumption that m leaves false.
func (m Model) Check(f *Formula, assumptions []Lit) error {
	var number ClauseNumber
	for clause := range f.Clauses() {
		number++
		if !slices.ContainsFunc(clause, m.Holds) {
			return falseClause(number)
		}
	}
	return m.checkRest(f, assumptions)
}

// checkRest checks the XOR constraints and the assumptions.
func (m Model) checkRest(f *Formula, assumptions []Lit) error {
	if f.xors != nil {
		for lits := range f.xors.Clauses() {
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

// A Verdict is what a solver said of a formula.
type Verdict uint8

// The values of Verdict.
const (
	Unknown Verdict = iota
	Satisfiable
	Unsatisfiable
)
