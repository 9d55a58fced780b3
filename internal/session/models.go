package session

import (
	"context"
	"iter"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/job"
)

// Fork returns a session on the clauses so far, which has learnt nothing and writes no proof.
func (s *Session) Fork() *Session {
	settings := s.settings
	settings.Proof = nil
	return New(s.formula.Fork(), settings)
}

// Models yields a model for each assignment of the variables that has one, and then stops or yields
// one error. It rules out each with a clause, which it adds to the formula.
func (s *Session) Models(ctx context.Context, vars iter.Seq[cnf.Var], call job.Call) iter.Seq2[cnf.Model, error] {
	return func(yield func(cnf.Model, error) bool) {
		for other := []cnf.Lit(nil); ; call.Phases = nil {
			result, err := s.Solve(ctx, call)
			if result.Answer == job.Unsatisfiable || !yield(result.Model, err) || err != nil {
				return
			}
			other = other[:0]
			for x := range vars {
				other = append(other, x.Lit(result.Model.Holds(x.Neg())))
			}
			s.formula.Add(other...)
		}
	}
}
