package portfolio

import (
	"cmp"
	"context"
	"io"
	"math"
	"slices"

	"github.com/psat-solver/psat/internal/check"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/proof"
	"github.com/psat-solver/psat/internal/sys/scratch"
	"github.com/psat-solver/psat/worker"
)

// If the run's proof is only checked, a side solve has a checker of its own, and may use every technique. If the proof
// is kept, the side solve's steps must join it. They do once each has the negated assumptions added, as long as they
// have no witness, and no later call can use the variables that they add. Otherwise it can only look for a model.

func (c *Config) sideMayRefute() bool {
	oneCall := c.Modes.Has(Assumptions|Preferences) && !c.Modes.Has(Queries)
	return !c.Modes.Has(ProofIsKept) || oneCall && !c.Modes.Has(OnlyRUP)
}

// beginSideProof gives the configuration of a side solve the output that it needs for a formula.
func (s *Solver) beginSideProof(f *cnf.Formula, config *Config) (err error) {
	switch {
	case s.config.Proof == nil || !s.config.sideMayRefute():
	case s.config.Modes.Has(ProofIsKept):
		s.side.steps, err = scratch.Create()
		config.Proof = proof.NewOutput(s.side.steps, proof.Binary)
	default:
		config.Proof = proof.NewCheckedOutput(nil, proof.Binary, check.NewLive(f, check.LiveOptions{Remembered: config.Remembered()}))
	}
	return err
}

func (s *Solver) canAdoptSideProof() bool {
	return s.config.sideMayRefute() && (s.side.steps == nil || !s.side.current.config.Proof.Witnessed())
}

// adoptSideProof logs the side solve's refutation as a derivation of the clause of the failed assumptions. It stops if
// ctx ends.
func (s *Solver) adoptSideProof(ctx context.Context, assumptions []cnf.Lit) error {
	failed, tautology := cnf.Normalize(cnf.Negated(assumptions))
	if s.side.steps == nil || tautology {
		return nil
	}
	log := s.config.Proof.NewBuffer()
	log.OpenLane()
	log.FollowInput()
	for step, err := range proof.Steps(io.NewSectionReader(s.side.steps, 0, math.MaxInt64), proof.Binary) {
		if err = cmp.Or(err, log.Commit()); err != nil || ctx.Err() != nil {
			return err
		}
		// A lemma that has an assumption holds whenever they all do.
		if slices.ContainsFunc(failed, func(l cnf.Lit) bool { return slices.Contains(step.Clause, l.Not()) }) {
			continue
		}
		for _, l := range failed {
			if !slices.Contains(step.Clause, l) {
				step.Clause = append(step.Clause, l)
			}
		}
		log.Repeat(&step)
	}
	log.Publish(failed, proof.Lasting)
	return cmp.Or(log.Commit(), s.confirm(worker.Result{Verdict: cnf.Unsatisfiable, Core: assumptions}))
}

func (s *Solver) dropSideProof() {
	scratch.Remove(s.side.steps)
	s.side.steps = nil
}
