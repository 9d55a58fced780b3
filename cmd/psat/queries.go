package main

import (
	"context"
	"errors"
	"io"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/job"
	"github.com/psat-solver/psat/portfolio"
)

// This file runs an iCNF file as a session: each query is answered on the clauses before it.

// readQueries is read, for CNF or iCNF.
func (r *run) readQueries(ctx context.Context) error {
	var queries []cnf.Query
	err := r.readBy(ctx, func(text io.Reader, name string, options cnf.ReadOptions) (f *cnf.Formula, warnings []*cnf.Problem, err error) {
		f, queries, warnings, err = cnf.ReadQueries(text, name, options)
		return f, warnings, err
	})
	if r.formula == nil || queries == nil {
		return err
	}
	if r.proves() || r.assumptions != nil || r.resultPath != "" || r.journalDir != "" {
		return errors.New(r.inputName() + " is iCNF, whose queries cannot go with a proof, --assume, --journal or --minisat; " +
			"if they are cubes, psat conquer solves the formula by them")
	}
	for _, query := range queries {
		for _, l := range query.Assumptions {
			r.formula.Declare(int(l.Var()) + 1)
		}
	}
	r.queries = queries
	r.out.comment("read %d queries", len(queries))
	return nil
}

// reveal adds the clauses before a query to those that the solver has.
func (r *run) reveal(known *cnf.Formula, next *cnf.Place, query cnf.Query) {
	for _, l := range query.Assumptions {
		known.Declare(int(l.Var()) + 1)
	}
	if known.Len() == query.Clauses {
		return
	}
	for _, clause := range r.formula.From(next) {
		if known.Add(clause...); known.Len() == query.Clauses {
			return
		}
	}
}

// answerQueries prints each answer as it comes. The result has a model if any query had one, and is
// else Unknown if any was. So for a file of cubes it is the formula's, as far as they cover that.
func (r *run) answerQueries(ctx context.Context, solver *portfolio.Solver, known *cnf.Formula, next cnf.Place, call job.Call) error {
	r.result.Answer = job.Unsatisfiable
	for i, query := range r.queries {
		r.reveal(known, &next, query)
		call.Assumptions = query.Assumptions
		result, err := solver.Solve(ctx, call)
		if err != nil {
			return err
		}
		if r.result.Answer != job.Satisfiable && (r.result.Answer != job.Unknown || result.Answer != job.Unsatisfiable) {
			r.result = result
		}
		r.out.mutex.Lock()
		r.printAnswer(result, known.Vars(), query.Assumptions)
		err = r.out.flush()
		last := err != nil || ctx.Err() != nil && result.Answer == job.Unknown || i == len(r.queries)-1
		if last {
			r.guard.ended()
		} else if result.Answer == job.Satisfiable {
			r.guard.word = r.unknown(ctx, solver)
		}
		if r.out.mutex.Unlock(); last {
			return err
		}
		call.Phases = nil
	}
	return nil
}
