package session

import (
	"context"
	"errors"
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/worker"
)

// ErrSatisfiable says that the formula has a model under the assumptions, so they have no core.
var ErrSatisfiable = errors.New("psat: the assumptions do not fail, so they have no core")

// Failed returns the assumptions that are in the core, in the order of the assumptions and without repeats.
func Failed(assumptions, core []cnf.Lit) []cnf.Lit {
	core = slices.Sorted(slices.Values(core))
	listed := make([]bool, len(core))
	failed := make([]cnf.Lit, 0, len(core))
	for _, l := range assumptions {
		if at, found := slices.BinarySearch(core, l); found && !listed[at] {
			listed[at] = true
			failed = append(failed, l)
		}
	}
	return failed
}

// MinimalCore returns a minimal unsatisfiable subset of the call's assumptions. It tries to drop each assumption, from
// the last to the first. With an error it returns the smallest core so far, if there is one.
//
// The result depends only on the formula and the order of the assumptions. So the solver's own core, which varies, is
// used only to drop the assumptions after its last member: each of those would have been dropped in its turn.
func (s *Session) MinimalCore(ctx context.Context, call worker.Call) ([]cnf.Lit, error) {
	// core[:untested] are yet to be tested, and the other assumptions are known to be needed.
	core := Failed(call.Assumptions, call.Assumptions)
	untested := len(core)
	fails := false
	for call.Assumptions = core; ; call.Assumptions = slices.Concat(core[:untested-1], core[untested:]) {
		result, err := s.Solve(ctx, call)
		switch {
		case err != nil && !fails:
			return nil, err
		case err != nil:
			return core, err
		case result.Verdict == cnf.Satisfiable && !fails:
			return nil, ErrSatisfiable
		case result.Verdict == cnf.Satisfiable:
			untested--
		default:
			needed := core[untested:]
			fails = true
			untested = len(call.Assumptions) - len(needed)
			for untested > 0 && !slices.Contains(result.Core, core[untested-1]) {
				untested--
			}
			core = slices.Concat(core[:untested], needed)
		}
		call.Phases = nil
		if untested == 0 {
			return core, nil
		}
	}
}
