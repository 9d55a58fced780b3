package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"runtime/debug"
	"sync"
	"syscall"
	"time"

	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/sys/machine"
	"github.com/psat-solver/psat/internal/sys/memlimit"
)

// This file ends a run early: at the time limit, at the memory limit, or on a signal.

// echo is the time in which a second signal counts as the same. timeout(1) sends
// one to the process, and one to its group.
const echo = 100 * time.Millisecond

// stops say what ends a run.
type stops struct {
	// limit is 0 for none. advice follows the reason that it gives.
	limit  time.Duration
	advice string
	// saving says that only an interrupt may keep a stopped run from saving its state. A scheduler
	// and its script may each send SIGTERM.
	saving bool
}

// watch returns a context that ends, with the reason as its cause, at the time limit or on a
// signal. Any later signal ends the process at once.
func (s stops) watch(ctx context.Context) (context.Context, context.CancelCauseFunc) {
	ctx, stop := context.WithCancelCause(ctx)
	var timeout <-chan time.Time
	if s.limit > 0 {
		timeout = time.After(s.limit)
	}
	signals := make(chan os.Signal, 2)
	signal.Notify(signals, stopSignals()...)
	go func() {
		var first time.Time
		select {
		case received := <-signals:
			first = time.Now()
			stop(fmt.Errorf("stopped by a signal (%v)", received))
		case <-timeout:
			stop(fmt.Errorf("reached the time limit of %v%s", s.limit, s.advice))
		case <-ctx.Done():
		}
		for received := range signals {
			if time.Since(first) > echo && !repeats(received) && (!s.saving || received == os.Interrupt) {
				dieOf(received)
			}
		}
	}()
	return ctx, stop
}

// dieOf lets a shell see the signal. A background job may have inherited the order to ignore it.
func dieOf(received os.Signal) {
	const signalled = 128
	signal.Reset(received)
	if self, err := os.FindProcess(os.Getpid()); err == nil && self.Signal(received) == nil {
		time.Sleep(echo / 2)
	}
	number, _ := received.(syscall.Signal)
	os.Exit(signalled + int(number))
}

// begin starts the clock, the printer and the guard, and returns the run's context.
func (r *run) begin(ctx context.Context) (_ context.Context, end func()) {
	ctx, stop := stops{r.time, r.timeAdvice(), r.journalDir != ""}.watch(ctx)
	r.start, r.out = time.Now(), newPrinter(os.Stdout, r.quiet, stop)
	given := r.memory
	limit := func() memlimit.Bytes { return given }
	if given == 0 {
		limit = machine.DefaultLimit()
	}
	r.limiter = memlimit.New(memlimit.System{
		Limit: limit, Used: machine.Resident, Collect: debug.FreeOSMemory, Stop: stop,
		Tell: func(step string) { complain("warning", step) },
	})
	g, memory := &watchdog{out: r.out, cause: func() error { return context.Cause(ctx) }}, r.limiter
	g.running, g.ended = context.WithCancel(context.Background())
	g.watchMemory = sync.OnceFunc(func() {
		go func() {
			if memory.Watch(g.running) {
				g.step(true)
			}
		}()
	})
	context.AfterFunc(ctx, g.await)
	r.watchdog = g
	return ctx, g.dismiss
}

// errTickLimit is the cause of work that has used the ticks it was allowed.
var errTickLimit = errors.New("reached the tick limit")

// metered is for work on one goroutine. It returns a meter that stops at --ticks or when ctx
// ends, and a context that then has the cause.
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
