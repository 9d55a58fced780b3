package clausedb

import (
	"iter"

	"github.com/psat-solver/psat/internal/cnf"
)

// Findings yields what is worth keeping of the work so far, by names: units and the clauses of
// equivalences with a glue of 0, and then the engine's best learnt clauses, up to a size. The proof has
// each by propagation. No technique may be running, and each slice lasts until the next is yielded.
func (s *DB) Findings(maxSize int) iter.Seq2[[]cnf.Lit, cnf.Glue] {
	return func(yield func([]cnf.Lit, cnf.Glue) bool) {
		var named []cnf.Lit
		// put reports whether to go on.
		put := func(names cnf.VarMap, glue cnf.Glue, lits ...cnf.Lit) bool {
			named = named[:0]
			for _, l := range lits {
				named = append(named, names.External(l))
			}
			return len(lits) > maxSize || yield(named, glue)
		}
		for _, name := range s.units {
			if !put(nil, 0, name) {
				return
			}
		}
		for _, pair := range s.merged {
			if !put(nil, 0, pair[0].Not(), pair[1]) || !put(nil, 0, pair[0], pair[1].Not()) {
				return
			}
		}
		for l := range s.fixedLits {
			if !put(s.varMap, 0, l) {
				return
			}
		}
		for lits, glue := range s.engine.Best(s.learnt()) {
			if !put(s.varMap, glue, lits...) {
				return
			}
		}
	}
}

// fixedLits leaves out the engine's units on retired variables, which mean nothing.
func (s *DB) fixedLits(yield func(cnf.Lit) bool) {
	for _, x := range s.changed {
		if s.flags[x]&fixed != 0 && !yield(s.aliases[x]) {
			return
		}
	}
	for l := range s.engine.Fixed() {
		if s.flags[l.Var()]&dropped == 0 && !yield(l) {
			return
		}
	}
}

// learnt yields at least the redundant clauses, wherever they are.
func (s *DB) learnt() iter.Seq2[[]cnf.Lit, cnf.Header] {
	if !s.IsOpen() {
		return s.engine.Redundant()
	}
	return func(yield func([]cnf.Lit, cnf.Header) bool) {
		for r := range s.every {
			if !yield(s.Lits(r), s.header(r)) {
				return
			}
		}
	}
}
