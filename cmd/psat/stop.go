package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"runtime/debug"
	"sync"
	"time"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/format/answer"
	"github.com/psat-solver/psat/internal/proof"
	"github.com/psat-solver/psat/internal/sys/machine"
	"github.com/psat-solver/psat/internal/sys/memlimit"
	"github.com/psat-solver/psat/internal/sys/stop"
	"github.com/psat-solver/psat/worker"
)

// This file ends a run early: at the time limit, at the memory limit, or on a signal.

// begin starts the clock, the printer and the guard, and returns the run's context.
func (r *run) begin(ctx context.Context) (_ context.Context, end func()) {
	ctx, cancel := stop.Triggers{Limit: r.time, Advice: r.timeAdvice, Saving: r.journalDir != ""}.Watch(ctx)
	r.start, r.out = time.Now(), answer.New(os.Stdout, r.quiet, cancel)
	given := r.memory
	limit := func() memlimit.Bytes { return given }
	if given == 0 {
		limit = machine.DefaultLimit()
	}
	r.limiter = memlimit.New(memlimit.System{
		Limit: limit, Used: machine.Resident, Collect: debug.FreeOSMemory, Stop: cancel,
		Tell: func(step string) { complain("warning", step) },
	})
	slow := func() { complain("stopping", context.Cause(ctx).Error()+"; finishing the output, unless interrupted") }
	watchdog, limiter := stop.NewWatchdog(ctx, r.out, slow), r.limiter
	r.watchdog = watchdog
	r.watchMemory = sync.OnceFunc(func() {
		go func() {
			if limiter.Watch(watchdog.Running) {
				watchdog.Fire(func() { exit(exitError, fmt.Errorf("%w, with no room left to finish", context.Cause(ctx))) })
			}
		}()
	})
	return ctx, watchdog.Dismiss
}

// fallback returns what the watchdog does in place of work that does not stop. It prints with a printer of its own,
// since it holds the lock of the run's.
func (r *run) fallback(end func(out *answer.Printer, fault error) (exitCode, error)) stop.Fallback {
	own, quiet := r.out, r.quiet
	return func(fault error) {
		_ = own.Flush()
		exit(end(answer.New(os.Stdout, quiet, func(error) {}), fault))
	}
}

// errTickLimit is the cause of work that has used the ticks it was allowed.
var errTickLimit = errors.New("reached the tick limit")

// metered is for work on one goroutine. It returns a meter that stops at --ticks or when ctx ends, and a context that
// then has the cause.
func (r *run) metered(ctx context.Context) (context.Context, *effort.Meter) {
	const period = 1 << 15
	ctx, stop := context.WithCancelCause(ctx)
	meter := new(effort.Meter)
	meter.Start(period, func() bool {
		if r.ticks.Less(meter.Spent()).Reached() {
			stop(errTickLimit)
		}
		return ctx.Err() == nil
	})
	return ctx, meter
}

// expectUnknown makes the fallback output that of a solve without an answer. A journal is saved once the workers have
// stopped, however long that takes.
func (r *run) expectUnknown(ctx context.Context) {
	r.watchdog.Expect(r.unknown(ctx), r.searching != nil && r.journalDir != "")
}

func (r *run) unknown(ctx context.Context) stop.Fallback {
	stopped := *r
	// One query's model stands, whatever becomes of the others.
	if r.queries == nil || r.result.Verdict != cnf.Satisfiable {
		stopped.result = worker.NoAnswer()
	}
	return r.fallback(func(out *answer.Printer, fault error) (exitCode, error) {
		stopped.out = out
		if solver := stopped.searching; solver != nil {
			stopped.reports, stopped.progress = solver.Reports(), solver.Progress()
		}
		flushBriefly(stopped.steps)
		if stopped.queries != nil {
			out.Verdict(cnf.Unknown)
		}
		stopped.histories = make([]worker.History, len(stopped.reports))
		return stopped.conclude(ctx, fault)
	})
}

// flushBriefly gives up soon, since the proof's reader may be what holds the work up.
func flushBriefly(steps *proof.Output) {
	flushed := make(chan struct{})
	go func() {
		// There is no answer that a failure could undo.
		_ = steps.Flush()
		close(flushed)
	}()
	select {
	case <-flushed:
	case <-time.After(stop.Grace / 2):
	}
}
