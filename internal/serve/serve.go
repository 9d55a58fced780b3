// Package serve puts a psat.Solver behind two pipes, for the Python package. Go's runtime does not survive a fork, so it
// cannot live in a process that may fork.
package serve

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"io"
	"slices"
	"time"

	"github.com/psat-solver/psat"
)

// A job is a request, with the context that an interrupt ends.
type job struct {
	ctx  context.Context
	kind request
	body body
}

// Run answers requests until in ends. That also ends a running request, so the server does not outlive its client. It may
// leave a goroutine reading.
func Run(ctx context.Context, source io.Reader, out io.Writer) error {
	const bufferSize = 1 << 16
	in, s := bufio.NewReaderSize(source, bufferSize), server{out: out}
	for {
		kind, body, err := readMessage(in)
		switch {
		case errors.Is(err, io.EOF):
			return nil
		case err != nil:
			return err
		case kind == reset:
			s.reset(&body)
		case kind == add:
			s.add(body.lits())
		case kind == phases:
			s.phases = body.lits()
		case kind != interrupt:
			watched, unwatch := watch(ctx, in)
			if s.reply(job{watched, kind, body}).writeTo(out) != nil {
				// The client has gone, and nobody is left to tell.
				return nil
			}
			unwatch()
		}
	}
}

// watch returns a context that ends when the client says anything more, which can only be an interrupt, or goes. It begins
// to listen after a delay, since waking a second thread takes longer than an easy call. unwatch gives the input back, and
// may wait for the next message to do so.
func watch(ctx context.Context, in *bufio.Reader) (_ context.Context, unwatch func()) {
	const delay = 10 * time.Millisecond
	ctx, cancel := context.WithCancel(ctx)
	heard := make(chan struct{})
	listening := time.AfterFunc(delay, func() {
		_, _ = in.Peek(1) // The next read meets any error again.
		cancel()
		close(heard)
	})
	return ctx, func() {
		if !listening.Stop() {
			<-heard
		}
		cancel()
	}
}

type server struct {
	out    io.Writer
	solver *psat.Solver
	phases []psat.Lit
	// deferred is the error of a request that has no reply. The next reply tells of it.
	deferred error
}

func (s *server) reply(j job) message {
	answer, err := s.answer(j)
	if errors.Is(err, psat.ErrMisuse) {
		return append(newMessage(refused), err.Error()...)
	} else if err != nil {
		return append(newMessage(failed), err.Error()...)
	}
	return answer
}

func (s *server) reset(b *body) {
	options := psat.Options{Threads: int(b.number()), Seed: uint64(b.number()), Deterministic: b.number() != 0, RandomPhases: b.number() != 0}
	s.solver, s.deferred = psat.New(options)
	s.phases = nil
}

func (s *server) add(lits []psat.Lit) {
	for end := slices.Index(lits, 0); end >= 0; end = slices.Index(lits, 0) {
		s.deferred = cmp.Or(s.deferred, s.solver.Add(lits[:end]...))
		lits = lits[end+1:]
	}
}

func (s *server) answer(j job) (message, error) {
	if s.deferred != nil {
		return nil, s.deferred
	}
	switch j.kind {
	case solve:
		if err := s.prepare(psat.Limits{Conflicts: j.body.number(), Ticks: j.body.number()}); err != nil {
			return nil, err
		}
		return messageOf(s.solver.Solve(j.ctx, j.body.lits()...))
	case propagate:
		return s.propagate(j.body.lits())
	case minimize:
		return s.minimize(j.ctx, &j.body)
	}
	stats, err := s.solver.Stats()
	return newMessage(counters).numbers(stats.Restarts, stats.Conflicts, stats.Decisions, stats.Propagations), err
}

func (s *server) prepare(limits psat.Limits) error {
	return cmp.Or(s.solver.SetLimits(limits), s.solver.SetPhases(s.phases...))
}

func messageOf(result psat.Result, err error) (message, error) {
	switch {
	case errors.Is(err, psat.ErrLimit) || errors.Is(err, context.Canceled):
		return result.Model.AppendBits(newMessage(unknown)), nil
	case err != nil:
		return nil, err
	case result.Status == psat.Satisfiable:
		return result.Model.AppendBits(newMessage(satisfiable)), nil
	}
	return newMessage(unsatisfiable).lits(result.Failed), nil
}

// propagate leaves out what holds without any assumption, as PySAT does.
func (s *server) propagate(assumptions []psat.Lit) (message, error) {
	fixed, _, err := s.solver.Implied()
	if err != nil {
		return nil, err
	}
	implied, consistent, err := s.solver.Implied(assumptions...)
	if !consistent {
		return newMessage(unsatisfiable), err
	}
	// Both lists are sorted by variable.
	implied = slices.DeleteFunc(implied, func(l psat.Lit) bool {
		isFixed := len(fixed) > 0 && fixed[0] == l
		if isFixed {
			fixed = fixed[1:]
		}
		return isFixed
	})
	return newMessage(satisfiable).lits(implied), nil
}

func (s *server) minimize(ctx context.Context, b *body) (message, error) {
	var objective psat.Objective
	for terms := b.number(); terms > 0 && len(b.bytes) > 0; terms-- {
		objective = append(objective, psat.Term{Lit: psat.Lit(b.number()), Weight: b.number()})
	}
	if err := s.prepare(psat.Limits{}); err != nil {
		return nil, err
	}
	var writeErr error
	result, err := s.solver.Minimize(ctx, []psat.Objective{objective}, func(better psat.Improvement) {
		writeErr = cmp.Or(writeErr, newMessage(improved).numbers(better.Cost, better.Bound).writeTo(s.out))
	}, b.lits()...)
	if result.Status == psat.Satisfiable && err != nil {
		// A best model may have no true variable, and so no bits.
		answer, err := messageOf(result, err)
		return append(answer, 0), cmp.Or(writeErr, err)
	}
	return messageOf(result, cmp.Or(writeErr, err))
}
