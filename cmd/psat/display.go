package main

import (
	"fmt"
	"slices"
	"time"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/report/comments"
	"github.com/psat-solver/psat/internal/session"
	"github.com/psat-solver/psat/portfolio"
	"github.com/psat-solver/psat/worker"
)

// printResult prints the answer and the closing statistics.
func (r *run) printResult() exitCode {
	switch {
	case r.formula == nil:
		r.out.Verdict(cnf.Unknown)
	case r.queries == nil:
		r.printAnswer(r.result, r.formula.Stated(), r.assumptions)
	}
	if winner := r.result.Winner; winner != worker.NoWinner && winner < len(r.reports) {
		r.out.Comment("answered by worker %d (%s) of %d", winner, r.reports[winner].Strategy, len(r.reports))
	}
	if p := r.progress; p.Cubes > 0 {
		r.out.Comment("cubes: %d refuted, %d pruned by cores, %d split again, in %.2f seconds of all workers", p.Cubes, p.Pruned, p.Resplit, p.Spent)
	}
	if r.verbosity > 0 && len(r.reports) > 0 {
		comments.Workers(r.out, r.reports)
	}
	sum := worker.Sum(r.reports)
	comments.Techniques(r.out, sum.Simplifying)
	comments.Statistics(r.out, time.Since(r.start), sum)
	return exitFor(r.result.Verdict)
}

// printAnswer lists the failed assumptions unless those are nil.
func (r *run) printAnswer(result worker.Result, vars int, assumptions []cnf.Lit) {
	r.out.Verdict(result.Verdict)
	switch {
	case result.Verdict == cnf.Satisfiable && !r.noModel:
		r.out.Model(result.Model, vars)
	case result.Verdict == cnf.Unsatisfiable && assumptions != nil:
		r.out.Wrapped('f', slices.Values(session.Failed(assumptions, result.Core)))
	}
}

// printDecided is for a command that is not asked for an answer, but may come by one.
func (r *run) printDecided(verdict cnf.Verdict) {
	if word := map[cnf.Verdict]string{cnf.Satisfiable: "satisfiable", cnf.Unsatisfiable: "unsatisfiable"}[verdict]; word != "" {
		r.out.Comment("that decides the formula: it is %s", word)
	}
}

// printNotes says which techniques the run leaves out, and why.
func (r *run) printNotes(notes []string) {
	for _, note := range notes {
		r.out.Comment("%s", note)
	}
}

// printOmissions is printNotes for a command that starts no search, or many.
func (r *run) printOmissions(modes portfolio.Mode) {
	// The session reports any error.
	_, notes, _ := r.config(modes).Resolve()
	r.printNotes(notes)
}

func (r *run) printSettings(config portfolio.Config) {
	if r.verbosity == 0 {
		return
	}
	r.out.Comment("threads: %d", config.Threads)
	r.out.Comment("seed: %d", r.solver.Seed)
	r.out.Comment("memory limit: %v", r.limiter.Limit())
	if r.time > 0 {
		r.out.Comment("time limit: %.3f seconds", r.time.Seconds())
	}
	r.out.Comment("techniques: %v", config.Techniques)
}

func (r *run) printShard(outcome session.ShardOutcome) {
	done := fmt.Sprintf("shard %v has refuted %d of its %d cubes", r.shard, outcome.Closed, outcome.Cubes)
	r.out.Comment("%s", done)
	switch {
	case outcome.Closed == outcome.Cubes:
		r.reason = done + "; psat collect gives the answer"
	case outcome.StoppedBy != nil && outcome.StoppedBy.Whole():
		r.reason = "another run has found a model; psat collect prints it"
	case outcome.StoppedBy != nil:
		r.reason = fmt.Sprintf("shard %v has found a model; psat collect prints it", *outcome.StoppedBy)
	}
}
