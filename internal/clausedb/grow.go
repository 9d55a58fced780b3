package clausedb

import "github.com/psat-solver/psat/internal/cnf"

// In incremental solving the input grows while the database is closed. New and restored variables then get the next
// internal numbers, and clauses go straight to the owner, so nothing passes over the formula. The owner must catch up
// with Vars before it takes a clause. This needs every Close to have compacted, so that no dropped variable has a
// number.

// Declare numbers the external variables below a bound, as far as they were never used.
func (s *DB) Declare(bound cnf.Var) {
	var fresh []cnf.Var
	for ; s.nextExternal < bound; s.nextExternal++ {
		fresh = append(fresh, s.nextExternal)
	}
	s.admit(fresh)
}

// admit numbers some sorted external variables that have no number.
func (s *DB) admit(externals []cnf.Var) {
	for _, external := range externals {
		x := cnf.Var(s.Vars())
		if s.varMap != nil || external != x {
			s.varMap = s.varMap.Explicit(int(x))
			if len(s.late) > 0 || x > 0 && external < s.varMap[x-1] {
				s.late[external] = x
			}
			s.varMap = append(s.varMap, external)
		}
		s.flags = append(s.flags, allTouches)
	}
	s.ownerVars = s.Vars()
	s.proof.SetVarMap(s.varMap)
}

// RestoreClosed is Restore for a closed database. It returns the clauses that came back, in external literals.
func (s *DB) RestoreClosed(externals []cnf.Lit) [][]cnf.Lit {
	if !s.NeedsRestore(externals) {
		return nil
	}
	entries, missing, stillNumbered := s.want(externals)
	if len(stillNumbered) > 0 {
		panic("clausedb: a dropped variable has kept its number")
	}
	s.admit(missing)
	return entries
}

// Internalize returns a clause in internal literals, sorted and without repeats, or false if it is a tautology. All its
// variables must be present. The slice lasts until the next call.
func (s *DB) Internalize(externals []cnf.Lit) ([]cnf.Lit, bool) {
	var tautology bool
	s.clause, tautology = cnf.Normalize(s.numbered(s.clause[:0], externals))
	return s.clause, !tautology
}
