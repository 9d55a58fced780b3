package solver

import (
	"github.com/psat-solver/psat/internal/bcd/guide"
	"github.com/psat-solver/psat/internal/cdcl"
	"github.com/psat-solver/psat/internal/clausedb"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
)

// Guide has the engine's decisions guided until it has had so many conflicts. The guide speaks in external variables,
// so it outlasts any renumbering. A clause that a unit has satisfied leaves the window, and other variables that are
// gone leave their clauses.
func (s *Solver) Guide(windows *guide.Guide, until effort.Count) {
	s.engine.Guide(func(root cnf.Var, window []cnf.Lit) []cnf.Lit {
	clauses:
		for clause := range windows.Window(s.db.VarMap().External(root.Pos()).Var()) {
			start := len(window)
			for _, external := range clause {
				if l, present := s.db.Internal(external); present {
					window = append(window, l)
				} else if s.db.WasFixed(external) {
					window = window[:start]
					continue clauses
				}
			}
			window = append(window, cdcl.EndOfClause)
		}
		return window
	}, until)
}

// Current returns the irredundant clauses as they are now, with their variable map but no extension stack. It must come
// between rounds, and while NeedsRestore is false.
func (s *Solver) Current() *Snapshot {
	f := new(cnf.Formula)
	for clause := range s.engine.Irredundant() {
		f.Add(clause...)
	}
	s.meter.Visit(f.Len())
	return &Snapshot{Formula: f, Origin: clausedb.Origin{VarMap: s.db.VarMap()}}
}
