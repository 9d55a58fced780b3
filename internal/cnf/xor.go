package cnf

import (
	"iter"
	"math/bits"
	"slices"
)

// XORClauses yields the 2^(n-1) clauses which say that an odd number of n literals are true, or an even number. Each
// clause is valid until the next is yielded.
func XORClauses(lits []Lit, odd bool) iter.Seq[[]Lit] {
	return func(yield func([]Lit) bool) {
		clause := make([]Lit, len(lits))
		for values := range uint(1) << len(lits) {
			if (bits.OnesCount(values)%2 == 1) == odd {
				continue
			}
			for i, l := range lits {
				clause[i] = l ^ Lit(values>>i&1)
			}
			if !yield(clause) {
				return
			}
		}
	}
}

// maxXORSize is the cutting number: a longer constraint is cut into pieces of at most this many literals.
const maxXORSize = 5

// AddXORs adds the clauses that encode XOR constraints, with a new variable for each cut. It reports false if there are
// not enough variables left.
func (f *Formula) AddXORs(xors *Formula) bool {
	f.Declare(xors.UsedVars())
	f.xors, f.stated = xors, f.Vars()
	for lits := range xors.Clauses() {
		var carry []Lit
		for len(carry)+len(lits) > maxXORSize {
			if f.Vars() == MaxVars {
				return false
			}
			sum := Var(f.Vars()).Pos()
			taken := maxXORSize - 1 - len(carry)
			f.addAll(XORClauses(slices.Concat(carry, lits[:taken], []Lit{sum}), false))
			carry, lits = []Lit{sum}, lits[taken:]
		}
		f.addAll(XORClauses(append(carry, lits...), true))
	}
	return true
}

func (f *Formula) addAll(clauses iter.Seq[[]Lit]) {
	for clause := range clauses {
		f.Add(clause...)
	}
}

// InputVars is Vars, without the variables that AddXORs has added.
func (f *Formula) InputVars() int {
	if f.xors != nil {
		return f.stated
	}
	return f.Vars()
}
