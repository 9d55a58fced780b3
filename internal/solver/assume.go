package solver

import (
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
)

// frozen has the external variables that inprocessing must leave in place.
type frozen struct {
	assumptions, preferred, order []cnf.Lit
	// permanent has a literal of each variable that is frozen for good.
	permanent   []cnf.Lit
	isPermanent map[cnf.Var]bool
	// restoring says that some of all these need clauses back from the extension stack.
	restoring bool
	others    []cnf.Lit
}

// notPermanent returns those of the literals that are not frozen for good, until the next call.
func (f *frozen) notPermanent(lits []cnf.Lit) []cnf.Lit {
	f.others = slices.DeleteFunc(append(f.others[:0], lits...), func(l cnf.Lit) bool { return f.isPermanent[l.Var()] })
	return f.others
}

// Assume replaces the assumptions. If they touch what was simplified away, NeedsRestore may turn true.
func (s *Solver) Assume(lits []cnf.Lit) {
	if slices.Equal(lits, s.assumptions) {
		return
	}
	s.db.Freeze(s.present(s.notPermanent(s.assumptions)), false)
	s.assumptions = append(s.assumptions[:0], lits...)
	s.require(s.notPermanent(lits))
	s.passAssumptions()
}

// Present returns those of the literals that the engine has, until the solver's next call.
func (s *Solver) Present(lits []cnf.Lit) []cnf.Lit { return s.externalize(s.present(lits)) }

// Freeze restores variables as Assume does, and keeps them for good. Cubes keep coming back to the same variables, and
// restoring is expensive.
func (s *Solver) Freeze(lits []cnf.Lit) {
	fresh := s.notPermanent(lits)
	if len(fresh) == 0 {
		return
	}
	if s.isPermanent == nil {
		s.isPermanent = make(map[cnf.Var]bool)
	}
	for _, l := range fresh {
		s.isPermanent[l.Var()] = true
	}
	s.permanent = append(s.permanent, fresh...)
	s.require(fresh)
	s.db.Freeze(s.present(fresh), true)
}

// Prefer replaces the literals that the engine decides first, and freezes their variables.
func (s *Solver) Prefer(lits []cnf.Lit) {
	if !slices.Equal(lits, s.preferred) {
		s.Freeze(lits)
		s.preferred = append(s.preferred[:0], lits...)
		s.passFrozen()
	}
}

// DecideFirst replaces the variables that the engine decides after the preferences, and freezes them. Their literals are
// their first phases. Unless the solver is incremental, it passes over those that are gone already.
func (s *Solver) DecideFirst(lits []cnf.Lit) {
	if slices.Equal(lits, s.order) {
		return
	}
	s.order = append(s.order[:0], lits...)
	if !s.incremental {
		lits = slices.Clone(s.Present(lits))
	}
	s.Freeze(lits)
	s.passFrozen()
	s.SetPhases(lits)
}

// require has variables restored. An incremental solver can do that at once, and any other needs Inprocess.
func (s *Solver) require(lits []cnf.Lit) {
	if s.incremental && !s.unloaded() {
		s.restoreClosed(lits)
	} else {
		s.restoring = s.restoring || s.db.NeedsRestore(lits)
	}
}

// passFrozen gives the engine the assumptions and the preferences, if it can take them now.
func (s *Solver) passFrozen() {
	s.passAssumptions()
	if !s.restoring && !s.unloaded() {
		preferred := s.present(s.preferred)
		s.scratch = s.db.Present(preferred, s.order)
		s.engine.Prefer(s.scratch, len(preferred))
	}
}

func (s *Solver) passAssumptions() {
	internal := s.present(s.assumptions)
	s.db.Freeze(internal, true)
	if !s.restoring && !s.unloaded() {
		s.engine.Assume(internal)
	}
}

func (s *Solver) restore() {
	if s.passes.Open() {
		s.restored += effort.Count(s.db.Restore(slices.Concat(s.assumptions, s.permanent)))
		s.restoring = false
		s.db.Freeze(s.present(s.permanent), true)
		s.passAssumptions()
	}
}
