package check

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/proof"
)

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

	// witnesses has those of the lemmas that have one.
	witnesses map[id]proof.Witness
	numbering
	// step and serials are the buffers of logLemma.
	step    []cnf.Lit
	serials []serial
}

// newDatabase returns an empty database, to which the caller must first add the formula's clauses.
func newDatabase(f *cnf.Formula) (*database, error) {
	if f.Len() >= int(never) {
		return nil, errTooLarge
	}
	return &database{
		formula: f, inputs: id(f.Len()), starts: []int64{0, 0}, pivots: []lit{0},
		witnesses: map[id]proof.Witness{}, numbering: newNumbering(f),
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

// appendExternal appends a clause in the numbering of the files, with its pivot first.
func (d *database) appendExternal(lits []cnf.Lit, c id) []cnf.Lit {
	first := len(lits)
	for _, l := range d.litsOf(c) {
		lits = append(lits, d.externalOf(l))
		if l == d.pivots[c] {
			lits[first], lits[len(lits)-1] = lits[len(lits)-1], lits[first]
		}
	}
	return lits
}

func (d *database) describe(c id) string { return describe(d.appendExternal(nil, c)) }

// describe formats a clause for a message.
func describe(clause []cnf.Lit) string {
	const maxShown = 12
	switch {
	case len(clause) == 0:
		return "the empty clause"
	case len(clause) > maxShown:
		return fmt.Sprintf("the clause of %d literals that begins %v", len(clause), clause[:maxShown])
	}
	return fmt.Sprintf("the clause %v", clause)
}

func (d *database) serialOf(c id) serial {
	if c <= d.inputs {
		return inputSerial(int(c))
	}
	return lemmaSerial(int64(c - d.inputs))
}

// logLemma logs a lemma with its hints and any witness.
func (d *database) logLemma(w *logWriter, c id, hints []id) {
	d.step, d.serials = d.appendExternal(d.step[:0], c), d.serials[:0]
	for _, hint := range hints {
		switch {
		case hint > 0:
			d.serials = append(d.serials, d.serialOf(hint))
		case -hint == c:
			d.serials = append(d.serials, -itself)
		default:
			d.serials = append(d.serials, -d.serialOf(-hint))
		}
	}
	w.add(d.serialOf(c), d.witnesses[c].AppendTo(d.step), d.serials)
}

// keepWitness stores a copy of a lemma's witness, and numbers its variables.
func (d *database) keepWitness(c id, w proof.Witness) {
	if !w.Empty() {
		d.witnesses[c] = proof.Witness{True: slices.Clone(w.True), Pairs: slices.Clone(w.Pairs)}
		for _, l := range slices.Concat(w.True, w.Pairs) {
			d.translate(l)
		}
	}
}
