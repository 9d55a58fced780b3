package portfolio

import (
	"slices"

	"github.com/psat-solver/psat/cnc"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/worker"
)

// joinTree makes the workers members of a cube tree for the call. The last tree stands if it has the same assumptions
// and workers.
func (s *Solver) joinTree(call worker.Call) {
	switch {
	case !s.suitsLookahead(call):
		s.dropTree()
	case !s.resumesTree(call):
		c := &s.config
		config := cnc.Config{
			Assumptions: call.Assumptions, Cubing: c.Cubing, Literals: s.input.Literals(), Seed: c.Seed, Proof: c.Proof, Tuning: c.Tuning.Cube,
		}
		if c.Journal != nil {
			config.Saved = c.Journal.State()
		}
		tree := cnc.New(config)
		for id, w := range s.workers {
			w.Join(tree.Join(c.cubeRole(id)))
		}
		s.assumed = slices.Clone(call.Assumptions)
		s.tree.Store(tree)
	}
}

func (s *Solver) dropTree() {
	if s.tree.Swap(nil) != nil {
		for _, w := range s.workers {
			w.Join(nil)
		}
	}
}

// resumesTree reports whether a call goes on with the last one's tree.
func (s *Solver) resumesTree(call worker.Call) bool {
	return s.tree.Load() != nil && slices.Equal(s.assumed, call.Assumptions) && s.suitsLookahead(call)
}

// suitsLookahead reports whether lookahead can serve a call. It knows only a snapshot, and neither preferences nor propagators.
func (s *Solver) suitsLookahead(call worker.Call) bool {
	newest := s.team.Newest()
	switch {
	case len(call.Preferred) > 0 || s.config.Propagators != nil:
		return false
	case newest != nil:
		return newest.Through == s.input.End()
	}
	return s.config.Techniques != 0 || s.start.Through == s.input.End()
}

// Progress says how far the cubes of the present call have come, or of the last.
func (s *Solver) Progress() cnc.Progress {
	if tree := s.tree.Load(); tree != nil {
		return tree.Progress()
	}
	return cnc.Progress{}
}

// adoptCubes drops the given cubes' literals on variables that no clause holds. It has the workers freeze the other
// variables of those cubes, and those of the cubes in a journal.
func (s *Solver) adoptCubes() {
	seen := make(map[cnf.Var]bool)
	freeze := func(l cnf.Lit) {
		if !seen[l.Var()] {
			seen[l.Var()] = true
			s.team.CubeVars = append(s.team.CubeVars, l)
		}
	}
	if given := s.config.Cubing.Given; given != nil {
		s.config.Cubing.Given = new(cnf.Formula)
		for cube := range given.Clauses() {
			cube = slices.DeleteFunc(slices.Clone(cube), s.lacks)
			s.config.Cubing.Given.Add(cube...)
			for _, l := range cube {
				freeze(l)
			}
		}
	}
	if s.config.Journal == nil {
		return
	}
	for _, tree := range s.config.Journal.State().Trees {
		for n := range tree.All() {
			if n.Children != nil {
				freeze(n.Branch)
			}
		}
	}
}
