package main

import (
	"context"
	"fmt"
	"os"
	"slices"
	"sync"
	"time"

	"golang.org/x/term"

	"github.com/psat-solver/psat/internal/check"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/report/comments"
	"github.com/psat-solver/psat/internal/report/live"
	"github.com/psat-solver/psat/internal/session"
	"github.com/psat-solver/psat/internal/sys/machine"
	"github.com/psat-solver/psat/portfolio"
	"github.com/psat-solver/psat/worker"
)

// printResult prints the answer and the closing statistics.
func (r *run) printResult() exitCode {
	switch {
	case r.formula == nil:
		r.out.Verdict(cnf.Unknown)
	case r.queries == nil:
		r.printAnswer(r.result, r.formula.InputVars(), r.assumptions)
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

// printAnswer prints the s line, and then the model or, unless assumptions is nil, the failed assumptions.
func (r *run) printAnswer(result worker.Result, vars int, assumptions []cnf.Lit) {
	r.out.Verdict(result.Verdict)
	switch {
	case result.Verdict == cnf.Satisfiable && r.circuit != nil:
		r.printInputs(result.Model)
	case result.Verdict == cnf.Satisfiable && !r.noModel:
		r.out.Model(result.Model, vars)
	case result.Verdict == cnf.Unsatisfiable && assumptions != nil:
		r.out.Wrapped('f', slices.Values(session.Failed(assumptions, result.Core)))
	}
}

// printDecided mentions a verdict that a command has come by without being asked to solve.
func (r *run) printDecided(verdict cnf.Verdict) {
	if word := map[cnf.Verdict]string{cnf.Satisfiable: "satisfiable", cnf.Unsatisfiable: "unsatisfiable"}[verdict]; word != "" {
		r.out.Comment("that decides the formula: it is %s", word)
	}
}

// printNotes prints each note as a c line.
func (r *run) printNotes(notes []string) {
	for _, note := range notes {
		r.out.Comment("%s", note)
	}
}

// printOmissions says which techniques the modes rule out, and why. It is for commands that do not use watchSearch.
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
	case outcome.Superseded:
		r.reason = "psat cluster has split the cubes that are left over a new generation of shards"
	}
}

// The pause between progress lines is a tenth of the time spent, within these bounds, so that a long run's log stays
// short.
const (
	shortestPause = time.Second
	longestPause  = time.Minute
	headingEvery  = 20
	redrawPause   = 500 * time.Millisecond
)

func (r *run) pause() time.Duration {
	if r.verbosity > 0 {
		return shortestPause
	}
	return min(max(time.Since(r.start)/10, shortestPause), longestPause)
}

// watch shows progress until ctx ends: as a live view if standard error is a terminal, and as c lines unless they would
// land in that view.
func (r *run) watch(ctx context.Context, solver *portfolio.Solver) {
	config, _ := solver.Config()
	r.show(ctx, func(view *live.View) {
		p := solver.Progress()
		view.Draw(live.State{
			Elapsed: time.Since(r.start), PeakBytes: machine.Used().PeakBytes, ProofBytes: config.Proof.Size(),
			Reports: solver.Reports(), Progress: p, Left: comments.TimeLeft(p),
		})
	}, func(printed int) {
		comments.Progress(r.out, time.Since(r.start), solver.Reports(), solver.Progress(), config.Proof.Size(), printed%headingEvery == 0)
	})
}

// show draws the live view and prints progress lines until ctx ends. printLine is told how many lines came before.
func (r *run) show(ctx context.Context, draw func(*live.View), printLine func(printed int)) {
	if r.quiet {
		return
	}
	var frames, lines <-chan time.Time
	view := live.Open(os.Stderr)
	if view != nil {
		defer view.Clear()
		frames = time.Tick(redrawPause)
	}
	if view == nil || !term.IsTerminal(int(os.Stdout.Fd())) {
		lines = time.After(r.pause())
	}
	for printed := 0; ; {
		select {
		case <-ctx.Done():
			return
		case <-frames:
			draw(view)
		case <-lines:
			printLine(printed)
			printed++
			lines = time.After(r.pause())
		}
	}
}

// watchCheck prints the progress of a proof check until done is called, and then the certificate, unless that is nil.
func (r *run) watchCheck(progress *check.Progress) (done func(*check.Certificate)) {
	// This undoes tuneCollector. The checker's lists are full of pointers, so collections are expensive.
	const defaultPercent = 100
	setGCPercent(defaultPercent)
	stopWatching := inBackground(context.Background(), func(ctx context.Context) {
		r.show(ctx, func(view *live.View) {
			view.DrawCheck(time.Since(r.start), progress.Steps.Load(), progress.Passed.Load())
		}, func(int) {
			r.out.Comment("checking at %.0f seconds: %d steps read, %.0f%% of the backward pass done",
				time.Since(r.start).Seconds(), progress.Steps.Load(), 100*progress.Passed.Load())
		})
	})
	return func(certificate *check.Certificate) {
		stopWatching()
		if certificate != nil {
			comments.Certificate(r.out, time.Since(r.start), certificate, r.formula.Len())
		}
	}
}

// inBackground runs work until ctx ends or stop is called. stop waits for work to return.
func inBackground(ctx context.Context, work func(context.Context)) (stop func()) {
	var running sync.WaitGroup
	ctx, cancel := context.WithCancel(ctx)
	running.Go(func() { work(ctx) })
	return func() {
		cancel()
		running.Wait()
	}
}
