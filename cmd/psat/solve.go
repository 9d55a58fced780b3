package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime/pprof"
	"slices"
	"sync"
	"time"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/job"
	"github.com/psat-solver/psat/internal/proof"
	"github.com/psat-solver/psat/internal/report/stats"
	"github.com/psat-solver/psat/internal/sys/cores"
	"github.com/psat-solver/psat/internal/sys/memlimit"
	"github.com/psat-solver/psat/portfolio"
)

// A run is one use of a command that reads a formula.
type run struct {
	choices
	start    time.Time
	out      *printer
	watchdog *watchdog
	limiter  *memlimit.Limiter
	// endProfile writes any profile, at its first call.
	endProfile func() error
	// formula is nil, and reports is empty, if the run was stopped while reading.
	formula *cnf.Formula
	// queries is nil unless the input is iCNF.
	queries   []cnf.Query
	result    job.Result
	reports   []job.Report
	histories []job.History
	// steps is where the workers' proof goes, if anywhere.
	steps *proof.Output
	// parsing is how long the input took to read.
	parsing  time.Duration
	progress job.Progress
	// reason, unless empty, says why there is no answer.
	reason string
}

// solve reads, solves and prints. Files are written before the answer is, so
// that an answer never stands beside a failure.
func solve(ctx context.Context, chosen choices, read func(*run, context.Context) error) (exitCode, error) {
	r := run{choices: chosen, result: job.Result{Winner: job.NoWinner}}
	ctx, end := r.begin(ctx)
	defer end()
	err := r.checkOutputs()
	if err == nil {
		r.endProfile, err = startProfile(r.profile, r.profileDir)
	}
	if err != nil {
		return exitError, err
	}

	r.out.comment("psat %s", version())
	r.expectUnknown(ctx, nil)
	pprof.Do(ctx, pprof.Labels("phase", "parse"), func(ctx context.Context) { err = read(&r, ctx) })
	r.parsing = time.Since(r.start)
	if err == nil && r.formula != nil {
		r.expectUnknown(ctx, nil)
		err = r.search(ctx)
	}
	r.watchdog.dismiss()
	return r.conclude(ctx, err)
}

func (r *run) conclude(ctx context.Context, err error) (exitCode, error) {
	err = cmp.Or(err, r.endProfile())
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
	if r.result.Verdict == cnf.Unknown {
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
	return errTickLimit.Error()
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

func (r *run) settings() job.Config {
	return job.Config{
		Threads: r.threads, Mix: r.mix, Seed: r.seed, NoShare: r.noShare, Techniques: r.techniques(), OneShot: true, Memory: r.limiter,
		Deterministic: r.deterministic, Labelled: r.profile.mode != nil, Guidance: r.guidance, Cubing: r.cubing, Tuning: job.DefaultTuning(),
	}
}

// search opens the proof only now, so that bad input leaves an old proof alone.
func (r *run) search(ctx context.Context) (err error) {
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
		settings.Pins, err = cores.Allowed()
		if err != nil {
			return err
		}
	}
	if r.journalDir != "" {
		return r.resume(ctx, settings, call)
	}
	proving, err := r.beginProof()
	defer func() { err = errors.Join(err, proving.close()) }()
	if err != nil {
		return err
	}
	settings.Proof = proving.output
	if r.proves() {
		settings.Techniques = r.provable(settings.Techniques)
	}
	err = r.drive(ctx, known, settings, func(ctx context.Context, solver *portfolio.Solver) (err error) {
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
func (r *run) drive(ctx context.Context, f *cnf.Formula, settings job.Config, ask func(context.Context, *portfolio.Solver) error) error {
	solver, err := portfolio.New(f, settings)
	if err != nil {
		return err
	}
	r.printSettings(settings)
	r.steps = settings.Proof
	r.expectUnknown(ctx, solver)
	var progress sync.WaitGroup
	solving, done := context.WithCancel(ctx)
	if !r.quiet {
		progress.Go(func() { r.watch(solving, solver) })
	}
	err = ask(solving, solver)
	done()
	progress.Wait()
	// The profile is to show the workers' memory, and the last word must not hold on to that.
	_ = r.endProfile() // conclude reports a failure.
	r.reports, r.histories, r.progress = solver.Reports(), solver.Histories(), solver.Progress()
	r.expectUnknown(ctx, nil)
	return err
}
