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

// An id numbers the clauses from 1, in the order of their addition. In hints, -id opens the RAT resolvent with id.
type id int32

// never is above every id.
const never id = math.MaxInt32

var errTooLarge = errors.New("the proof has over two billion clauses, which is beyond the limit")

// A database has every clause of a formula and its proof. No clause has a literal twice.
type database struct {
	formula *cnf.Formula
	inputs  id
	// Clause c is words[starts[c]:starts[c+1]]. pivots has its RAT pivot: its first literal in the file.
	words  []lit
	starts []int64
	pivots []lit
	// hints has the hints of each lemma that was checked. It is nil without Options.Trim.
	hints [][]id

	// external maps the checker's variables to those of the files. Its inverse, plus one, is in near for variables
	// below nearLimit and in far for the rest, so a huge variable number costs no memory.
	external  []cnf.Var
	near      []lit
	far       map[cnf.Var]lit
	nearLimit cnf.Var

	// clause is the clause that was interned last, and marked is true for its literals.
	clause []lit
	marked []bool
}

// newDatabase returns an empty database, to which the caller must first add the formula's clauses.
func newDatabase(f *cnf.Formula) (*database, error) {
	const spare = 1 << 22
	if f.Len() >= int(never) {
		return nil, errTooLarge
	}
	return &database{
		formula: f, inputs: id(f.Len()), starts: []int64{0, 0}, pivots: []lit{0},
		far: map[cnf.Var]lit{}, nearLimit: cnf.Var(min(f.Literals(), cnf.MaxVars) + spare),
	}, nil
}

// next is the id that the next clause will get.
func (d *database) next() id { return id(len(d.pivots)) }

func (d *database) litsOf(c id) []lit { return d.words[d.starts[c]:d.starts[c+1]] }

// hasRoom reports whether there are ids left for a lemma, and for all the units that may follow from it.
func (d *database) hasRoom() bool { return int64(d.next())+int64(len(d.external))+2 < int64(never) }

func (d *database) add(lits []lit) id {
	var pivot lit
	if len(lits) > 0 {
		pivot = lits[0]
	}
	d.words = append(reserve(d.words, len(lits)), lits...)
	d.starts = append(reserve(d.starts, 1), int64(len(d.words)))
	d.pivots = append(reserve(d.pivots, 1), pivot)
	return d.next() - 1
}

// reserve makes room for more elements. It doubles the capacity, so it copies less often than append does.
func reserve[T any](s []T, more int) []T {
	if cap(s)-len(s) < more {
		return slices.Grow(s, len(s)+more)
	}
	return s
}

// A slab allocates the first few elements of many lists side by side. Most lists never grow beyond that.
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

// padded lengthens a slice with zeros.
func padded[T any](s []T, length int) []T {
	if more := length - len(s); more > 0 {
		return append(s, make([]T, more)...)
	}
	return s
}

// intern translates a clause of the files into d.clause and d.marked, and drops repeated literals.
func (d *database) intern(given []cnf.Lit) (tautology bool) {
	for _, l := range d.clause {
		d.marked[l] = false
	}
	d.clause = d.clause[:0]
	for _, g := range given {
		x := g.Var()
		var number lit
		if int(x) < len(d.near) {
			number = d.near[x]
		}
		if number == 0 {
			number = d.number(x)
		}
		if l := 2*(number-1) + lit(g&1); !d.marked[l] {
			d.marked[l] = true
			d.clause = append(d.clause, l)
			tautology = tautology || d.marked[l.not()]
		}
	}
	return tautology
}

func (d *database) number(x cnf.Var) lit {
	if number := d.far[x]; number != 0 {
		return number
	}
	d.external = append(d.external, x)
	d.marked = append(d.marked, false, false)
	number := lit(len(d.external))
	if x < d.nearLimit {
		d.near = padded(d.near, int(x)+1)
		d.near[x] = number
	} else {
		d.far[x] = number
	}
	return number
}

// appendExternal appends a clause in the numbering of the files, with its pivot first.
func (d *database) appendExternal(lits []cnf.Lit, c id) []cnf.Lit {
	first := len(lits)
	for _, l := range d.litsOf(c) {
		lits = append(lits, d.external[l.variable()].Lit(l&1 == 0))
		if l == d.pivots[c] {
			lits[first], lits[len(lits)-1] = lits[len(lits)-1], lits[first]
		}
	}
	return lits
}

// describe formats a clause for a message.
func (d *database) describe(c id) string {
	const maxShown = 12
	switch lits := d.appendExternal(nil, c); {
	case len(lits) == 0:
		return "the empty clause"
	case len(lits) > maxShown:
		return fmt.Sprintf("the clause of %d literals that begins %v", len(lits), lits[:maxShown])
	default:
		return fmt.Sprintf("the clause %v", lits)
	}
}

// A value is the truth value of a literal.
type value int8

const (
	isFalse value = iota - 1
	unset
	isTrue
)
