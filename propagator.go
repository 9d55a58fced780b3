package psat

import (
	"sync"

	"github.com/psat-solver/psat/internal/cdcl"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/propagator"
	"github.com/psat-solver/psat/internal/session"
)

// ErrPropagator says that a [Propagator] has panicked, or has broken a rule of the interface. Every later solve fails
// too, until the next [Solver.Connect].
var ErrPropagator = propagator.ErrBroken

// A Propagator stands for a constraint on the observed variables that is not given as clauses. Its methods are the calls
// of IPASIR-UP. Embed [BasePropagator], and write those that you need.
//
// Each worker has a propagator of its own, and calls it from one goroutine at a time. Workers share what they learn, so all
// propagators must stand for the same constraint, and a variable must mean the same to all. Between solves the
// constraint may get stronger, but not weaker.
//
// All literals must be of observed variables. A slice that is passed to a method lasts until that returns. One that a
// method returns is read before the next call.
type Propagator interface {
	// NotifyAssignment tells of literals that have become true at the current decision level. Those of level 0 stay true.
	NotifyAssignment(lits []Lit)
	// NotifyNewDecisionLevel opens the next level.
	NotifyNewDecisionLevel()
	// NotifyBacktrack takes back all levels above this one, with their literals.
	NotifyBacktrack(level int)
	// Propagate returns a literal that follows from the true ones, or 0 if it has no more. A false one is a conflict.
	Propagate() Lit
	// Reason returns a clause that has a propagated literal, and otherwise only literals that were false when Propagate
	// gave it. It is called only if analysis needs that clause, and before any backtrack has undone the literal.
	Reason(propagated Lit) []Lit
	// NextClause returns a clause that follows from the constraint, or NoClause if it has no more. The clause's literals
	// may have any values.
	NextClause() ([]Lit, ClauseKind)
	// Decide returns the next decision, or 0 to leave that to the solver. One that has a value already is ignored.
	Decide() Lit
	// CheckModel is given the true literal of each observed variable, when the clauses have a model. Only a model that it
	// accepts is an answer. After a veto, NextClause should give a clause that says why. If the propagator does nothing,
	// psat rules out just these values.
	CheckModel(model []Lit) bool
}

// A ClauseKind says what becomes of a propagator's clause.
type ClauseKind uint8

// The values of ClauseKind.
const (
	// NoClause says that there is none.
	NoClause ClauseKind = iota
	// Forgettable is for a clause that the propagator would give again. psat treats it as a learnt clause.
	Forgettable
	// Permanent is for a clause that joins the formula. The other workers have it from the next solve on.
	Permanent
)

// BasePropagator is a [Propagator] that does nothing, and accepts every model.
type BasePropagator struct{}

// NotifyAssignment does nothing.
func (BasePropagator) NotifyAssignment([]Lit) {}

// NotifyNewDecisionLevel does nothing.
func (BasePropagator) NotifyNewDecisionLevel() {}

// NotifyBacktrack does nothing.
func (BasePropagator) NotifyBacktrack(int) {}

// Propagate returns 0.
func (BasePropagator) Propagate() Lit { return 0 }

// Reason returns nil, which is no reason for any literal.
func (BasePropagator) Reason(Lit) []Lit { return nil }

// NextClause returns NoClause.
func (BasePropagator) NextClause() ([]Lit, ClauseKind) { return nil, NoClause }

// Decide returns 0.
func (BasePropagator) Decide() Lit { return 0 }

// CheckModel returns true.
func (BasePropagator) CheckModel([]Lit) bool { return true }

// A Search is one worker, as its [Propagator] sees it. Only that propagator's factory and methods may use it.
type Search struct {
	worker int
	bridge *propagator.Bridge
}

// Worker counts from 0. Worker 0 runs on the goroutine that has called the solver.
func (s *Search) Worker() int { return s.worker }

// Observe adds observed variables for this worker, which may be new ones. [Propagator].Reason may not call it. If one has a
// value already, search goes back to level 0.
func (s *Search) Observe(vars ...Var) {
	for _, v := range vars {
		if v < 0 {
			propagator.Fail("it observes %d, which is no variable", v)
		}
		s.bridge.Observe(checked(v.Pos()).Var())
	}
}

