//go:build ipasir

// Command libpsat is built as a C library that implements IPASIR. ipasir.c and ipasir-up.c have the interface, and this
// file has the only unsafe code.
package main

// #include "bridge.h"
import "C"

import (
	"context"
	"errors"
	"runtime/cgo"
	"slices"
	"strings"
	"unsafe"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/propagator"
	"github.com/psat-solver/psat/internal/session"
	"github.com/psat-solver/psat/worker"
)

func main() {}

// A solver is the Go half of an IPASIR solver. The C half is struct solver, in bridge.h.
type solver struct {
	formula cnf.Formula
	session *session.Session
	lits    []cnf.Lit
	learnt  []C.int32_t
	// observed is the start of the C half's list. bridge is that of the propagator, once a solve has connected it.
	observed []cnf.Lit
	bridge   *propagator.Bridge
}

func solverOf(c *C.struct_solver) *solver {
	if c.handle == 0 {
		c.handle = C.uintptr_t(cgo.NewHandle(new(solver)))
	}
	return cgo.Handle(c.handle).Value().(*solver)
}

func literals(b *C.struct_buffer) []int32 { return unsafe.Slice((*int32)(b.items), b.count) }

func appendLits(lits []cnf.Lit, b *C.struct_buffer) []cnf.Lit {
	for _, n := range literals(b) {
		lits = append(lits, cnf.FromDIMACS(int(n)))
	}
	return lits
}

func fail(err error) { C.psat_fail(C.CString(strings.TrimPrefix(err.Error(), "psat: "))) }

// catchUp makes a session for the present propagator, if any, and takes the variables that it is to observe.
func (s *solver) catchUp(c *C.struct_solver) {
	if s.session == nil || c.reconnect != 0 {
		config := session.Library(int(c.threads))
		if c.connected != 0 {
			config.Solver.Threads, config.Solver.Propagators = 1, s.factory(c)
		}
		s.session = session.New(&s.formula, config)
		s.observed = nil
		c.reconnect = 0
	}
	if c.connected != 0 {
		for _, n := range literals(&c.observed)[len(s.observed):] {
			s.observed = append(s.observed, cnf.FromDIMACS(int(n)))
		}
	}
}

func resize[T int32 | uint64](b *C.struct_buffer, count int) []T {
	return unsafe.Slice((*T)(C.psat_resize(b, C.size_t(count), C.size_t(unsafe.Sizeof(T(0))))), count)
}

//export psat_release
func psat_release(c *C.struct_solver) { cgo.Handle(c.handle).Delete() }

//export psat_solve
func psat_solve(c *C.struct_solver) C.int {
	s := solverOf(c)
	s.catchUp(c)
	s.lits = s.lits[:0]
	for _, n := range literals(&c.clauses) {
		if n != 0 {
			s.lits = append(s.lits, cnf.FromDIMACS(int(n)))
		} else {
			s.formula.Add(s.lits...)
			s.lits = s.lits[:0]
		}
	}
	s.lits = appendLits(s.lits, &c.assumptions)
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	result, err := s.session.Solve(ctx, worker.Call{Assumptions: s.lits, Observed: s.observed, Listener: s.listener(c, cancel)})
	switch {
	case errors.Is(err, context.Canceled):
		return 0
	case err != nil:
		fail(err)
	case result.Verdict == cnf.Satisfiable:
		words := resize[uint64](&c.model, result.Model.Span())
		clear(words)
		for i, word := range result.Model.Words() {
			words[i] = word
		}
		return 10
	}
	failed := resize[int32](&c.failed, len(result.Core))
	for i, l := range result.Core {
		failed[i] = int32(l.DIMACS())
	}
	slices.Sort(failed)
	return 20
}

func (s *solver) listener(c *C.struct_solver, cancel func()) (listener worker.Listener) {
	if c.terminate != nil {
		listener.Poll = func() {
			if C.psat_terminate(c) != 0 {
				cancel()
			}
		}
	}
	if c.learn != nil {
		listener.LearntSize = int(c.learn_length)
		listener.Learnt = func(clause []cnf.Lit) {
			s.learnt = s.learnt[:0]
			for _, l := range clause {
				s.learnt = append(s.learnt, C.int32_t(l.DIMACS()))
			}
			s.learnt = append(s.learnt, 0)
			C.psat_learn(c, &s.learnt[0])
		}
	}
	return listener
}
