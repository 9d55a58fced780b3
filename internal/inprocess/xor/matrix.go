package xor

import (
	"cmp"
	"crypto/subtle"
	"encoding/binary"
	"iter"
	"math/bits"
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
)

const (
	maxBytes = 1 << 28
	// Each pivot tests its column in every row, and one tick pays for this many tests.
	testsPerTick = 8
	bytesPerTick = 256
	// longestFact is the size of the longest derived constraint that is worth adding as clauses.
	longestFact = 3
)

// A matrix holds a system's rows as bits. A row begins with a bit for each variable. For a proof, it goes on with a bit
// for each row of the system, which says whether that row is part of the sum.
type matrix struct {
	*system
	vars []cnf.Var
	bits []row
	odd  []bool
	// width is the number of bytes that the variables' bits take.
	width int
}

// affordable reports whether the budget covers the minimum cost of eliminating this many rows.
func affordable(rows int, meter *effort.Meter) bool {
	return effort.Ticks(rows)*effort.Ticks(rows)/testsPerTick <= meter.Left()
}

// newMatrix returns nil if the matrix would be too large for the memory limit or the budget.
func newMatrix(y *system, proving bool) *matrix {
	m := &matrix{system: y}
	for _, r := range y.rows {
		m.vars = append(m.vars, r.vars...)
	}
	// Rare variables make the pivots, which keeps rows short.
	slices.SortFunc(m.vars, func(a, b cnf.Var) int {
		return cmp.Or(cmp.Compare(y.uses[a].count, y.uses[b].count), cmp.Compare(a, b))
	})
	y.meter.Visit(2 * len(m.vars))
	m.vars = slices.Compact(m.vars)
	m.width = bytesFor(len(m.vars))
	length := m.width
	if proving {
		length += bytesFor(len(y.rows))
	}
	if !affordable(len(y.rows), y.meter) || int64(length)*int64(len(y.rows)) > min(maxBytes, int64(y.meter.Left())*bytesPerTick/4) {
		return nil
	}
	columns := make([]uint32, len(y.uses))
	for column, v := range m.vars {
		columns[v] = uint32(column)
	}
	all := make(row, length*len(y.rows))
	y.meter.Visit(len(all) / bytesPerTick)
	for i, r := range y.rows {
		bits := all[i*length:][:length]
		for _, v := range r.vars {
			bits.flip(int(columns[v]))
		}
		if proving {
			bits[m.width:].flip(i)
		}
		m.bits, m.odd = append(m.bits, bits), append(m.odd, r.odd)
	}
	return m
}

// eliminate is Gauss-Jordan elimination: it leaves each row's first variable in no other row. It reports false if it
// ended early, at a contradiction or for want of budget. In any case, every row follows from the constraints.
func (m *matrix) eliminate() bool {
	for i, pivot := range m.bits {
		column := pivot[:m.width].first(1)
		if m.meter.Exhausted() || len(column) == 0 && m.odd[i] {
			return false
		}
		if len(column) == 0 {
			continue
		}
		from, added := column[0]/64*wordBytes, 0
		for j, other := range m.bits {
			if other.has(column[0]) && j != i {
				other[from:].add(pivot[from:])
				m.odd[j] = m.odd[j] != m.odd[i]
				added++
			}
		}
		m.meter.Visit(1 + len(m.bits)/testsPerTick + added*(1+(len(pivot)-from)/bytesPerTick))
	}
	return true
}

func (m *matrix) factOf(r row, odd bool) fact {
	f := fact{xor: xor{odd: odd}}
	for column := range r[:m.width].ones() {
		f.vars = append(f.vars, m.vars[column])
	}
	slices.Sort(f.vars)
	for i := range r[m.width:].ones() {
		f.parts = append(f.parts, m.rows[i].parts...)
	}
	return f
}

// contradiction returns a row that says 0 = 1, if there is one.
func (m *matrix) contradiction() (fact, bool) {
	for i, r := range m.bits {
		if m.odd[i] && len(r[:m.width].first(1)) == 0 {
			return m.factOf(r, true), true
		}
	}
	return fact{}, false
}

// solution sets each row's first variable, so that the row holds with the values of the others. Elimination must be complete.
func (m *matrix) solution(model cnf.Model) cnf.Model {
	for i, r := range m.bits {
		for _, pivot := range r[:m.width].first(1) {
			odd := m.odd[i]
			for column := range r[:m.width].ones() {
				if column != pivot && model.Holds(m.vars[column].Pos()) {
					odd = !odd
				}
			}
			model.Set(m.vars[pivot].Lit(odd))
		}
	}
	return model
}

// facts returns the short rows, and the sums of two rows that differ only in their first variables, shortest first.
// After a complete elimination, these include all implied units and equivalences.
func (m *matrix) facts() (facts []fact) {
	tails := map[string]int{}
	for i, r := range m.bits {
		columns := r[:m.width].first(longestFact + 1)
		m.meter.Visit(1 + 4*m.width/bytesPerTick)
		if len(columns) > 0 && len(columns) <= longestFact {
			facts = append(facts, m.factOf(r, m.odd[i]))
		}
		if len(columns) < longestFact || m.meter.Stopped() {
			continue
		}
		r.flip(columns[0])
		tail := string(r[:m.width])
		r.flip(columns[0])
		if j, found := tails[tail]; found {
			sum := slices.Clone(r)
			sum.add(m.bits[j])
			facts = append(facts, m.factOf(sum, m.odd[i] != m.odd[j]))
		} else {
			tails[tail] = i
		}
	}
	// Two equal rows of an unfinished elimination sum to nothing.
	facts = slices.DeleteFunc(facts, func(f fact) bool { return len(f.vars) == 0 && !f.odd })
	slices.SortStableFunc(facts, func(a, b fact) int { return len(a.vars) - len(b.vars) })
	return facts
}

// A row is packed bits, in whole words. It is a byte slice so that subtle.XORBytes can add two with vector
// instructions.
type row []byte

const wordBytes = 8

func bytesFor(columns int) int { return (columns + 63) / 64 * wordBytes }

func (r row) has(column int) bool { return r[column/8]>>(column%8)&1 != 0 }
func (r row) flip(column int)     { r[column/8] ^= 1 << (column % 8) }

// vectorBytes is the length from which vectors pay for their call. See BenchmarkAdd.
const vectorBytes = 32

func (r row) add(other row) {
	if len(r) >= vectorBytes {
		r.addVectors(other)
	} else {
		r.addWords(other)
	}
}

func (r row) addVectors(other row) { subtle.XORBytes(r, r, other) }

func (r row) addWords(other row) {
	order := binary.LittleEndian
	for i := 0; i < len(r); i += wordBytes {
		order.PutUint64(r[i:], order.Uint64(r[i:])^order.Uint64(other[i:]))
	}
}

// ones yields the columns that are set.
func (r row) ones() iter.Seq[int] {
	return func(yield func(int) bool) {
		for i := 0; i < len(r); i += wordBytes {
			for word := binary.LittleEndian.Uint64(r[i:]); word != 0; word &= word - 1 {
				if !yield(8*i + bits.TrailingZeros64(word)) {
					return
				}
			}
		}
	}
}

// first returns the first n columns that are set, or all if they are fewer.
func (r row) first(n int) (columns []int) {
	for column := range r.ones() {
		columns = append(columns, column)
		if len(columns) == n {
			break
		}
	}
	return columns
}
