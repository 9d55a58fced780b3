package session

import (
	"context"
	"iter"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/worker"
)

// An Answer is the result of one query.
type Answer struct {
	worker.Result
	Query cnf.Query
	// Vars counts the variables that the file had named by then.
	Vars int
	// Overall has a model if any query so far had one, and is else Unknown if any was. So for a file of cubes it ends
	// as the formula's verdict, as far as they cover that.
	Overall worker.Result
	// Stopped says that the context has ended, so that no answer follows.
	Stopped bool
}

// Queries answers those of an iCNF file in turn, each on the clauses before it. This must be the only call on the
// session, whose formula it replaces. The answers end at an error, or at the first Unknown after ctx has ended. That may
// be for a query that has not come, if the queries end with the context's cause.
func (s *Session) Queries(ctx context.Context, queries iter.Seq2[cnf.Query, error], call worker.Call) iter.Seq2[Answer, error] {
	return func(yield func(Answer, error) bool) {
		all, next := s.formula, cnf.Place{}
		s.formula = new(cnf.Formula)
		// The ids in a proof with hints count all clauses of the file.
		defer func() { s.formula = all }()
		overall := worker.Result{Verdict: cnf.Unsatisfiable}
		for query, err := range queries {
			result := worker.NoAnswer()
			if err == nil {
				all = query.Source
				s.reveal(&next, query)
				call.Assumptions = query.Assumptions
				result, err = s.Run(ctx, call)
			} else {
				err = unlessStopped(ctx, err)
			}
			if overall.Verdict == cnf.Unsatisfiable || overall.Verdict == cnf.Unknown && result.Verdict != cnf.Unsatisfiable {
				overall = result
			}
			stopped := ctx.Err() != nil && result.Verdict == cnf.Unknown
			if !yield(Answer{result, query, s.formula.Vars(), overall, stopped}, err) || err != nil || stopped {
				return
			}
			call.Phases = nil
		}
	}
}

// reveal adds the clauses before a query to those that the solver has.
func (s *Session) reveal(next *cnf.Place, query cnf.Query) {
	for _, l := range query.Assumptions {
		s.formula.Declare(int(l.Var()) + 1)
	}
	if s.formula.Len() == query.Clauses {
		return
	}
	for _, clause := range query.Source.From(next) {
		s.formula.Add(clause...)
		if s.formula.Len() == query.Clauses {
			return
		}
	}
}
