package clausedb

import (
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
)

// A variable that is assumed, or that a new clause holds, must be present, and completing a model must not flip it. So
// the clauses that could come back from the stack. Fazekas, Biere and Scholl, "Incremental Inprocessing in SAT
// Solving".

// NeedsRestore reports whether that is so of any of these literals, given by their names.
func (s *DB) NeedsRestore(names []cnf.Lit) bool {
	for _, name := range names {
		if _, present := s.Internal(name); !present || s.witnesses && s.stack.Flips(name.Var()) {
			return true
		}
	}
	return false
}

// want takes those clauses. Of their variables and the named ones, it returns the sorted names that have no number, and
// the numbers of the others that are retired.
func (s *DB) want(names []cnf.Lit) (entries [][]cnf.Lit, missing, gone []cnf.Var) {
	entries, wanted := s.stack.Take(names)
	for _, name := range wanted {
		l, known := s.number(name.Pos())
		if !known {
			missing, s.nextExternal = append(missing, name), max(s.nextExternal, name+1)
			continue
		}
		s.flags[l.Var()] |= allTouches
		if s.flags[l.Var()]&dropped != 0 {
			gone = append(gone, l.Var())
		}
	}
	slices.Sort(missing)
	return entries, missing, gone
}

// Restore makes the named variables present, and returns how many clauses came back. The store must be settled.
func (s *DB) Restore(names []cnf.Lit) int {
	s.dropInactive()
	entries, missing, gone := s.want(names)
	for _, x := range gone {
		s.flags[x] &^= dropped
	}
	s.renumber(missing)
	var inner []cnf.Lit
	for _, entry := range entries {
		inner = s.numbered(inner[:0], entry)
		if lits, satisfied := s.normalize(inner); !satisfied {
			s.insert(lits, 0)
		}
	}
	return len(entries)
}
