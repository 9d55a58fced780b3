package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"runtime/pprof"
	"slices"
	"sync"
	"syscall"
	"time"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/cores"
	"github.com/psat-solver/psat/internal/job"
	"github.com/psat-solver/psat/internal/stats"
	"github.com/psat-solver/psat/portfolio"
)

// A run is one use of a command that reads a formula.
type run struct {
	options
	start time.Time
	out   *printer
	// formula is nil, and reports is empty, if the run was stopped while reading.
	formula *cnf.Formula
	// queries is nil unless the input is iCNF.
	queries   []cnf.Query
	result    job.Result
	reports   []job.Report
	histories []job.History
	// parsing is how long the input took to read.
	parsing  time.Duration
	progress job.Progress
	// reason, unless empty, says why there is no answer.
	reason string
}

// solve reads, solves and prints. Files are written before the answer is, so
// that an answer never stands beside a failure.
func solve(ctx context.Context, chosen options, read func(*run, context.Context) error) (exitCode, error) {
	r := run{options: chosen, result: job.Result{Winner: job.NoWinner}}
	ctx, stop := r.begin(ctx)
	defer stop(nil)
	if err := r.checkOutputs(); err != nil {
		return exitError, err
	}

	stopProfile := startProfile(r.profile, r.profileDir)
	r.out.comment("psat %s", version())
	var err error
	pprof.Do(ctx, pprof.Labels("phase", "parse"), func(ctx context.Context) { err = read(&r, ctx) })
	if r.parsing = time.Since(r.start); err == nil && r.formula != nil {
		err = r.search(ctx, stopProfile)
	}
	stopProfile()
	if err == nil && r.statsPath != "" {
		err = r.writeStats()
	}
	if err == nil && r.resultPath != "" {
		err = r.writeResult()
	}
	if err != nil {
		return exitError, err
	}

	code := r.printResult()
	if err := r.out.flush(); err != nil {
		return exitError, err
	}
	if r.result.Answer == job.Unknown {
		complain("no answer", r.whyUnknown(ctx))
	}
	return code, nil
}

func (r *run) whyUnknown(ctx context.Context) string {
	switch {
	case r.reason != "":
		return r.reason
	case ctx.Err() != nil:
		return context.Cause(ctx).Error()
	case slices.ContainsFunc(r.reports, func(report job.Report) bool { return r.conflicts.Less(report.Conflicts).Reached() }):
		return "reached the conflict limit"
	}
	return "reached the tick limit"
}

func (r *run) writeStats() error {
	file := stats.Run{
		Result: r.result, Reports: r.reports, Histories: r.histories, Deterministic: r.deterministic,
		Elapsed: time.Since(r.start), Parsing: r.parsing, PeakBytes: resourcesUsed().peakBytes,
	}.File()
	if err := writeTogether(content{r.statsPath, asJSON(file)}); err != nil {
		return fmt.Errorf("cannot write the statistics: %w", err)
	}
	return nil
}

// begin starts the clock and the printer, and returns the run's context.
func (r *run) begin(ctx context.Context) (context.Context, context.CancelCauseFunc) {
	ctx, stop := withStops(ctx, r.time, r.timeAdvice())
	if r.journalDir != "" {
		// A scheduler and its script may each send this, and the second must not keep the state from being saved.
		signal.Notify(make(chan os.Signal, 1), syscall.SIGTERM)
	}
	r.start, r.out = time.Now(), newPrinter(os.Stdout, r.quiet, stop)
	return ctx, stop
}

// withStops returns a context that ends, with the reason as its cause, at the
// time limit or on a signal. A second signal ends the process at once.
func withStops(ctx context.Context, limit time.Duration, advice string) (context.Context, context.CancelCauseFunc) {
	ctx, stop := context.WithCancelCause(ctx)
	var timeout <-chan time.Time
	if limit > 0 {
		timeout = time.After(limit)
	}
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
	go func() {
		defer signal.Stop(signals)
		select {
		case received := <-signals:
			stop(fmt.Errorf("stopped by a signal (%v)", received))
		case <-timeout:
			stop(fmt.Errorf("reached the time limit of %v%s", limit, advice))
		case <-ctx.Done():
		}
	}()
	return ctx, stop
}

func (o *options) settings() job.Settings {
	return job.Settings{
		Threads: o.threads, Mix: o.mix, Seed: o.seed, NoShare: o.noShare, Techniques: o.techniques(), AnyModel: true,
		Deterministic: o.deterministic, Labelled: o.profile.mode != nil, Guidance: o.guidance, Cubing: o.cubing, Tuning: job.DefaultTuning(),
	}
}

// search opens the proof only now, so that bad input leaves an old proof alone. It calls
// ended while the workers still hold their memory.
func (r *run) search(ctx context.Context, ended func()) (err error) {
	call, err := r.question(ctx, r.formula.Stated())
	if err != nil {
		return err
	}
	settings, known, next := r.settings(), r.formula, cnf.Place{}
	if r.queries != nil {
		known = new(cnf.Formula)
		r.reveal(known, &next, r.queries[0])
	}
	if r.queries != nil || r.steered() {
		settings = settings.ForGrowing(r.proves())
	}
	if r.pin {
		if settings.Pins, err = cores.Allowed(); err != nil {
			return err
		}
	}
	if r.journalDir != "" {
		return r.resume(ctx, settings, call, ended)
	}
	proving, err := r.beginProof()
	defer func() { err = errors.Join(err, proving.close()) }()
	if err != nil {
		return err
	}
	if settings.Proof = proving.output; r.proves() {
		settings.Techniques = r.provable(settings.Techniques)
	}
	err = r.drive(ctx, known, settings, ended, func(ctx context.Context, solver *portfolio.Solver) (err error) {
		if r.queries != nil {
			return r.answerQueries(ctx, solver, known, next, call)
		}
		r.result, err = solver.Solve(ctx, call)
		return err
	})
	if err != nil {
		return err
	}
	return r.endProof(ctx, proving)
}

// drive makes a solver, shows its progress while ask runs, and keeps its counters.
func (r *run) drive(ctx context.Context, f *cnf.Formula, settings job.Settings, ended func(), ask func(context.Context, *portfolio.Solver) error) error {
	solver, err := portfolio.New(f, settings)
	if err != nil {
		return err
	}
	var progress sync.WaitGroup
	solving, done := context.WithCancel(ctx)
	if !r.quiet {
		progress.Go(func() { r.watch(solving, solver) })
	}
	err = ask(solving, solver)
	done()
	progress.Wait()
	ended()
	r.reports, r.histories, r.progress = solver.Reports(), solver.Histories(), solver.Progress()
	return err
}
