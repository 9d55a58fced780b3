package cnf

import "iter"

// A Place is where a clause stands in a formula, or where the next one will. The zero value is the beginning. It stays
// valid as the formula grows.
type Place struct{ block, offset uint32 }

// End returns the place after the last clause.
func (f *Formula) End() Place {
	if last := len(f.blocks) - 1; last >= 0 {
		return Place{uint32(last), uint32(len(f.blocks[last]))}
	}
	return Place{}
}

// At returns the clause at a place that From has yielded.
func (f *Formula) At(p Place) []Lit {
	words := f.blocks[p.block][p.offset:]
	return words[1 : 1+words[0] : 1+words[0]]
}

// From yields the clauses from a place on, and moves that past each before it is yielded.
func (f *Formula) From(next *Place) iter.Seq2[Place, []Lit] {
	return func(yield func(Place, []Lit) bool) {
		for *next != f.End() {
			if int(next.offset) == len(f.blocks[next.block]) {
				*next = Place{next.block + 1, 0}
			}
			p, clause := *next, f.At(*next)
			next.offset += 1 + uint32(len(clause))
			if !yield(p, clause) {
				return
			}
		}
	}
}

// A Query is an "a" line of iCNF. It asks about the clauses before it.
type Query struct {
	Assumptions []Lit
	Clauses     int
}
