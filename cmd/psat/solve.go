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
	"github.com/psat-solver/psat/internal/aig"
	"github.com/psat-solver/psat/internal/checkpoint"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/format/answer"
	"github.com/psat-solver/psat/internal/format/input"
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
	// watchMemory starts the limiter. readInput calls it, so that the command has set its fallback output by then.
	watchMemory func()
	// endProfile writes any profile, at its first call.
	endProfile func() error
	// formula is nil, and reports is empty, if the run was stopped while reading. parsing is the time spent reading.
	formula *cnf.Formula
	parsing time.Duration
	// problem takes the place of formula if the input has soft clauses or pseudo-Boolean constraints.
	problem *input.File
	// circuit is nil unless the formula encodes it. trueOutput is what the model makes true.
	circuit    *aig.Circuit
	trueOutput aig.Port
	// queries is nil unless the input is iCNF. On a pipe it has only the first, and arriving gives the others.
	queries   []cnf.Query
	arriving  *arrivals
	result    worker.Result
	reports   []worker.Report
	histories []worker.History
	progress  cnc.Progress
	// searching is nil unless a portfolio is running. proofOutput is where its proof goes, if anywhere.
	searching   *portfolio.Solver
	proofOutput *proof.Output
	// reason, unless empty, says why there is no answer.
	reason string
}

// solve reads, solves and prints. Files are written before the answer is, so that an answer never stands beside a
// failure.
func (r *run) solve(ctx context.Context) (exitCode, error) {
	r.result = worker.NoAnswer()
	err := r.prepareOutputs()
	if err != nil {
		return exitError, err
	}

	r.out.Comment("psat %s", version())
	r.expectUnknown(ctx)
	read := r.readWithQueries
	if r.solver.Modes&portfolio.GivenCubes != 0 {
		read = r.readWithCubes
	} else if r.secondCircuit != "" {
		read = r.readMiter
	}
	pprof.Do(ctx, pprof.Labels("phase", "parse"), func(ctx context.Context) { err = read(ctx) })
	r.parsing = time.Since(r.start)
	if r.problem != nil {
		return r.optimize(ctx, r.problem)
	}
	if err == nil && r.formula != nil {
		r.expectUnknown(ctx)
		err = r.search(ctx)
	}
	r.watchdog.Dismiss()
	return r.conclude(ctx, err)
}

// prepareOutputs checks the outputs, the given ones too, and starts any profile.
func (r *run) prepareOutputs(files ...output.File) error {
	err := r.checkOutputs(files...)
	if err == nil {
		r.endProfile, err = profiling.Start(r.profile, r.profileDir)
	}
	return err
}

// limitedConfig returns the configuration that the flags imply, under the memory limit.
func (r *run) limitedConfig(modes portfolio.Mode) session.Config {
	config := r.config(modes)
	config.Solver.Memory = r.limiter
	return config
}

// newSession returns a session on the formula.
func (r *run) newSession(modes portfolio.Mode, observer session.Observer) *session.Session {
	config := r.limitedConfig(modes)
	config.Observer = observer
	return session.New(r.formula, config)
}

func (r *run) search(ctx context.Context) (err error) {
	call, err := r.call(ctx)
	if err == nil && r.pin {
		r.solver.Pins, err = cores.Allowed()
	}
	if err != nil {
		return err
	}
	s := r.newSession(0, session.Observer{
		Opened:    func(state *checkpoint.State) { comments.Journal(r.out, state) },
		Warn:      func(message string) { complain("warning", message) },
		Searching: func(solver *portfolio.Solver) func() { return r.watchSearch(ctx, solver) },
		Checking:  r.watchCheck,
	})
	defer func() { err = errors.Join(err, s.Close()) }()
	if r.queries != nil {
		return r.answerQueries(ctx, s, call)
	}
	r.result, err = s.Run(ctx, call)
	if r.circuit != nil && r.result.Verdict == cnf.Satisfiable {
		err = cmp.Or(err, r.replay())
	}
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
	r.searching = solver
	r.proofOutput = config.Proof
	r.expectUnknown(ctx)
	stopWatching := inBackground(ctx, func(ctx context.Context) { r.watch(ctx, solver) })
	return func() {
		stopWatching()
		// A memory profile must be written while the workers are alive. Afterwards, the fallback must not keep them
		// alive.
		_ = r.endProfile() // conclude reports a failure.
		r.reports, r.histories = solver.Reports(), solver.Histories()
		r.progress = solver.Progress()
		r.searching = nil
		r.expectUnknown(ctx)
	}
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
		complain("no answer", r.whyStopped(ctx, r.reports))
	}
	return code, nil
}

func (r *run) whyStopped(ctx context.Context, reports []worker.Report) string {
	switch {
	case r.reason != "":
		return r.reason
	case ctx.Err() != nil:
		return context.Cause(ctx).Error()
	case slices.ContainsFunc(reports, func(report worker.Report) bool { return r.conflicts.Minus(report.Conflicts).Reached() }):
		return "reached the conflict limit"
	}
	return errTickLimit.Error()
}

func (r *run) writeStats() error {
	file := stats.Run{
		Result: r.result, Reports: r.reports, Histories: r.histories, Deterministic: r.solver.Deterministic,
		Elapsed: time.Since(r.start), Parsing: r.parsing, PeakBytes: machine.Used().PeakBytes,
	}.File()
	return writeFiles("the statistics", output.JSON(r.statsPath, file))
}

func (r *run) writeResult() error {
	vars := cmp.Or(r.formula, new(cnf.Formula)).InputVars()
	if r.circuit != nil {
		vars = r.circuit.Inputs()
	}
	write := func(w io.Writer) error { return minisat.WriteResult(w, r.result.Verdict, r.result.Model, vars) }
	return writeFiles("the result", output.Of(r.resultPath, write))
}

// writeFiles is output.Write, with an error that says what could not be written.
func writeFiles(what string, contents ...output.Content) error {
	if err := output.Write(contents...); err != nil {
		return fmt.Errorf("cannot write %s: %w", what, err)
	}
	return nil
}
