// Package xor reasons about XOR constraints, on which resolution can need exponential time. It recovers them from the
// clauses and eliminates by Gauss-Jordan. That refutes a system or solves it, and finds the units, equivalences and
// short constraints in it. Soos, Nohl and Castelluccia, "Extending SAT Solvers to Cryptographic Problems".
//
// Its proofs add variables, so only the maker of the common formula may run it.
package xor

import (
	"github.com/psat-solver/psat/internal/clausedb"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/options"
)

// An xor says whether an odd number of its variables are true. They are sorted.
type xor struct {
	vars []cnf.Var
	odd  bool
}

// most reports whether a part is at least four fifths.
func most(part, whole int) bool { return 5*part >= 4*whole }

// Run counts the constraints that it recovered, and the facts that followed from them.
func Run(s *clausedb.DB, tuning *options.Values) (result effort.Outcome) {
	limits := tuning.XOR
	budget := s.Meter.Left()
	all := takeCensus(s)
	crowded := most(all.crowded, all.clauses)
	s.Meter.Allow(limits.Matrix)
	if !crowded && !affordable(len(all.scopes), s.Meter) {
		all.scopes = core(all.scopes, s.Vars(), s.Meter)
	}
	s.Meter.Allow(budget)
	found := recoverAll(s, all.scopes, limits.Reward)
	dominant := most(found.explained, all.clauses)
	s.Meter.Allow(limits.Matrix)
	if crowded && !dominant {
		if restated := unmask(s, all.scopes); restated > 0 {
			return effort.Outcome{Tried: effort.Count(len(all.scopes)), Found: effort.Count(restated)}
		}
	}
	result.Tried = effort.Count(len(found.xors))
	if len(found.xors) == 0 || s.Meter.Stopped() {
		return result
	}
	y := merge(found.xors, s.Vars(), found.private, s.Meter)
	s.Meter.Allow(limits.Matrix)
	if !affordable(len(y.rows), s.Meter) {
		y.peelRows()
		if dominant {
			s.Meter.Allow(limits.LargeMatrix)
		}
	}
	m := newMatrix(y, s.Proving())
	if m == nil {
		return result
	}
	complete := m.eliminate()
	if f, refuted := m.contradiction(); refuted {
		s.Meter.Allow(100 * limits.LargeMatrix)
		result.Found = apply(s, found.xors, f)
		return result
	}
	if complete && dominant {
		for _, l := range y.extend(m.solution()) {
			s.SetPhase(l)
		}
		if found.explained == all.clauses {
			result.Found, result.Solved = 1, true
			return result
		}
	}
	facts := found.withoutKnown(m.facts())
	s.Meter.Allow(limits.Matrix)
	for _, f := range facts {
		if s.Refuted() || s.Meter.Stopped() {
			break
		}
		result.Found += apply(s, found.xors, f)
	}
	return result
}

// apply gives the store a fact, and returns 0 if its proof was too dear.
func apply(s *clausedb.DB, xors []xor, f fact) effort.Count {
	if s.Proving() && !prove(s, xors, f) {
		return 0
	}
	switch len(f.vars) {
	case 0:
		s.Refute()
	case 1:
		s.Fix(f.vars[0].Lit(f.odd))
	case 2:
		s.Merge(f.vars[0].Pos(), f.vars[1].Lit(!f.odd), true)
	default:
		for clause := range cnf.XORClauses(f.lits(), f.odd) {
			s.Learn(clause...)
		}
	}
	return 1
}

func (x xor) lits() []cnf.Lit {
	lits := make([]cnf.Lit, len(x.vars))
	for i, v := range x.vars {
		lits[i] = v.Pos()
	}
	return lits
}
