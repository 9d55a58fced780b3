// Package clausetable holds clauses that do not change, for those who need them by number or by literal: local search,
// simulation and blocked clause decomposition. For clauses that change, see package clausedb.
package clausetable

import (
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/sys/mem"
)

// A Ref numbers the clauses of a table, in the order in which they were added.
type Ref uint32

// A Table is filled by Add, and then perhaps indexed. After that any number of goroutines may read it.
type Table struct {
	Vars int
	// Clause c is Pool[Starts[c]:Starts[c+1]].
	Pool   []cnf.Lit
	Starts []uint32
	// Literal l is in the clauses holders[firsts[l]:firsts[l+1]].
	holders []Ref
	firsts  []uint32
}

// New returns an empty table, with room for so many clauses and literals.
func New(vars, clauses, literals int) Table {
	return Table{Vars: vars, Pool: mem.Make[cnf.Lit](0, literals), Starts: mem.Make[uint32](1, clauses+1)}
}

// Of returns an indexed table of a formula's clauses, each sorted and without repeated literals. It leaves out
// tautologies. It returns nil if the meter stops.
func Of(f *cnf.Formula, meter *effort.Meter) *Table {
	t := New(f.UsedVars(), f.Len(), f.Literals())
	var scratch []cnf.Lit
	for clause := range f.Clauses() {
		meter.Visit(1)
		if meter.Stopped() {
			return nil
		}
		scratch = append(scratch[:0], clause...)
		if sorted, tautology := cnf.Normalize(scratch); !tautology {
			t.Add(sorted)
		}
	}
	return t.indexed(meter)
}

// indexed returns t with its occurrence lists, or nil if the meter stops.
func (t *Table) indexed(meter *effort.Meter) *Table {
	meter.Visit(int(t.Len()))
	if !t.Index(func() bool { return !meter.Stopped() }) {
		return nil
	}
	return t
}

// Add appends a copy of a clause.
func (t *Table) Add(clause []cnf.Lit) Ref {
	t.Pool = append(t.Pool, clause...)
	t.Starts = append(t.Starts, uint32(len(t.Pool)))
	return t.Len() - 1
}

// Index builds the occurrence lists. Now and then it asks whether to go on, and reports false if not.
func (t *Table) Index(goOn func() bool) bool {
	const pollClauses = 1 << 14
	t.firsts, t.holders = mem.Make[uint32](2*t.Vars+1, 2*t.Vars+1), mem.Make[Ref](len(t.Pool), len(t.Pool))
	for _, l := range t.Pool {
		t.firsts[l]++
	}
	for l := 1; l < len(t.firsts); l++ {
		t.firsts[l] += t.firsts[l-1]
	}
	for c := range t.Len() {
		if c%pollClauses == 0 && !goOn() {
			return false
		}
		for _, l := range t.Lits(c) {
			t.firsts[l]--
			t.holders[t.firsts[l]] = c
		}
	}
	return true
}

// Free gives back the pages of a large table.
func (t *Table) Free() {
	mem.Free(&t.Pool)
	mem.Free(&t.Starts)
	mem.Free(&t.holders)
	mem.Free(&t.firsts)
}

// Len is the number of clauses.
func (t *Table) Len() Ref { return Ref(len(t.Starts) - 1) }

// Lits returns a clause's literals.
func (t *Table) Lits(c Ref) []cnf.Lit { return t.Pool[t.Starts[c]:t.Starts[c+1]] }

// Occurrences returns the clauses that hold l, the last first.
func (t *Table) Occurrences(l cnf.Lit) []Ref { return t.holders[t.firsts[l]:t.firsts[l+1]] }

// Degree counts a variable's clauses.
func (t *Table) Degree(v cnf.Var) int {
	return len(t.Occurrences(v.Pos())) + len(t.Occurrences(v.Neg()))
}
