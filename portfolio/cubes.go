package portfolio

import (
	"slices"

	"github.com/psat-solver/psat/cnc"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/inprocess"
	"github.com/psat-solver/psat/internal/job"
)

// roleFor says when the worker at a seat takes cubes. In the default mix one seat in
// eight samples, and one in thirty-two keeps searching, in case it is lucky.
func roleFor(settings job.Config, seat int) job.Role {
	const samplers, searchers, searcher = 8, 32, 9
	switch exact := len(settings.Mix) > 0; {
	case exact && settings.Mix[seat%len(settings.Mix)] == job.CNC:
		return job.Cuber
	case exact || settings.Cubing.Never || seat%searchers == searcher:
		return job.Searcher
	case seat%samplers == 0:
		return job.Sampler
	}
	return job.Follower
}

// suitCubers makes the common formula more quickly if all workers wait for it to take
// cubes. It also leaves out factor, whose variables would hide clauses from lookahead.
func (s *Solver) suitCubers() {
	const haste = 10
	if mix := s.settings.Mix; len(mix) > 0 && !slices.ContainsFunc(mix, func(strategy job.Strategy) bool { return strategy != job.CNC }) {
		s.settings.Techniques &^= inprocess.SetOf(inprocess.BVA)
		s.settings.Tuning.Simplify.CommonBase /= haste
	}
}

// seatWorkers gives the workers a tree for the call. The last one stands if it has the
// same assumptions and workers.
func (s *Solver) seatWorkers(call job.Call) {
	switch {
	case !s.cubes(call):
		s.unseat()
	case !s.resumes(call):
		tree := cnc.New(job.Tree{
			Assumptions: call.Assumptions, Cubing: s.settings.Cubing, Literals: s.input.Literals(), Seed: s.settings.Seed,
			Saved: s.saved, Proof: s.settings.Proof, Tuning: s.settings.Tuning.Cubes,
		})
		for seat, w := range s.workers {
			w.Sit(tree.Join(roleFor(s.settings, seat)))
		}
		s.assumed = slices.Clone(call.Assumptions)
		s.tree.Store(tree)
	}
}

// unseat leaves the workers without a tree.
func (s *Solver) unseat() {
	if s.tree.Swap(nil) != nil {
		for _, w := range s.workers {
			w.Sit(nil)
		}
	}
}

// resumes reports whether a call goes on with the last one's tree.
func (s *Solver) resumes(call job.Call) bool {
	return s.tree.Load() != nil && slices.Equal(s.assumed, call.Assumptions) && s.cubes(call)
}

// cubes reports whether lookahead can serve a call. It knows only the common formula, and
// no preferences.
func (s *Solver) cubes(call job.Call) bool {
	common := s.common.Load()
	switch {
	case len(call.Preferred) > 0:
		return false
	case common != nil:
		return common.Through == s.input.End()
	}
	return s.settings.Techniques != 0 || s.start.Through == s.input.End()
}

// Progress says how far the cubes of the present call have come, or of the last.
func (s *Solver) Progress() job.Progress {
	if tree := s.tree.Load(); tree != nil {
		return tree.Progress()
	}
	return job.Progress{}
}

// adoptCubes drops the given cubes' literals on variables that no clause holds, and
// notes the variables of the others.
func (s *Solver) adoptCubes() {
	adopted := new(cnf.Formula)
	for cube := range s.settings.Cubing.Given.Clauses() {
		cube = slices.DeleteFunc(slices.Clone(cube), s.lacks)
		adopted.Add(cube...)
		for _, l := range cube {
			s.keep(l)
		}
	}
	s.settings.Cubing.Given = adopted
}

// keep has the workers keep a variable of some cube.
func (s *Solver) keep(l cnf.Lit) {
	if s.isCubed == nil {
		s.isCubed = make(map[cnf.Var]bool)
	}
	if !s.isCubed[l.Var()] {
		s.isCubed[l.Var()], s.cubed = true, append(s.cubed, l)
	}
}
