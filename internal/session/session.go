// Package session is the one driver. The command, the Go package and IPASIR are each a thin layer over it.
//
// A session has a formula, and answers questions about it: one solve, incremental calls, cores and models. Around the
// portfolio it puts all that may go with a solve: the proof and its check, and a journal to resume from.
package session

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/psat-solver/psat/cnc"
	"github.com/psat-solver/psat/internal/cdcl"
	"github.com/psat-solver/psat/internal/check"
	"github.com/psat-solver/psat/internal/checkpoint"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/inprocess"
	"github.com/psat-solver/psat/internal/solver"
	"github.com/psat-solver/psat/internal/sys/cores"
	"github.com/psat-solver/psat/portfolio"
	"github.com/psat-solver/psat/worker"
)

// ErrLimit says that a call ended at its limit of conflicts or ticks.
var ErrLimit = errors.New("psat: reached the limit before an answer")

// Config describes a Session.
type Config struct {
	// Solver has neither a Proof nor a Journal. The session gives it those that the next two fields ask for.
	Solver   portfolio.Config
	Proof    Proof
	Journal  Journal
	Observer Observer
}

// Library returns the configuration of the Go package and IPASIR. With 0 threads it uses the cores at hand.
func Library(threads int) Config {
	if threads == 0 {
		threads = min(cores.Usable(), worker.MaxThreads)
	}
	return Config{Solver: portfolio.Config{
		Threads: threads, Modes: portfolio.Incremental, LazyWorkers: true, Techniques: inprocess.Default(), Tuning: inprocess.DefaultOptions(),
	}}
}

// Resolve returns the portfolio's configuration, or an error if the modes cannot go together. It needs no formula, so a
// command can ask before it reads one.
func (c Config) Resolve() (portfolio.Config, []string, error) {
	return portfolio.Resolve(c.withModes())
}

func (c Config) withModes() portfolio.Config {
	config := c.Solver
	config.Modes |= c.Proof.modes()
	if c.Journal.Folder != "" && c.Journal.Proofs {
		config.Modes |= portfolio.Proof | portfolio.ProofIsKept
	}
	if c.Journal.Folder != "" {
		config.Modes |= portfolio.Journal
	}
	if !c.Journal.Shard.Whole() {
		config.Modes |= portfolio.Shard
	}
	return config
}

// An Observer follows a session's work. Any of its functions may be nil. All are called on the caller's goroutine.
type Observer struct {
	// Opened is given a journal as it was found.
	Opened func(*checkpoint.State)
	// Warn is told of what the user would not expect.
	Warn func(message string)
	// Searching is given the portfolio before its first call. It returns a function to call after the last.
	Searching func(*portfolio.Solver) (done func())
	// Checking is told that the check of a proof begins. done is given the result, which is nil if there is none.
	Checking func(*check.Progress) (done func(*check.Certificate))
}

// A Session is not safe for concurrent use. One that has a proof file or a journal must be closed, which writes a
// proof with hints.
type Session struct {
	formula *cnf.Formula
	config  Config
	// Each of these is made when first needed. So bad input leaves an old proof alone, and a solver loads all the
	// clauses that there are in one go.
	solver     *portfolio.Solver
	propagator *solver.Solver
	// file is the proof's, and live checks the proof as it is logged.
	file    io.WriteCloser
	live    *check.Live
	journal *openJournal
	// searched is what Observer.Searching has returned.
	searched func()
}

// New returns a session on a formula. If the mode is incremental, the caller may add to that between calls.
func New(f *cnf.Formula, config Config) *Session {
	config.Solver = config.withModes()
	return &Session{formula: f, config: config}
}

// Reports returns the counters of the workers that there are.
func (s *Session) Reports() []worker.Report {
	if s.solver == nil {
		return nil
	}
	return s.solver.Reports()
}

// Progress says how far the cubes have come.
func (s *Session) Progress() cnc.Progress {
	if s.solver == nil {
		return cnc.Progress{}
	}
	return s.solver.Progress()
}

// Run answers a call. The verdict is Unknown if it reaches a limit or ctx ends. With Proof.Certify or a proof with
// hints, an Unsatisfiable verdict has passed its check.
func (s *Session) Run(ctx context.Context, call worker.Call) (worker.Result, error) {
	if s.config.Journal.Folder != "" {
		return s.resume(ctx, call)
	}
	if err := s.beginProof(); err != nil {
		return worker.NoAnswer(), err
	}
	return s.search(ctx, call)
}

// Solve is Run with an error in place of Unknown. That is ErrLimit or the context's if the session can go on.
func (s *Session) Solve(ctx context.Context, call worker.Call) (worker.Result, error) {
	result, err := s.Run(ctx, call)
	if err == nil && result.Verdict == cnf.Unknown {
		err = cmp.Or(ctx.Err(), ErrLimit)
	}
	return result, err
}

func (s *Session) search(ctx context.Context, call worker.Call) (_ worker.Result, err error) {
	if s.solver == nil {
		s.solver, err = portfolio.New(s.formula, s.config.Solver)
		if err != nil {
			return worker.NoAnswer(), err
		}
		if s.config.Observer.Searching != nil {
			s.searched = s.config.Observer.Searching(s.solver)
		}
	}
	return s.solver.Solve(ctx, call)
}

// endSearch gives up the workers, whose memory a check may need.
func (s *Session) endSearch() {
	if s.searched != nil {
		s.searched()
	}
	s.solver, s.searched = nil, nil
}

// Close ends the session, and closes its proof and its journal.
func (s *Session) Close() error {
	s.endSearch()
	err := s.endLiveCheck()
	if s.file != nil {
		err = errors.Join(err, cannotWrite(s.file.Close()))
	}
	if s.journal != nil {
		err = errors.Join(err, s.journal.writer.Close())
	}
	return err
}

// unlessStopped drops an error that only says that ctx has ended.
func unlessStopped(ctx context.Context, err error) error {
	if cause := context.Cause(ctx); cause != nil && errors.Is(err, cause) {
		return nil
	}
	return err
}

// Implied returns all that unit propagation assigns under the assumptions, or false if it meets a conflict. It has an
// engine of its own, which neither learns nor simplifies, so the result depends on the clauses alone.
func (s *Session) Implied(assumptions []cnf.Lit) (lits []cnf.Lit, consistent bool, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			s.propagator, err = nil, fmt.Errorf("psat: cannot propagate: %v", cause)
		}
	}()
	if s.propagator == nil {
		config := solver.Config{Search: cdcl.DefaultOptions(), Incremental: true}
		config.Tuning = s.config.Solver.Tuning
		s.propagator = solver.New(context.Background(), solver.Input(s.formula), config, nil)
	}
	for s.propagator.Behind(s.formula) {
		s.propagator.Follow(s.formula)
	}
	s.propagator.Assume(assumptions)
	lits, consistent = s.propagator.Engine().Imply()
	return s.propagator.External(lits), consistent, nil
}
