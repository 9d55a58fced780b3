package solver

import (
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
)

// These methods need Config.Incremental. None of them passes over the formula.

// Behind reports whether the input has clauses that Follow has yet to take.
func (s *Solver) Behind(input *cnf.Formula) bool { return s.through != input.End() }

// Declare numbers the input's new variables in their order, which is quicker than one by one.
func (s *Solver) Declare(input *cnf.Formula) {
	s.declared = cnf.Var(input.Vars())
	if !s.unloaded() && !input.Sparse() {
		s.db.Declare(cnf.Var(input.UsedVars()))
		s.growEngine()
	}
}

// Follow takes the input's new clauses for about a period, and restores what they need. NeedsRestore must be false.
func (s *Solver) Follow(input *cnf.Formula) {
	s.Declare(input)
	end := s.meter.Spent() + s.period
	for _, clause := range input.From(&s.through) {
		restored := s.restoreClosed(clause)
		s.add(clause)
		s.passes.NoteClauses(1 + restored)
		s.meter.Visit(len(clause) + 1 + restored)
		if s.meter.Spent() >= end {
			return
		}
	}
}

// Hint has search begin again, from these phases. NeedsRestore must be false.
func (s *Solver) Hint(lits []cnf.Lit) {
	s.engine.Undecide()
	s.SetPhases(lits)
	for _, l := range lits {
		s.db.Stack().Hint(l)
	}
}

// restoreClosed makes variables present while the engine has the clauses. It returns how many clauses came back.
func (s *Solver) restoreClosed(lits []cnf.Lit) int {
	if s.engine.Refuted() {
		return 0
	}
	clauses := s.db.RestoreClosed(lits)
	s.growEngine()
	for _, clause := range clauses {
		s.add(clause)
	}
	s.restored += effort.Count(len(clauses))
	return len(clauses)
}

func (s *Solver) growEngine() {
	if more := s.db.Vars() - s.engine.Vars(); more > 0 {
		s.engine.Grow(more)
	}
}

func (s *Solver) add(clause []cnf.Lit) {
	if s.engine.Refuted() {
		return
	}
	if internal, needed := s.db.Internalize(clause); needed {
		s.engine.Add(internal)
	}
}
