package inprocess

import (
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
)

// pins are the variables that simplifying must leave in place, by their names.
type pins struct {
	assumptions, preferred []cnf.Lit
	// kept has a literal of each variable that is pinned for good.
	kept   []cnf.Lit
	isKept map[cnf.Var]bool
	// restoring says that some of either need clauses back.
	restoring bool
	loose     []cnf.Lit
}

// unkept returns those of the names that are not pinned for good, until the next call.
func (p *pins) unkept(names []cnf.Lit) []cnf.Lit {
	p.loose = slices.DeleteFunc(append(p.loose[:0], names...), func(l cnf.Lit) bool { return p.isKept[l.Var()] })
	return p.loose
}

// Assume replaces the assumptions. If they touch what was simplified away, a round
// is Owed that restores it.
func (s *Simplifier) Assume(names []cnf.Lit) {
	if slices.Equal(names, s.assumptions) {
		return
	}
	s.store.Freeze(s.present(s.unkept(s.assumptions)), false)
	s.assumptions = append(s.assumptions[:0], names...)
	s.need(s.unkept(names))
	s.passAssumptions()
}

// Keep restores variables as Assume does, and never lets them go again. Cubes keep
// coming back to the same ones, and restoring is dear.
func (s *Simplifier) Keep(names []cnf.Lit) {
	fresh := s.unkept(names)
	if len(fresh) == 0 {
		return
	}
	if s.isKept == nil {
		s.isKept = make(map[cnf.Var]bool)
	}
	for _, l := range fresh {
		s.isKept[l.Var()], s.kept = true, append(s.kept, l)
	}
	s.need(fresh)
	s.store.Freeze(s.present(fresh), true)
}

// Prefer replaces the engine's preferences, and keeps their variables.
func (s *Simplifier) Prefer(names []cnf.Lit) {
	if !slices.Equal(names, s.preferred) {
		s.Keep(names)
		s.preferred = append(s.preferred[:0], names...)
		s.passPins()
	}
}

// need has variables restored: at once if that takes no round.
func (s *Simplifier) need(names []cnf.Lit) {
	if s.options.Growing && !s.store.IsOpen() {
		s.stats.Restored += effort.Count(s.store.Recall(names))
	} else {
		s.restoring = s.restoring || s.store.NeedsRestore(names)
	}
}

func (s *Simplifier) passPins() {
	s.passAssumptions()
	if !s.restoring && !s.store.IsOpen() {
		s.engine.Prefer(s.present(s.preferred))
	}
}

func (s *Simplifier) passAssumptions() {
	inner := s.present(s.assumptions)
	s.store.Freeze(inner, true)
	if !s.restoring && !s.store.IsOpen() {
		s.engine.Assume(inner)
	}
}

func (r *round) restore() {
	if r.open() {
		r.stats.Restored += effort.Count(r.store.Restore(slices.Concat(r.assumptions, r.kept)))
		r.restoring = false
		r.store.Freeze(r.present(r.kept), true)
		r.passAssumptions()
	}
}