// IsDecision reports whether an observed literal is true as a decision or an assumption.
func (s *Search) IsDecision(l Lit) bool { return s.bridge.IsDecision(checked(l)) }

// ForceBacktrack has search go back to a level before it goes on.
func (s *Search) ForceBacktrack(level int) {
	s.bridge.ForceBacktrack(cdcl.Level(min(max(level, 0), int(MaxVar))))
}

// Connect gives each worker of all later solves a propagator. It calls factory when a worker first needs one, on that
// worker's goroutine, but never twice at once. With nil there are no more propagators. Either way the solver forgets what
// it has learnt, since that may rest on earlier ones.
//
// No proof can show what a propagator claims, so [Options].Proof and Certify must not be set. Nor does [Solver.Minimize]
// work with one.
func (s *Solver) Connect(factory func(*Search) Propagator) error {
	if _, err := s.enter(nil); err != nil {
		return err
	}
	defer s.leave()
	if s.config.Proof.Wanted() {
		return misuse("a propagator cannot go with Options.Proof or Options.Certify")
	}
	s.config.Solver.Propagators = nil
	if factory != nil {
		var oneAtATime sync.Mutex
		s.config.Solver.Propagators = func(worker int, bridge *propagator.Bridge) propagator.Propagator {
			oneAtATime.Lock()
			defer oneAtATime.Unlock()
			user := factory(&Search{worker, bridge})
			if user == nil {
				propagator.Fail("the factory has returned nil")
			}
			return &adapter{user: user}
		}
	}
	s.earlier = s.reports()
	s.session = session.New(&s.formula, s.config)
	return nil
}

// Observe adds variables that the propagators of all workers observe. Simplification leaves them in place.
func (s *Solver) Observe(vars ...Var) error {
	lits, err := positives(vars)
	if err != nil {
		return err
	}
	converted, err := s.enter(lits)
	if err != nil {
		return err
	}
	defer s.leave()
	s.call.Observed = append(s.call.Observed, converted...)
	return nil
}

// An adapter converts between a user's literals and the engine's, and checks the user's.
type adapter struct {
	user     Propagator
	outgoing []Lit
	incoming []cnf.Lit
}

func checked(l Lit) cnf.Lit {
	if !l.Valid() {
		propagator.Fail("%d is no literal: variables run from 1 to %d", l, MaxVar)
	}
	return cnf.FromDIMACS(int(l))
}

func optional(l Lit) (_ cnf.Lit, found bool) {
	if l == 0 {
		return 0, false
	}
	return checked(l), true
}

func (a *adapter) out(lits []cnf.Lit) []Lit {
	a.outgoing = a.outgoing[:0]
	for _, l := range lits {
		a.outgoing = append(a.outgoing, Lit(l.DIMACS()))
	}
	return a.outgoing
}

func (a *adapter) in(lits []Lit) []cnf.Lit {
	a.incoming = a.incoming[:0]
	for _, l := range lits {
		a.incoming = append(a.incoming, checked(l))
	}
	return a.incoming
}

func (a *adapter) Assigned(lits []cnf.Lit)      { a.user.NotifyAssignment(a.out(lits)) }
func (a *adapter) NewLevel()                    { a.user.NotifyNewDecisionLevel() }
func (a *adapter) Backtrack(level cdcl.Level)   { a.user.NotifyBacktrack(int(level)) }
func (a *adapter) Propagate() (cnf.Lit, bool)   { return optional(a.user.Propagate()) }
func (a *adapter) Reason(l cnf.Lit) []cnf.Lit   { return a.in(a.user.Reason(Lit(l.DIMACS()))) }
func (a *adapter) Decide() (cnf.Lit, bool)      { return optional(a.user.Decide()) }
func (a *adapter) Accepts(model []cnf.Lit) bool { return a.user.CheckModel(a.out(model)) }

func (a *adapter) Clause() (clause []cnf.Lit, forgettable, found bool) {
	lits, kind := a.user.NextClause()
	return a.in(lits), kind == Forgettable, kind != NoClause
}
