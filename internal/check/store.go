package check

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
)

// A lit is a literal in the checker's own numbering, which has no gaps: twice its variable, plus one if it is negated.
type lit uint32

func (l lit) not() lit      { return l ^ 1 }
func (l lit) variable() lit { return l >> 1 }

// An id numbers the clauses from 1, in the order of their addition. As a hint, a negative one names the clause of a
// resolvent.
type id int32

// never is above every id.
const never id = math.MaxInt32

var errTooLarge = errors.New("the proof has over two billion clauses, which is beyond the limit")

// A store has every clause of a formula and its proof. A clause has no literal twice.
type store struct {
	formula *cnf.Formula
	inputs  id
	// Clause c is words[starts[c]:starts[c+1]]. pivots has the literal that it began with.
	words  []lit
	starts []int64
	pivots []lit
	// hints has, if it is kept, those of each lemma that was checked.
	hints [][]id

	// outer has each variable's number in the files. near and far are its inverse, plus one, for numbers below
	// nearLimit and the others. So a huge number costs no memory.
	outer     []cnf.Var
	near      []lit
	far       map[cnf.Var]lit
	nearLimit cnf.Var

	// clause is the last one that was interned, and marked has its literals.
	clause []lit
	marked []bool
}

// newStore calls added for each of the formula's clauses.
func newStore(f *cnf.Formula, added func(s *store, tautology bool)) (*store, error) {
	const spare = 1 << 22
	if f.Len() >= int(never) {
		return nil, errTooLarge
	}
	s := &store{
		formula: f, inputs: id(f.Len()), starts: []int64{0, 0}, pivots: []lit{0},
		far: map[cnf.Var]lit{}, nearLimit: cnf.Var(min(f.Literals(), cnf.MaxVars) + spare),
	}
	for clause := range f.Clauses() {
		tautology := s.intern(clause)
		s.add(s.clause)
		added(s, tautology)
	}
	return s, nil
}

// next is the id that the next clause will get.
func (s *store) next() id { return id(len(s.pivots)) }

func (s *store) litsOf(c id) []lit { return s.words[s.starts[c]:s.starts[c+1]] }

// room reports whether there are ids left for a lemma, and all the units that may follow from it.
func (s *store) room() bool { return int64(s.next())+int64(len(s.outer))+2 < int64(never) }

func (s *store) add(lits []lit) id {
	var pivot lit
	if len(lits) > 0 {
		pivot = lits[0]
	}
	s.words = append(roomy(s.words, len(lits)), lits...)
	s.starts, s.pivots = append(roomy(s.starts, 1), int64(len(s.words))), append(roomy(s.pivots, 1), pivot)
	return s.next() - 1
}

// roomy doubles a slice that lacks room, which copies less than append does.
func roomy[T any](s []T, more int) []T {
	if cap(s)-len(s) < more {
		return slices.Grow(s, len(s)+more)
	}
	return s
}

// A slab gives lists their first room, side by side. Most stay that short.
type slab[T any] struct{ free []T }

func (s *slab[T]) push(list *[]T, element T) {
	const first, lists = 4, 256
	if cap(*list) == 0 {
		if len(s.free) == 0 {
			s.free = make([]T, first*lists)
		}
		*list, s.free = s.free[:0:first], s.free[first:]
	}
	*list = append(*list, element)
}

// grown lengthens a slice with zeros.
func grown[T any](s []T, length int) []T {
	if more := length - len(s); more > 0 {
		return append(s, make([]T, more)...)
	}
	return s
}

// intern sets clause and marked.
func (s *store) intern(given []cnf.Lit) (tautology bool) {
	for _, l := range s.clause {
		s.marked[l] = false
	}
	s.clause = s.clause[:0]
	for _, outer := range given {
		x := outer.Var()
		var number lit
		if int(x) < len(s.near) {
			number = s.near[x]
		}
		if number == 0 {
			number = s.number(x)
		}
		if l := 2*(number-1) + lit(outer&1); !s.marked[l] {
			s.marked[l], s.clause, tautology = true, append(s.clause, l), tautology || s.marked[l.not()]
		}
	}
	return tautology
}

func (s *store) number(x cnf.Var) lit {
	if number := s.far[x]; number != 0 {
		return number
	}
	s.outer, s.marked = append(s.outer, x), append(s.marked, false, false)
	number := lit(len(s.outer))
	if x < s.nearLimit {
		s.near = grown(s.near, int(x)+1)
		s.near[x] = number
	} else {
		s.far[x] = number
	}
	return number
}

// spell appends a clause as files have it, with its pivot first.
func (s *store) spell(lits []cnf.Lit, c id) []cnf.Lit {
	first := len(lits)
	for _, l := range s.litsOf(c) {
		lits = append(lits, s.outer[l.variable()].Lit(l&1 == 0))
		if l == s.pivots[c] {
			lits[first], lits[len(lits)-1] = lits[len(lits)-1], lits[first]
		}
	}
	return lits
}

// describe spells a clause for a message.
func (s *store) describe(c id) string {
	const most = 12
	switch lits := s.spell(nil, c); {
	case len(lits) == 0:
		return "the empty clause"
	case len(lits) > most:
		return fmt.Sprintf("the clause of %d literals that begins %v", len(lits), lits[:most])
	default:
		return fmt.Sprintf("the clause %v", lits)
	}
}

// A value is a literal's.
type value int8

const (
	isFalse value = iota - 1
	unset
	isTrue
)
