package main

import (
	"context"
	"errors"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/format/dimacs"
	"github.com/psat-solver/psat/internal/job"
	"github.com/psat-solver/psat/portfolio"
)

// This file runs an iCNF file as a session: each query is answered on the clauses before it.

// readQueries is read, for CNF or iCNF.
func (r *run) readQueries(ctx context.Context) error {
	file, err := r.readAs(ctx, dimacs.CNFOrQueries)
	queries := file.Queries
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
		known.Add(clause...)
		if known.Len() == query.Clauses {
			return
		}
	}
}

// answerQueries prints each answer as it comes. The result has a model if any query had one, and is
// else Unknown if any was. So for a file of cubes it is the formula's, as far as they cover that.
func (r *run) answerQueries(ctx context.Context, solver *portfolio.Solver, known *cnf.Formula, next cnf.Place, call job.Call) error {
	r.result.Verdict = cnf.Unsatisfiable
	for i, query := range r.queries {
		r.reveal(known, &next, query)
		call.Assumptions = query.Assumptions
		result, err := solver.Solve(ctx, call)
		if err != nil {
			return err
		}
		if r.result.Verdict != cnf.Satisfiable && (r.result.Verdict != cnf.Unknown || result.Verdict != cnf.Unsatisfiable) {
			r.result = result
		}
		r.out.mutex.Lock()
		r.printAnswer(result, known.Vars(), query.Assumptions)
		err = r.out.flush()
		last := err != nil || ctx.Err() != nil && result.Verdict == cnf.Unknown || i == len(r.queries)-1
		if last {
			r.watchdog.ended()
		} else if result.Verdict == cnf.Satisfiable {
			r.watchdog.fallback = r.unknown(ctx, solver)
		}
		r.out.mutex.Unlock()
		if last {
			return err
		}
		call.Phases = nil
	}
	return nil
}
