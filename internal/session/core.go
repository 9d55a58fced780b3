package session

import (
	"context"
	"errors"
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/worker"
)

// ErrSatisfiable says that assumptions have no core.
var ErrSatisfiable = errors.New("psat: the assumptions do not fail, so they have no core")

// Failed returns the assumptions that are in a core, in their order and each once.
func Failed(assumptions, core []cnf.Lit) []cnf.Lit {
	core = slices.Clone(core)
	slices.Sort(core)
	listed, failed := make([]bool, len(core)), make([]cnf.Lit, 0, len(core))
	for _, l := range assumptions {
		if at, found := slices.BinarySearch(core, l); found && !listed[at] {
			listed[at], failed = true, append(failed, l)
		}
	}
	return failed
}

// MinimalCore returns some of the call's assumptions that fail together, and do not without any one of them. It tries
// to drop each, from the last on. With an error it returns the smallest core so far, if there is one.
//
// The result depends on the formula and their order alone. So a solver's own core, which varies, only drops those after
// its last member: each would have gone in its turn.
func (s *Session) MinimalCore(ctx context.Context, call worker.Call) ([]cnf.Lit, error) {
	// The first so many of core are in doubt, and the others are needed.
	core := Failed(call.Assumptions, call.Assumptions)
	doubted, fails := len(core), false
	for call.Assumptions = core; ; call.Assumptions = slices.Concat(core[:doubted-1], core[doubted:]) {
		result, err := s.Solve(ctx, call)
		switch {
		case err != nil && !fails:
			return nil, err
		case err != nil:
			return core, err
		case result.Verdict == cnf.Satisfiable && !fails:
			return nil, ErrSatisfiable
		case result.Verdict == cnf.Satisfiable:
			doubted--
		default:
			needed := core[doubted:]
			doubted, fails = len(call.Assumptions)-len(needed), true
			for doubted > 0 && !slices.Contains(result.Core, core[doubted-1]) {
				doubted--
			}
			core = slices.Concat(core[:doubted], needed)
		}
		call.Phases = nil
		if doubted == 0 {
			return core, nil
		}
	}
}
