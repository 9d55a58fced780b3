package solver

import (
	"iter"
	"slices"

	"github.com/psat-solver/psat/internal/cdcl"
	"github.com/psat-solver/psat/internal/cnf"
)

// This file passes clauses in and out. Each slice that it yields lasts until the next, unless stated.

// Import gives the engine another worker's clause, and reports false if it is lost because one of its variables is gone
// here. A clause that is known to be true is no loss. Import must come between rounds, and while NeedsRestore is false.
func (s *Solver) Import(clause []cnf.Lit, glue cnf.Glue, from cdcl.Source) bool {
	return s.engine.ImportMapped(clause, s.db.Internal, glue, from) || slices.ContainsFunc(clause, s.db.WasFixed)
}

// Exports yields and forgets the clauses that search and inprocessing have set aside for other workers. The
// slices last until the engine next runs or exports.
func (s *Solver) Exports(yield func([]cnf.Lit, cnf.Glue) bool) {
	for lits, glue := range s.engine.Exports() {
		if !yield(s.externalize(lits), glue) {
			return
		}
	}
}

// DrainLearnt gives the learn callback the clauses that the engine has recorded for it.
func (s *Solver) DrainLearnt(callback func([]cnf.Lit)) {
	for lits := range s.engine.RecordedLearnt() {
		callback(s.externalize(lits))
	}
}

// Lemmas yields what is worth saving of the work so far, up to a size. First come the units and the clauses of
// equivalences, with a glue of 0, and then the best learnt clauses. Each follows from the proof by propagation. No
// round may be running.
func (s *Solver) Lemmas(maxSize int) iter.Seq2[[]cnf.Lit, cnf.Glue] {
	return func(yield func([]cnf.Lit, cnf.Glue) bool) {
		for fact := range s.db.Facts {
			if len(fact) <= maxSize && !yield(fact, 0) {
				return
			}
		}
		for l := range s.engine.Fixed() {
			// The engine's units on dropped variables mean nothing.
			if s.db.Active(l.Var()) && !yield(s.externalize([]cnf.Lit{l}), 0) {
				return
			}
		}
		clauses := s.engine.Redundant()
		if s.db.IsOpen() {
			clauses = s.db.Clauses
		}
		var copied []cnf.Lit
		for lits, glue := range s.engine.SafeLearnt(clauses) {
			copied = append(copied[:0], lits...)
			if len(lits) <= maxSize && !yield(s.externalize(copied), glue) {
				return
			}
		}
	}
}
