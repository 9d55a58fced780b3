package inprocess

import (
	"github.com/psat-solver/psat/internal/bcd"
	"github.com/psat-solver/psat/internal/cdcl"
	"github.com/psat-solver/psat/internal/clausedb"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
)

// Guide has the engine's decisions guided until it has had so many conflicts. The
// guide speaks in names, so it outlasts any renumbering. A clause that a unit has
// satisfied leaves the window, and other variables that are gone leave their clauses.
func (s *Simplifier) Guide(guide *bcd.Guide, until effort.Count) {
	s.engine.Guide(func(root cnf.Var, window []cnf.Lit) []cnf.Lit {
	clauses:
		for clause := range guide.Window(s.store.VarMap().External(root.Pos()).Var()) {
			start := len(window)
			for _, name := range clause {
				if l, present := s.store.Internal(name); present {
					window = append(window, l)
				} else if s.store.WasFixed(name) {
					window = window[:start]
					continue clauses
				}
			}
			window = append(window, cdcl.EndOfClause)
		}
		return window
	}, until)
}

// Current returns the irredundant clauses as they are now, with their names but
// with no stack. No round may be running or Owed.
func (s *Simplifier) Current() *Snapshot {
	f := new(cnf.Formula)
	for clause := range s.engine.Irredundant() {
		f.Add(clause...)
	}
	s.meter.Visit(f.Len())
	return &Snapshot{Formula: f, Origin: clausedb.Origin{VarMap: s.store.VarMap()}}
}
