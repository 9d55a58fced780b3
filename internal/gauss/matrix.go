package gauss

import (
	"math/bits"
	"slices"

	"github.com/psat-solver/psat/internal/cdcl"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
)

// A matrix is in reduced row echelon form: each row has a basic column, which no other row has. When a basic variable
// gets a value, an unassigned one of its row takes its place. Then a sum of rows has at least as many unassigned
// variables as it has rows that are not fully assigned, so single rows show all that follows. Backtracking changes
// nothing, since any basis will do. Han and Jiang, "When Boolean Satisfiability Meets Gaussian Elimination in a Simplex
// Way".
type matrix struct {
	// vars has the variable of each column.
	vars []cnf.Var
	rows []row
	// open has the unassigned columns, and holds the true ones.
	open, holds columnSet
	clause      []cnf.Lit
	// words counts the work since the last consultation.
	words int
}

type row struct {
	columns columnSet
	odd     bool
	// basic is noColumn in a row that is empty.
	basic column
}

type column int32

const noColumn column = -1

type columnSet []uint64

func (s columnSet) has(c column) bool { return s[c>>6]>>(c&63)&1 != 0 }

// firstIn returns the first column that is in both sets, or noColumn.
func (s columnSet) firstIn(other columnSet) column {
	for i, word := range s {
		if both := word & other[i]; both != 0 {
			return column(64*i + bits.TrailingZeros64(both))
		}
	}
	return noColumn
}

// severalIn reports whether the sets share two columns or more.
func (s columnSet) severalIn(other columnSet) bool {
	shared := 0
	for i, word := range s {
		shared += bits.OnesCount64(word & other[i])
		if shared > 1 {
			return true
		}
	}
	return false
}

// oddIn reports whether the sets share an odd number of columns.
func (s columnSet) oddIn(other columnSet) bool {
	var sum uint64
	for i, word := range s {
		sum ^= word & other[i]
	}
	return bits.OnesCount64(sum)%2 == 1
}

// wordsPerTick is how many words of a matrix take as long as a tick of search.
const wordsPerTick = 8

// newMatrix returns nil if it would take over so many words.
func newMatrix(equations []equation, maxWords int, meter *effort.Meter) *matrix {
	m := &matrix{}
	for _, e := range equations {
		m.vars = append(m.vars, e.vars...)
	}
	slices.Sort(m.vars)
	m.vars = slices.Compact(m.vars)
	width := (len(m.vars) + 63) / 64
	if width*len(equations) > maxWords {
		return nil
	}
	m.open, m.holds = make(columnSet, width), make(columnSet, width)
	all := make(columnSet, width*len(equations))
	for i, e := range equations {
		columns := all[i*width:][:width]
		for _, v := range e.vars {
			c, _ := slices.BinarySearch(m.vars, v)
			columns[c/64] |= 1 << (c % 64)
		}
		m.rows = append(m.rows, row{columns, e.odd, noColumn})
	}
	for i := range m.rows {
		r := &m.rows[i]
		if c := r.columns.firstIn(r.columns); c != noColumn {
			m.pivot(r, c)
		}
	}
	m.rows = slices.DeleteFunc(m.rows, func(r row) bool { return r.basic == noColumn && !r.odd })
	meter.Charge(m.spent())
	return m
}

func (m *matrix) spent() effort.Ticks {
	ticks := effort.Ticks(1 + m.words/wordsPerTick)
	m.words = 0
	return ticks
}

// pivot makes a column the basic one of a row.
func (m *matrix) pivot(r *row, c column) {
	r.basic = c
	m.words += len(m.rows)
	for i := range m.rows {
		other := &m.rows[i]
		if other == r || !other.columns.has(c) {
			continue
		}
		for w, word := range r.columns {
			other.columns[w] ^= word
		}
		other.odd = other.odd != r.odd
		m.words += 2 + len(r.columns)
	}
}

// Consult is cdcl.Theory.
func (m *matrix) Consult(assignment cdcl.Assignment, explain func([]cnf.Lit) bool) effort.Ticks {
	m.read(assignment)
	m.words += len(m.rows) * (2 + len(m.open))
	for i := range m.rows {
		r := &m.rows[i]
		if r.basic != noColumn && m.open.has(r.basic) {
			continue
		}
		if c := r.columns.firstIn(m.open); c != noColumn {
			m.pivot(r, c)
		} else if r.columns.oddIn(m.holds) != r.odd {
			explain(m.clauseOf(r))
			return m.spent()
		}
	}
	for i := range m.rows {
		r := &m.rows[i]
		if m.open.has(r.basic) && !r.columns.severalIn(m.open) && !explain(m.clauseOf(r)) {
			break
		}
	}
	return m.spent()
}

func (m *matrix) read(assignment cdcl.Assignment) {
	for i := range m.open {
		var open, holds uint64
		for bit, v := range m.vars[64*i : min(64*i+64, len(m.vars))] {
			unassigned, isTrue := assignment.Bits(v)
			open |= unassigned << (bit & 63)
			holds |= isTrue << (bit & 63)
		}
		m.open[i], m.holds[i] = open, holds
	}
	m.words += len(m.vars)
}

// clauseOf returns the clause of a row that the assignment makes false, but for the basic variable if that is open.
func (m *matrix) clauseOf(r *row) []cnf.Lit {
	m.clause = m.clause[:0]
	for i, word := range r.columns {
		for ; word != 0; word &= word - 1 {
			c := column(64*i + bits.TrailingZeros64(word))
			value := !m.holds.has(c)
			if m.open.has(c) {
				value = r.columns.oddIn(m.holds) != r.odd
			}
			m.clause = append(m.clause, m.vars[c].Lit(value))
		}
	}
	return m.clause
}
