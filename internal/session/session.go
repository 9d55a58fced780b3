// Package session is incremental solving: a formula that grows, and the questions that can be put
// to it. The Go library, IPASIR and the command line are each a thin layer over it.
package session

import (
	"context"
	"errors"
	"fmt"

	"github.com/psat-solver/psat/internal/cdcl"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/inprocess"
	"github.com/psat-solver/psat/internal/job"
	"github.com/psat-solver/psat/portfolio"
)

// ErrLimit says that a call ended at its limit of conflicts or ticks.
var ErrLimit = errors.New("psat: reached the limit before an answer")

// A Session is not safe for concurrent use.
type Session struct {
	formula  *cnf.Formula
	settings job.Config
	// solver and propagator are made when first needed, so that they load what there is in one go.
	solver     *portfolio.Solver
	propagator *inprocess.Simplifier
}

// New returns a session on a formula, to which the caller may add between calls.
func New(f *cnf.Formula, settings job.Config) *Session {
	return &Session{formula: f, settings: settings.ForGrowing(settings.Proof != nil)}
}

// Reports returns the counters of the workers that there are.
func (s *Session) Reports() []job.Report {
	if s.solver == nil {
		return nil
	}
	return s.solver.Reports()
}

// Solve returns an answer or an error. That is ErrLimit or the context's if the session can go on.
func (s *Session) Solve(ctx context.Context, call job.Call) (result job.Result, err error) {
	if s.solver == nil {
		s.solver, err = portfolio.New(s.formula, s.settings)
		if err != nil {
			return result, err
		}
	}
	result, err = s.solver.Solve(ctx, call)
	if err == nil && result.Verdict == cnf.Unknown {
		if err = ctx.Err(); err == nil {
			err = ErrLimit
		}
	}
	return result, err
}

// Implied returns all that unit propagation assigns under the assumptions, or
// false if it meets a conflict. It has an engine of its own, which neither learns nor simplifies,
// so the result depends on the clauses alone.
func (s *Session) Implied(assumptions []cnf.Lit) (lits []cnf.Lit, consistent bool, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			s.propagator, err = nil, fmt.Errorf("psat: cannot propagate: %v", cause)
		}
	}()
	if s.propagator == nil {
		options := inprocess.Options{Growing: true, Tuning: s.settings.Tuning.Simplify}
		s.propagator = inprocess.New(context.Background(), inprocess.Input(s.formula), cdcl.DefaultOptions(), options, nil)
	}
	for s.propagator.Behind(s.formula) {
		s.propagator.Follow(s.formula)
	}
	s.propagator.Assume(assumptions)
	lits, consistent = s.propagator.Engine().Imply()
	return s.propagator.Named(lits), consistent, nil
}
