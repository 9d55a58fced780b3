package inprocess

import "github.com/psat-solver/psat/internal/cnf"

// Hurry makes a round of each kind Due, and waives Thrift.
func (s *Simplifier) Hurry() {
	s.probing.next, s.eliminating.next, s.options.Patience, s.options.Tuning.Thrift = 0, 0, 0, 0
}

// Extend completes any assignment of the engine's variables.
func (s *Simplifier) Extend(lits []cnf.Lit) cnf.Model { return s.store.Extend(lits) }

// Gates counts eliminations: without a gate, and by AND, if-then-else and definition.
func (s *Simplifier) Gates() []int { return s.eliminator.Gates[:] }

// Bound is the elimination bound.
func (s *Simplifier) Bound() int { return s.eliminator.Bound() }
