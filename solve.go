package psat

import (
	"context"
	"iter"
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/session"
	"github.com/psat-solver/psat/worker"
)

// A Status is the answer to a call.
type Status uint8

// The values of Status. Unknown always comes with an error.
const (
	Unknown Status = iota
	Satisfiable
	Unsatisfiable
)

// String returns the word that solvers print after "s".
func (s Status) String() string {
	switch s {
	case Satisfiable:
		return "SATISFIABLE"
	case Unsatisfiable:
		return "UNSATISFIABLE"
	}
	return "UNKNOWN"
}

// A Result is the caller's to keep.
type Result struct {
	_ struct{}

	Status Status
	// Model satisfies the clauses and the assumptions, if the status is Satisfiable.
	Model Model
	// Failed has, if it is Unsatisfiable, assumptions that cannot all hold, in the order given. They need not be the
	// fewest; see [Solver.MinimizeCore]. If there are none, the clauses alone have no model.
	Failed []Lit
}

// begin is enter for a call that solves. It consumes the phases that SetPhases gave.
func (s *Solver) begin(ctx context.Context, assumptions []Lit) (worker.Call, error) {
	if ctx == nil {
		return worker.Call{}, misuse("the context is nil")
	}
	lits, err := s.enter(assumptions)
	if err != nil {
		return worker.Call{}, err
	}
	call := s.call
	call.Assumptions = lits
	if s.config.Solver.RandomPhases {
		s.formula.Declare(int(s.Vars()))
	}
	call.Listener = s.listener(s.reports)
	s.call.Phases = nil
	return call, nil
}

// Solve looks for a model in which the assumptions are true. They hold for this call only.
//
// Without an answer it returns an error. After [ErrLimit], [ErrMisuse] or the context's error the solver can go on,
// with all that it has learnt. After any other, such as a failed write of the proof, every later solve fails too.
func (s *Solver) Solve(ctx context.Context, assumptions ...Lit) (Result, error) {
	call, err := s.begin(ctx, assumptions)
	if err != nil {
		return Result{}, err
	}
	defer s.leave()
	return s.solve(ctx, call)
}

func (s *Solver) solve(ctx context.Context, call worker.Call) (Result, error) {
	result, err := s.session.Solve(ctx, call)
	if err != nil {
		return Result{}, err
	}
	s.declare(Var(s.formula.Vars()))
	if result.Verdict == cnf.Satisfiable {
		return Result{Status: Satisfiable, Model: Model{result.Model, s.Vars()}}, nil
	}
	return Result{Status: Unsatisfiable, Failed: external(session.Failed(call.Assumptions, result.Core))}, nil
}

// MinimizeCore returns some of the assumptions that cannot all hold, but can without any one of them. Where there is a
// choice it keeps earlier ones, so the result depends only on the clauses and the order. It takes up to one solve for
// each; [Result].Failed is a quicker start that may vary.
//
// If a solve ends without an answer, it returns the error and the smallest core so far, or nil.
func (s *Solver) MinimizeCore(ctx context.Context, assumptions ...Lit) ([]Lit, error) {
	call, err := s.begin(ctx, assumptions)
	if err != nil {
		return nil, err
	}
	defer s.leave()
	core, err := s.session.MinimalCore(ctx, call)
	if err != nil && core == nil {
		return nil, err
	}
	return external(core), err
}

// Models yields one model for each assignment of vars that has any under the assumptions. If it cannot finish, the last
// thing that it yields is an error.
//
// It works on a copy of the clauses, limits and hints as they are when the loop begins, and writes no proof. So it
// leaves the solver as it was, and the loop's body may use that. Each model adds a clause to the copy, which gets
// its own propagators from any factory.
func (s *Solver) Models(ctx context.Context, vars []Var, assumptions ...Lit) iter.Seq2[Model, error] {
	return func(yield func(Model, error) bool) {
		models, err := s.models(ctx, vars, assumptions)
		if err != nil {
			yield(Model{}, err)
			return
		}
		highest := s.Vars()
		for model, err := range models {
			if !yield(Model{model, highest}, err) {
				return
			}
		}
	}
}

func (s *Solver) models(ctx context.Context, vars []Var, assumptions []Lit) (iter.Seq2[cnf.Model, error], error) {
	shown, err := positives(vars)
	if err != nil {
		return nil, err
	}
	converted := make([]cnf.Var, len(vars))
	for i, v := range vars {
		converted[i] = cnf.Var(v - 1)
	}
	call, err := s.begin(ctx, slices.Concat(assumptions, shown))
	if err != nil {
		return nil, err
	}
	defer s.leave()
	fork := s.session.Fork()
	call.Assumptions = slices.Clone(call.Assumptions[:len(assumptions)])
	call.Listener = s.listener(fork.Reports)
	s.call.Phases = call.Phases // The fork does not consume the solver's phases.
	return fork.Models(ctx, slices.Values(converted), call), nil
}

// Implied returns what unit propagation alone makes true under the assumptions: those themselves, the unit clauses, and
// all that follows, sorted by variable. If that meets a conflict, consistent is false. Nothing learnt or simplified
// plays a part, so the result depends only on the clauses.
//
// The first call makes a second copy of the clauses. Later ones propagate only from the first assumption that differs
// from the last call's.
func (s *Solver) Implied(assumptions ...Lit) (implied []Lit, consistent bool, err error) {
	lits, err := s.enter(assumptions)
	if err != nil {
		return nil, false, err
	}
	defer s.leave()
	lits, consistent, err = s.session.Implied(lits)
	if !consistent {
		return nil, false, err
	}
	slices.Sort(lits)
	return external(lits), true, nil
}

// SetPhases has the next solve try these values first, such as those of a similar problem's model. They are hints:
// search soon leaves those that do not work.
func (s *Solver) SetPhases(lits ...Lit) error {
	converted, err := s.enter(lits)
	if err != nil {
		return err
	}
	defer s.leave()
	s.call.Phases = slices.Concat(s.call.Phases, converted)
	return nil
}

// Prefer has all later solves decide these literals first, in this order, until it is called again. Each is then true
// in the model unless the clauses, the assumptions and the values of those before it rule that out. So their values are
// the same for any seed and number of threads.
//
// A long list can slow down a hard formula much, since search may no longer choose its own order.
func (s *Solver) Prefer(lits ...Lit) error {
	converted, err := s.enter(lits)
	if err != nil {
		return err
	}
	defer s.leave()
	s.call.Preferred = slices.Clone(converted)
	return nil
}

// DecideFirst has all later solves branch on the variables of these literals before any other, in this order, until it is
// called again. They come after those of [Solver.Prefer]. Each literal is the value that is tried first. Unlike a
// preference it promises nothing about the model, since search then keeps to the values that have worked.
func (s *Solver) DecideFirst(lits ...Lit) error {
	converted, err := s.enter(lits)
	if err != nil {
		return err
	}
	defer s.leave()
	s.call.Order = slices.Clone(converted)
	return nil
}
