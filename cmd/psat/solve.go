package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"runtime/pprof"
	"slices"
	"time"

	"github.com/psat-solver/psat/cnc"
	"github.com/psat-solver/psat/internal/checkpoint"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/format/answer"
	"github.com/psat-solver/psat/internal/format/dimacs"
	"github.com/psat-solver/psat/internal/format/minisat"
	"github.com/psat-solver/psat/internal/output"
	"github.com/psat-solver/psat/internal/proof"
	"github.com/psat-solver/psat/internal/report/comments"
	"github.com/psat-solver/psat/internal/report/profiling"
	"github.com/psat-solver/psat/internal/report/stats"
	"github.com/psat-solver/psat/internal/session"
	"github.com/psat-solver/psat/internal/sys/cores"
	"github.com/psat-solver/psat/internal/sys/machine"
	"github.com/psat-solver/psat/internal/sys/memlimit"
	"github.com/psat-solver/psat/internal/sys/stop"
	"github.com/psat-solver/psat/portfolio"
	"github.com/psat-solver/psat/worker"
)

// A run is one use of a command that reads a formula.
type run struct {
	choices
	start    time.Time
	out      *answer.Printer
	watchdog *stop.Watchdog
	limiter  *memlimit.Limiter
	// watchMemory starts the limiter. Reading does so, by when a command has set its fallback.
	watchMemory func()
	// endProfile writes any profile, at its first call.
	endProfile func() error
	// formula is nil, and reports is empty, if the run was stopped while reading. parsing is how long that took.
	formula *cnf.Formula
	parsing time.Duration
	// queries is nil unless the input is iCNF.
	queries   []cnf.Query
	result    worker.Result
	reports   []worker.Report
	histories []worker.History
	progress  cnc.Progress
	// searching is nil unless a portfolio is at work. steps is where its proof goes, if anywhere.
	searching *portfolio.Solver
	steps     *proof.Output
	// reason, unless empty, says why there is no answer.
	reason string
}

// solve reads, solves and prints. Files are written before the answer is, so that an answer never stands beside a
// failure.
func solve(ctx context.Context, chosen choices, read func(*run, context.Context) error) (exitCode, error) {
	r := run{choices: chosen, result: worker.NoAnswer()}
	ctx, end := r.begin(ctx)
	defer end()
	err := r.checkOutputs()
	if err == nil {
		r.endProfile, err = profiling.Start(r.profile, r.profileDir)
	}
	if err != nil {
		return exitError, err
	}

	r.out.Comment("psat %s", version())
	r.expectUnknown(ctx)
	pprof.Do(ctx, pprof.Labels("phase", "parse"), func(ctx context.Context) { err = read(&r, ctx) })
	r.parsing = time.Since(r.start)
	if err == nil && r.formula != nil {
		r.expectUnknown(ctx)
		err = r.search(ctx)
	}
	r.watchdog.Dismiss()
	return r.conclude(ctx, err)
}

// readWithQueries is read, for CNF or iCNF.
func (r *run) readWithQueries(ctx context.Context) error {
	file, err := r.readAs(ctx, dimacs.CNFOrQueries)
	if file.Queries == nil {
		return err
	}
	r.solver.Modes |= portfolio.Queries
	if _, _, err := r.config(0).Resolve(); err != nil {
		return fmt.Errorf("%s: %w", r.inputName(), err)
	}
	r.queries = file.Queries
	r.out.Comment("read %d queries", len(r.queries))
	return nil
}

// newSession returns one on the formula, which keeps to the memory limit.
func (r *run) newSession(modes portfolio.Mode, observer session.Observer) *session.Session {
	config := r.config(modes)
	config.Solver.Memory, config.Observer = r.limiter, observer
	return session.New(r.formula, config)
}

func (r *run) search(ctx context.Context) (err error) {
	call, err := r.call(ctx, r.formula.Stated())
	if err == nil && r.pin {
		r.solver.Pins, err = cores.Allowed()
	}
	if err != nil {
		return err
	}
	s := r.newSession(0, session.Observer{
		Opened:    func(state *checkpoint.State) { comments.Journal(r.out, state) },
		Searching: func(solver *portfolio.Solver) func() { return r.watchSearch(ctx, solver) },
		Checking:  r.watchCheck,
	})
	defer func() { err = errors.Join(err, s.Close()) }()
	if r.queries != nil {
		for answered, err := range s.Queries(ctx, r.queries, call) {
			if err == nil {
				err = r.printQuery(ctx, answered)
			}
			if err != nil {
				return err
			}
		}
		return nil
	}
	r.result, err = s.Run(ctx, call)
	if outcome, isShard := s.Shard(); isShard && err == nil {
		r.printShard(outcome)
	}
	return err
}

// watchSearch shows a solver's progress until done is called, and then keeps its counters.
func (r *run) watchSearch(ctx context.Context, solver *portfolio.Solver) (done func()) {
	config, notes := solver.Config()
	r.printNotes(notes)
	r.printSettings(config)
	r.searching, r.steps = solver, config.Proof
	r.expectUnknown(ctx)
	stopWatching := inBackground(ctx, func(ctx context.Context) { r.watch(ctx, solver) })
	return func() {
		stopWatching()
		// The profile is to show the workers' memory, and the fallback output must not hold on to that.
		_ = r.endProfile() // conclude reports a failure.
		r.reports, r.histories, r.progress = solver.Reports(), solver.Histories(), solver.Progress()
		r.searching = nil
		r.expectUnknown(ctx)
	}
}

func (r *run) printQuery(ctx context.Context, answered session.Answer) (err error) {
	r.watchdog.Print(func() stop.Fallback {
		r.result = answered.Overall
		r.printAnswer(answered.Result, answered.Vars, answered.Query.Assumptions)
		err = r.out.Flush()
		if err != nil || answered.Last {
			return nil
		}
		return r.unknown(ctx)
	})
	return err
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
	if err := r.out.Flush(); err != nil {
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
	case slices.ContainsFunc(r.reports, func(report worker.Report) bool { return r.conflicts.Less(report.Conflicts).Reached() }):
		return "reached the conflict limit"
	}
	return errTickLimit.Error()
}

func (r *run) writeStats() error {
	file := stats.Run{
		Result: r.result, Reports: r.reports, Histories: r.histories, Deterministic: r.solver.Deterministic,
		Elapsed: time.Since(r.start), Parsing: r.parsing, PeakBytes: machine.Used().PeakBytes,
	}.File()
	if err := output.Write(output.JSON(r.statsPath, file)); err != nil {
		return fmt.Errorf("cannot write the statistics: %w", err)
	}
	return nil
}

func (r *run) writeResult() error {
	vars := cmp.Or(r.formula, new(cnf.Formula)).Stated()
	write := func(w io.Writer) error { return minisat.WriteResult(w, r.result.Verdict, r.result.Model, vars) }
	if err := output.Write(output.Of(r.resultPath, write)); err != nil {
		return fmt.Errorf("cannot write the result: %w", err)
	}
	return nil
}
