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

	"github.com/psat-solver/psat"
)

// A job is a request, with the context that an interrupt ends.
type job struct {
	ctx  context.Context
	kind request
	body body
}

// Run answers requests until in ends. That also ends a running request, so the server does not outlive its client. After
// an error, a goroutine may be left reading.
func Run(ctx context.Context, in io.Reader, out io.Writer) error {
	jobs := make(chan job, 1)
	var readErr error
	go func() {
		defer close(jobs)
		readErr = receive(ctx, in, jobs)
	}()
	s := server{out: out}
	for next := range jobs {
		if answer := s.do(next); answer != nil {
			if err := answer.writeTo(out); err != nil {
				return err
			}
		}
	}
	return readErr
}

func receive(ctx context.Context, source io.Reader, jobs chan<- job) error {
	const bufferSize = 1 << 16
	in := bufio.NewReaderSize(source, bufferSize)
	for {
		if err := receiveUntilInterrupt(ctx, in, jobs); errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
	}
}

func receiveUntilInterrupt(ctx context.Context, in *bufio.Reader, jobs chan<- job) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	for {
		kind, body, err := readMessage(in)
		if err != nil || kind == interrupt {
			return err
		}
		jobs <- job{ctx, kind, body}
	}
}

type server struct {
	out    io.Writer
	solver *psat.Solver
	phases []psat.Lit
	// deferred is the error of a request that has no reply. The next reply tells of it.
	deferred error
}

// do returns nil for a request that has no reply.
func (s *server) do(j job) message {
	switch j.kind {
	case reset:
		s.reset(&j.body)
	case add:
		s.add(j.body.lits())
	case phases:
		s.phases = j.body.lits()
	default:
		answer, err := s.answer(j)
		if errors.Is(err, psat.ErrMisuse) {
			return append(newMessage(refused), err.Error()...)
		} else if err != nil {
			return append(newMessage(failed), err.Error()...)
		}
		return answer
	}
	return nil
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
