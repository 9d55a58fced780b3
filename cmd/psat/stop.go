package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"runtime/debug"
	"sync"
	"time"

	"github.com/spf13/cobra"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/format/answer"
	"github.com/psat-solver/psat/internal/proof"
	"github.com/psat-solver/psat/internal/sys/machine"
	"github.com/psat-solver/psat/internal/sys/memlimit"
	"github.com/psat-solver/psat/internal/sys/stop"
	"github.com/psat-solver/psat/worker"
)

// execute runs a command's work, and ends it early at the time limit, at the memory limit or on a signal. It sets up
// the run's start time, printer, memory limiter and watchdog.
func (r *run) execute(command *cobra.Command, work func(context.Context) error) error {
	ctx, cancel := stop.Triggers{Limit: r.time, Advice: r.timeAdvice, Saving: r.journalDir != ""}.Watch(command.Context())
	r.start = time.Now()
	r.out = answer.New(os.Stdout, r.quiet, cancel)
	limit := func() memlimit.Bytes { return r.memory }
	if r.memory == 0 {
		limit = machine.DefaultLimit()
	}
	r.limiter = memlimit.New(memlimit.System{
		Limit: limit, Used: machine.Resident, Collect: debug.FreeOSMemory, Stop: cancel,
		Warn: func(step string) { complain("warning", step) },
	})
	slow := func() { complain("stopping", context.Cause(ctx).Error()+"; finishing the output, unless interrupted") }
	r.watchdog = stop.NewWatchdog(ctx, r.out, slow)
	defer r.watchdog.Dismiss()
	r.watchMemory = sync.OnceFunc(func() {
		go func() {
			if r.limiter.Watch(r.watchdog.Running) {
				r.watchdog.Fire(func() { exit(exitError, fmt.Errorf("%w, with no room left to finish", context.Cause(ctx))) })
			}
		}()
	})
	return work(ctx)
}

// completeAndExecute is execute for a command that takes FILE [PROOF], and defaults from the environment.
func (r *run) completeAndExecute(command *cobra.Command, args []string, work func(context.Context) error) error {
	if err := r.complete(command.Flags(), args); err != nil {
		return err
	}
	return r.execute(command, work)
}

// fallback returns the output that the watchdog prints in place of work that does not stop. end gets a printer of its
// own, since the watchdog holds the lock of the run's printer.
func (r *run) fallback(end func(out *answer.Printer, fault error) (exitCode, error)) stop.Fallback {
	own, quiet := r.out, r.quiet
	return func(fault error) {
		_ = own.Flush()
		exit(end(answer.New(os.Stdout, quiet, func(error) {}), fault))
	}
}

// errTickLimit is the cause of a stop at --ticks.
var errTickLimit = errors.New("reached the tick limit")

// metered is for work on one goroutine. It returns a meter that stops at --ticks or when ctx ends, and a context whose
// cause then says which.
func (r *run) metered(ctx context.Context) (context.Context, *effort.Meter) {
	const period = 1 << 15
	ctx, stop := context.WithCancelCause(ctx)
	meter := new(effort.Meter)
	meter.Start(period, func() bool {
		if r.ticks.Minus(meter.Spent()).Reached() {
			stop(errTickLimit)
		}
		return ctx.Err() == nil
	})
	return ctx, meter
}

// expectUnknown sets the fallback output to that of a solve without an answer. A search with a journal is left to stop
// and save it, however long that takes.
func (r *run) expectUnknown(ctx context.Context) {
	r.watchdog.SetFallback(r.unknown(ctx), r.searching != nil && r.journalDir != "")
}

func (r *run) unknown(ctx context.Context) stop.Fallback {
	stopped := *r
	// A model found for one query stands, whatever becomes of the other queries.
	if r.queries == nil || r.result.Verdict != cnf.Satisfiable {
		stopped.result = worker.NoAnswer()
	}
	return r.fallback(func(out *answer.Printer, fault error) (exitCode, error) {
		stopped.out = out
		if solver := stopped.searching; solver != nil {
			stopped.reports, stopped.progress = solver.Reports(), solver.Progress()
		}
		flushBriefly(stopped.proofOutput)
		if stopped.queries != nil {
			out.Verdict(cnf.Unknown)
		}
		stopped.histories = make([]worker.History, len(stopped.reports))
		return stopped.conclude(ctx, fault)
	})
}

// flushBriefly flushes the proof but gives up soon, since the proof's reader may be what blocks the work.
func flushBriefly(proofOutput *proof.Output) {
	flushed := make(chan struct{})
	go func() {
		// The run has no answer, so a failed flush invalidates nothing.
		_ = proofOutput.Flush()
		close(flushed)
	}()
	select {
	case <-flushed:
	case <-time.After(stop.Grace / 2):
	}
}
