package psat

import (
	"encoding/binary"
	"iter"

	"github.com/psat-solver/psat/internal/cnf"
)

// A Var is a variable, from 1 to [MaxVar].
type Var int32

// MaxVar is the highest variable.
const MaxVar Var = cnf.MaxVars

// A Lit is a literal as DIMACS writes it: a variable's number if that is true, and its negative if it is false.
type Lit int32

// Pos returns the literal that says v is true.
func (v Var) Pos() Lit { return Lit(v) }

// Neg returns the literal that says v is false.
func (v Var) Neg() Lit { return Lit(-v) }

// Not returns the negation of l.
func (l Lit) Not() Lit { return -l }

// Var returns the variable of l.
func (l Lit) Var() Var { return Var(max(l, -l)) }

// Valid reports whether l has a variable from 1 to [MaxVar].
func (l Lit) Valid() bool { return l.Var() >= 1 && l.Var() <= MaxVar }

func positives(vars []Var) ([]Lit, error) {
	lits := make([]Lit, len(vars))
	for i, v := range vars {
		if v < 1 {
			return nil, misuse("%d is no variable", v)
		}
		lits[i] = v.Pos()
	}
	return lits, nil
}

func external(lits []cnf.Lit) []Lit {
	converted := make([]Lit, len(lits))
	for i, l := range lits {
		converted[i] = Lit(l.DIMACS())
	}
	return converted
}

// A Model gives a value to every variable. It never changes, whatever its solver does next.
type Model struct {
	values cnf.Model
	vars   Var
}

// Holds reports whether l is true. Variables that the solver had not met are false, and an invalid literal never holds.
func (m Model) Holds(l Lit) bool { return l.Valid() && m.values.Holds(cnf.FromDIMACS(int(l))) }

// Lits yields the true literal of each variable that the solver had, from 1 on.
func (m Model) Lits() iter.Seq[Lit] {
	return func(yield func(Lit) bool) {
		for l := range m.values.Literals(int(m.vars)) {
			if !yield(Lit(l.DIMACS())) {
				return
			}
		}
	}
}

// AppendBits appends the values as a bit set, in which variable 1 is the lowest bit of the first byte. The set ends
// soon after the last true variable, and all others are false.
func (m Model) AppendBits(bits []byte) []byte {
	start := len(bits)
	bits = append(bits, make([]byte, 8*m.values.Span())...)
	for i, word := range m.values.Words() {
		binary.LittleEndian.PutUint64(bits[start+8*i:], word)
	}
	return bits
}
