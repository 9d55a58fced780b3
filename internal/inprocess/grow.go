package inprocess

import (
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
)

// These methods need Options.Growing.

// Behind reports whether the input has clauses that Follow has yet to take.
func (s *Simplifier) Behind(input *cnf.Formula) bool { return s.through != input.End() }

// Declare numbers the input's new variables in their order, which is quicker than one by one.
func (s *Simplifier) Declare(input *cnf.Formula) {
	if !s.store.IsOpen() && !input.Sparse() {
		s.store.Declare(cnf.Var(input.UsedVars()))
	}
}

// Follow takes some of the input's new clauses, and brings back what they need. No round may be Owed.
func (s *Simplifier) Follow(input *cnf.Formula) {
	s.Declare(input)
	end := s.meter.Spent() + s.options.Tuning.PauseTicks
	for _, clause := range input.From(&s.through) {
		restored := s.store.Append(clause)
		s.stats.Restored += effort.Count(restored)
		s.clauses += 1 + restored
		s.meter.Visit(len(clause) + 1 + restored)
		if s.meter.Spent() >= end {
			return
		}
	}
}

// Hint has search begin again, from these phases. No round may be Owed.
func (s *Simplifier) Hint(names []cnf.Lit) {
	s.engine.Undecide()
	s.Suggest(names)
	for _, name := range names {
		s.store.Hint(name)
	}
}
