package xor

import (
	"cmp"
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
)

const (
	maxBytes = 1 << 28
	// Each pivot looks at its column in every row.
	looksPerTick = 8
	bytesPerTick = 256
	// longestFact is the most variables that are worth the clauses.
	longestFact = 3
)

// A matrix has a system's rows. Each begins with a bit for each variable. For a proof, it goes on with a bit for each
// row of the system that it is the sum of.
type matrix struct {
	*system
	vars []cnf.Var
	bits []row
	odd  []bool
	// width is the bytes of the first part.
	width int
}

// affordable reports whether the budget pays for the least that so many rows can cost.
func affordable(rows int, meter *effort.Meter) bool {
	return effort.Ticks(rows)*effort.Ticks(rows)/looksPerTick <= meter.Left()
}

// newMatrix returns nil if it would be too large.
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

// eliminate leaves each row's first variable in no other row. It reports false if it ended early, at a contradiction or
// for want of budget. All rows are true in any case.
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
		m.meter.Visit(1 + len(m.bits)/looksPerTick + added*(1+(len(pivot)-from)/bytesPerTick))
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

// contradiction returns a row that says that 0 is odd, if there is one.
func (m *matrix) contradiction() (fact, bool) {
	for i, r := range m.bits {
		if m.odd[i] && len(r[:m.width].first(1)) == 0 {
			return m.factOf(r, true), true
		}
	}
	return fact{}, false
}

// solution needs a complete elimination.
func (m *matrix) solution() (model cnf.Model) {
	for i, r := range m.bits {
		for _, column := range r[:m.width].first(1) {
			model.Set(m.vars[column].Lit(m.odd[i]))
		}
	}
	return model
}

// facts returns the short rows, and the sums of those that differ only in their first variables, shortest first. After
// a complete elimination that is all units and equivalences.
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
