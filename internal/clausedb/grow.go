package clausedb

import (
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
)

// The input may grow while the store is closed. New and restored variables then get the next
// numbers, and clauses go straight to the engine, so nothing passes over the formula. That needs
// every Close to have compacted, so that no retired variable has a number.

// Declare makes the names below a bound present, as far as they were never used.
func (s *DB) Declare(bound cnf.Var) {
	var fresh []cnf.Var
	for ; s.nextExternal < bound; s.nextExternal++ {
		fresh = append(fresh, s.nextExternal)
	}
	s.admit(fresh)
}

// admit numbers variables that have no number. Their names are sorted.
func (s *DB) admit(names []cnf.Var) {
	for _, name := range names {
		x := cnf.Var(s.Vars())
		if s.varMap != nil || name != x {
			s.varMap = s.varMap.Explicit(int(x))
			if len(s.late) > 0 || x > 0 && name < s.varMap[x-1] {
				s.late[name] = x
			}
			s.varMap = append(s.varMap, name)
		}
		s.flags = append(s.flags, allTouches)
	}
	if len(names) > 0 {
		s.proof.SetVarMap(s.varMap)
		s.engine.Grow(len(names))
	}
}

// Recall is Restore for a closed store.
func (s *DB) Recall(names []cnf.Lit) int {
	if s.Refuted() || !s.NeedsRestore(names) {
		return 0
	}
	entries, missing, retired := s.want(names)
	if len(retired) > 0 {
		panic("clauses: a retired variable has kept its number")
	}
	s.admit(missing)
	for _, entry := range entries {
		s.enter(entry)
	}
	return len(entries)
}

// Append adds a clause of the input to a closed store. It returns how many that brought back.
func (s *DB) Append(names []cnf.Lit) (restored int) {
	restored = s.Recall(names)
	if !s.Refuted() {
		s.enter(names)
	}
	return restored
}

func (s *DB) enter(names []cnf.Lit) {
	lits := s.numbered(s.clause[:0], names)
	slices.Sort(lits)
	s.clause = slices.Compact(lits)
	for i := 1; i < len(s.clause); i++ {
		if s.clause[i] == s.clause[i-1].Not() {
			return
		}
	}
	s.irredundant++
	s.engine.Add(s.clause)
}
