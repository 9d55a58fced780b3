package clausedb

import "github.com/psat-solver/psat/internal/cnf"

// Marks is a set of literals that is cheap to empty. It must be Reset before its first use. Budgets end long before its
// stamp wraps around.
type Marks struct {
	stamps []uint32
	now    uint32
}

// NewMarks returns a set for the literals below the given number.
func NewMarks(literals int) Marks { return Marks{stamps: make([]uint32, literals)} }

// Has reports whether l is in the set.
func (m *Marks) Has(l cnf.Lit) bool { return m.stamps[l] == m.now }

// Add puts l in the set.
func (m *Marks) Add(l cnf.Lit) { m.stamps[l] = m.now }

// Reset leaves only these literals in the set.
func (m *Marks) Reset(lits ...cnf.Lit) {
	m.now++
	for _, l := range lits {
		m.Add(l)
	}
}
