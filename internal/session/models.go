package session

import (
	"context"
	"iter"
	"math/bits"
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/worker"
)

// Fork returns a session on the clauses so far, which has learnt nothing and writes no proof. It still certifies.
func (s *Session) Fork() *Session { return New(s.formula.Fork(), s.Blueprint()) }

// Blueprint returns the configuration of a Fork.
func (s *Session) Blueprint() Config {
	config := s.config.Solver
	config.Proof = nil
	config.Modes &^= s.config.Proof.modes()
	return Config{Solver: config, Proof: Proof{Certify: s.config.Proof.Certify}}
}

// Models enumerates the models, projected onto vars, and then stops or yields one error. For each model it adds a
// blocking clause to the session's formula.
func (s *Session) Models(ctx context.Context, vars iter.Seq[cnf.Var], call worker.Call) iter.Seq2[cnf.Model, error] {
	return func(yield func(cnf.Model, error) bool) {
		for blocking := []cnf.Lit(nil); ; call.Phases = nil {
			result, err := s.Solve(ctx, call)
			if result.Verdict == cnf.Unsatisfiable || !yield(result.Model, err) || err != nil {
				return
			}
			blocking = blocking[:0]
			for x := range vars {
				blocking = append(blocking, x.Lit(result.Model.Holds(x.Neg())))
			}
			s.formula.Add(blocking...)
		}
	}
}

// WholeModels is Models for all the formula's variables. If a great many of them are in no clause, it varies only
// those. That gives more models than can be listed, and avoids blocking clauses whose length a DIMACS header could make
// huge. Each model is then valid until the next is yielded.
func (s *Session) WholeModels(ctx context.Context, vars iter.Seq[cnf.Var], call worker.Call) iter.Seq2[cnf.Model, error] {
	const many, varied = 1 << 16, 64
	asked := slices.Concat(call.Assumptions, call.Preferred, call.Order)
	if s.formula.InputVars() < s.formula.Literals()+len(asked)+many {
		return s.Models(ctx, vars, call)
	}
	return func(yield func(cnf.Model, error) bool) {
		var (
			used cnf.Model
			free []cnf.Var
		)
		use := func(lits []cnf.Lit) {
			for _, l := range lits {
				used.Set(l.Var().Pos())
			}
		}
		use(asked)
		for clause := range s.formula.Clauses() {
			use(clause)
		}
		for x := cnf.Var(0); len(free) < varied; x++ {
			if used.Holds(x.Neg()) {
				free = append(free, x)
			}
		}
		result, err := s.Solve(ctx, call)
		// In a Gray code, each step flips one variable.
		for step := uint64(1); result.Verdict != cnf.Unsatisfiable && yield(result.Model, err) && err == nil; step++ {
			x := free[bits.TrailingZeros64(step)]
			result.Model.Set(x.Lit(result.Model.Holds(x.Neg())))
			err = ctx.Err()
		}
	}
}
