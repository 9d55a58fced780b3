// Package psat is a parallel, incremental SAT solver.
//
// A [Solver] holds clauses. Add some, solve under assumptions, read the model or the assumptions that failed, add more
// and solve again. It keeps what it has learnt. It simplifies as it goes and undoes that where needed, so any variable
// may be used at any time.
//
// An easy call runs on the caller's goroutine alone. A hard one starts further workers, which have all ended when it
// returns, so a Solver needs no closing. Every model is checked against the clauses first. The package never prints,
// exits or changes a setting of the process, and any number of solvers can run at once.
//
// Package [github.com/psat-solver/psat/logic] adds gates, counting and weighted sums.
package psat

import (
	"errors"
	"fmt"
	"io"
	"slices"

	"go.uber.org/atomic"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/format/dimacs"
	"github.com/psat-solver/psat/internal/session"
	"github.com/psat-solver/psat/worker"
)

// Errors that callers may want to tell apart, with [errors.Is].
var (
	// ErrLimit says that a call reached one of its [Limits]. The solver can go on.
	ErrLimit = session.ErrLimit
	// ErrSatisfiable says that [Solver.MinimizeCore] was given assumptions that do not fail.
	ErrSatisfiable = session.ErrSatisfiable
	// ErrMisuse says that a call was refused, and changed nothing.
	ErrMisuse = errors.New("psat: misuse")
)

// A Solver holds a formula. It must come from [New]. Its methods must not overlap: a call from another goroutine, or
// from [Options].Progress, fails with [ErrMisuse].
type Solver struct {
	busy    atomic.Bool
	formula cnf.Formula
	// vars is the highest variable so far. It can be read while the solver is busy.
	vars    atomic.Int32
	config  session.Config
	session *session.Session
	// call holds the limits, the preferred literals, the order and the observed variables, which outlast a call, and the phases for the next call.
	call     worker.Call
	progress func(Stats)
	scratch  []cnf.Lit
	// earlier has the work that the session lacks: that of Minimize beyond its first solves, and that before a Connect.
	earlier []worker.Report
}

// New returns a solver without clauses.
func New(options Options) (*Solver, error) {
	config, err := options.config()
	if err != nil {
		return nil, err
	}
	s := &Solver{config: config, progress: options.Progress}
	s.session = session.New(&s.formula, config)
	if err := s.SetLimits(options.Limits); err != nil {
		return nil, err
	}
	return s, nil
}

// Clone returns a solver with the same clauses, variables, options, limits and hints. What is done to either afterwards
// does not show in the other, and both may run at once. They share the memory of the clauses so far.
//
// The clone has learnt nothing, and writes no proof. It gets its own propagators from the same factory.
func (s *Solver) Clone() (*Solver, error) {
	if _, err := s.enter(nil); err != nil {
		return nil, err
	}
	defer s.leave()
	clone := &Solver{formula: *s.formula.Fork(), config: s.config, call: s.call, progress: s.progress}
	clone.config.Proof.Create = nil
	clone.call.Observed = slices.Clip(clone.call.Observed)
	clone.declare(s.Vars())
	clone.session = session.New(&clone.formula, clone.config)
	return clone, nil
}

func misuse(format string, args ...any) error {
	return fmt.Errorf("%w: %s", ErrMisuse, fmt.Sprintf(format, args...))
}

// enter marks the solver as busy, and converts literals into a slice that is valid until leave.
func (s *Solver) enter(lits []Lit) ([]cnf.Lit, error) {
	if s == nil || s.session == nil {
		return nil, misuse("the solver did not come from New")
	}
	highest := Var(0)
	for _, l := range lits {
		if !l.Valid() {
			return nil, misuse("%d is no literal: variables run from 1 to %d", l, MaxVar)
		}
		highest = max(highest, l.Var())
	}
	if !s.busy.CompareAndSwap(false, true) {
		return nil, misuse("another call on this solver has not returned")
	}
	s.declare(highest)
	s.scratch = s.scratch[:0]
	for _, l := range lits {
		s.scratch = append(s.scratch, cnf.FromDIMACS(int(l)))
	}
	return s.scratch, nil
}

// leave also counts the variables that a propagator has added.
func (s *Solver) leave() {
	s.declare(Var(s.formula.Vars()))
	s.busy.Store(false)
}

func (s *Solver) declare(v Var) {
	if v > s.Vars() {
		s.vars.Store(int32(v))
	}
}

// Vars returns the highest variable that the solver has been given, or has made.
func (s *Solver) Vars() Var {
	if s == nil {
		return 0
	}
	return Var(s.vars.Load())
}

// NewVar returns the variable after [Solver.Vars]. Variables need not come from here.
func (s *Solver) NewVar() (Var, error) {
	if _, err := s.enter(nil); err != nil {
		return 0, err
	}
	defer s.leave()
	if s.Vars() == MaxVar {
		return 0, misuse("all %d variables are taken", MaxVar)
	}
	return Var(s.vars.Inc()), nil
}

// Add adds a clause: at least one of its literals must be true. With none, there is no model.
func (s *Solver) Add(clause ...Lit) error {
	lits, err := s.enter(clause)
	if err != nil {
		return err
	}
	defer s.leave()
	s.formula.Add(lits...)
	return nil
}

// ReadDIMACS adds the clauses of a DIMACS file, which may be compressed with gzip, xz, bzip2, zstd or lzma. After an
// error it has added none. Warnings are about a file that has one meaning all the same, such as one with more clauses
// than its header says.
func (s *Solver) ReadDIMACS(r io.Reader) (warnings []string, err error) {
	if r == nil {
		return nil, misuse("the reader is nil")
	}
	if _, err := s.enter(nil); err != nil {
		return nil, err
	}
	defer s.leave()
	file, err := dimacs.Read(r, "DIMACS", dimacs.Options{})
	if err != nil {
		return nil, fmt.Errorf("psat: %w", err)
	}
	for clause := range file.Formula.Clauses() {
		s.formula.Add(clause...)
	}
	for _, warning := range file.Warnings {
		warnings = append(warnings, warning.Error())
	}
	s.declare(Var(file.Formula.Vars()))
	return warnings, nil
}

// WriteDIMACS writes the clauses as they were added.
func (s *Solver) WriteDIMACS(w io.Writer) error {
	if w == nil {
		return misuse("the writer is nil")
	}
	if _, err := s.enter(nil); err != nil {
		return err
	}
	defer s.leave()
	f := s.formula.Fork()
	f.Declare(int(s.Vars()))
	return dimacs.Write(w, f)
}
