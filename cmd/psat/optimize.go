package main

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"go.uber.org/atomic"

	"github.com/psat-solver/psat/internal/check"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/format/answer"
	"github.com/psat-solver/psat/internal/format/input"
	"github.com/psat-solver/psat/internal/optimize"
	"github.com/psat-solver/psat/internal/output"
	"github.com/psat-solver/psat/internal/pb"
	"github.com/psat-solver/psat/internal/report/comments"
	"github.com/psat-solver/psat/internal/report/figures"
	"github.com/psat-solver/psat/internal/report/live"
	"github.com/psat-solver/psat/internal/report/stats"
	"github.com/psat-solver/psat/internal/sys/cores"
	"github.com/psat-solver/psat/internal/sys/machine"
	"github.com/psat-solver/psat/internal/sys/stop"
	"github.com/psat-solver/psat/portfolio"
	"github.com/psat-solver/psat/worker"
)

// An optimization is a solve whose input has soft clauses or pseudo-Boolean constraints.
type optimization struct {
	*run
	file      *input.File
	optimizer *optimize.Optimizer
	// known is the last that the optimizer has told of.
	known atomic.Pointer[optimize.Outcome]
}

func (r *run) optimize(ctx context.Context, file *input.File) (_ exitCode, err error) {
	config := r.limitedConfig(portfolio.Sums)
	// The journal has only bounds, so --certify keeps no proof in it.
	config.Journal.Proofs = false
	resolved, _, err := config.Resolve()
	if err == nil && r.pin {
		config.Solver.Pins, err = cores.Allowed()
	}
	if err != nil {
		return exitError, fmt.Errorf("%s: %w", r.inputName(), err)
	}
	resolved.Threads = cmp.Or(len(r.methods), resolved.Threads)
	r.printSettings(resolved)
	o := &optimization{run: r, file: file}
	config.Observer.Checking = func(*check.Progress) func(*check.Certificate) { return o.printCertificate }
	o.optimizer = optimize.New(file.Problem, optimize.Config{
		Session: config, Methods: r.methods, Conflicts: r.conflicts, Ticks: r.ticks,
		Progress: func(known optimize.Outcome) { o.printProgress(ctx, known) },
	})
	stopWatching := inBackground(ctx, o.watch)
	outcome, err := o.optimizer.Run(ctx)
	stopWatching()
	r.watchdog.Dismiss()
	return o.conclude(ctx, r.out, outcome, err)
}

func (o *optimization) hasObjective() bool { return o.file.Problem.Goal != pb.Decide }

func (o *optimization) printCertificate(certificate *check.Certificate) {
	if certificate != nil {
		comments.Certificate(o.out, time.Since(o.start), certificate, 0)
	}
}

// printProgress prints an o line for a better model, and makes that the answer if the work does not stop in time.
func (o *optimization) printProgress(ctx context.Context, known optimize.Outcome) {
	before := o.known.Swap(&known)
	fallback := o.fallback(func(out *answer.Printer, fault error) (exitCode, error) { return o.conclude(ctx, out, known, fault) })
	if o.hasObjective() && known.HasModel() && (before == nil || !before.HasModel() || before.Value != known.Value) {
		o.watchdog.Print(func() stop.Fallback {
			o.out.Cost(int64(known.Value))
			return fallback
		})
		o.out.Push()
	}
	o.watchdog.SetFallback(fallback, o.journalDir != "")
}

func (o *optimization) bounds() figures.Bounds {
	known := o.known.Load()
	if known == nil || !o.hasObjective() {
		return figures.Bounds{}
	}
	return figures.BoundsOf(o.file.Problem.Goal, known.Bound, known.Value, known.HasModel())
}

func (o *optimization) watch(ctx context.Context) {
	o.show(ctx, func(view *live.View) {
		view.Draw(live.State{Elapsed: time.Since(o.start), PeakBytes: machine.Used().PeakBytes, Reports: o.optimizer.Reports(), Bounds: new(o.bounds())})
	}, func(printed int) {
		comments.Bounds(o.out, time.Since(o.start), o.optimizer.Reports(), o.bounds(), printed%headingEvery == 0)
	})
}

// conclude writes the files, and then prints the answer.
func (o *optimization) conclude(ctx context.Context, out *answer.Printer, outcome optimize.Outcome, err error) (exitCode, error) {
	verdict := cnf.Unknown
	if outcome.HasModel() {
		verdict = cnf.Satisfiable
	} else if outcome.Status == optimize.Infeasible {
		verdict = cnf.Unsatisfiable
	}
	optimal := outcome.Status == optimize.Optimal && o.hasObjective()
	reports := o.optimizer.Reports()
	err = cmp.Or(err, o.endProfile())
	if err == nil && o.statsPath != "" {
		err = o.writeStats(verdict, outcome, reports)
	}
	if err != nil {
		return exitError, err
	}

	code := exitOptimum
	if optimal {
		out.Status("OPTIMUM FOUND")
	} else {
		code = printVerdict(out, verdict)
	}
	if outcome.HasModel() && !o.noModel {
		o.file.PrintModel(out, outcome.Model)
	}
	if bounds := o.bounds(); bounds != (figures.Bounds{}) && verdict != cnf.Unsatisfiable {
		out.Comment("%v", bounds)
	}
	if o.verbosity > 0 && len(reports) > 0 {
		comments.Workers(out, reports)
	}
	comments.Statistics(out, time.Since(o.start), worker.Sum(reports))
	if err := out.Flush(); err != nil {
		return exitError, err
	}
	if verdict == cnf.Unknown {
		complain("no answer", o.whyStopped(ctx, reports))
	} else if verdict == cnf.Satisfiable && o.hasObjective() && !optimal {
		complain("not proved optimal", o.whyStopped(ctx, reports))
	}
	return code, nil
}

func (o *optimization) writeStats(verdict cnf.Verdict, outcome optimize.Outcome, reports []worker.Report) error {
	file := stats.Run{
		Result: worker.Result{Verdict: verdict, Winner: worker.NoWinner}, Reports: reports, Histories: make([]worker.History, len(reports)),
		Deterministic: o.solver.Deterministic, Elapsed: time.Since(o.start), Parsing: o.parsing, PeakBytes: machine.Used().PeakBytes,
	}.File()
	if o.hasObjective() && outcome.HasModel() {
		file.Objective = &stats.Objective{Value: outcome.Value, Bound: outcome.Bound, Optimal: outcome.Status == optimize.Optimal}
	}
	return writeFiles("the statistics", output.JSON(o.statsPath, file))
}
