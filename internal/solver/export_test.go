package solver

import "github.com/psat-solver/psat/internal/cnf"

// Extend completes any assignment of the engine's variables.
func (s *Solver) Extend(lits []cnf.Lit) cnf.Model {
	return s.db.Stack().Fork().Extend(s.db.VarMap(), lits)
}
