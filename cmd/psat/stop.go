package main

import (
	"context"
	"fmt"
	"os"
	"os/signal"
	"runtime/debug"
	"syscall"
	"time"

	"github.com/psat-solver/psat/internal/ration"
)

// This file ends a run early: at the time limit, at the memory limit, or on a signal.

const (
	// grace is how long work that was told to stop has to do so in good order. Some steps pass
	// over a whole formula without a pause, and a write may block for ever.
	grace = 200 * time.Millisecond
	// echo is the time in which a second signal counts as the same. timeout(1) sends
	// one to the process, and one to its group.
	echo = 100 * time.Millisecond
)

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
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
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
			if time.Since(first) > echo && (!s.saving || received == os.Interrupt) {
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

// begin starts the clock, the printer and the watch on memory, and returns the run's context.
func (r *run) begin(ctx context.Context) (_ context.Context, end func()) {
	running, ended := context.WithCancel(ctx)
	ctx, stop := stops{r.time, r.timeAdvice(), r.journalDir != ""}.watch(ctx)
	r.start, r.out = time.Now(), newPrinter(os.Stdout, r.quiet, stop)
	limit := ration.Available
	if given := r.memory; given > 0 {
		limit = func() ration.Bytes { return given }
	}
	r.ration = ration.New(ration.System{
		Limit: limit, Used: ration.Resident, Collect: debug.FreeOSMemory, Stop: stop,
		Tell: func(step string) { complain("warning", step) },
	})
	r.guard = &guard{out: r.out, cause: func() error { return context.Cause(ctx) }}
	guard, memory := r.guard, r.ration
	go func() {
		if memory.Watch(running) {
			guard.step(running, true)
		}
	}()
	context.AfterFunc(ctx, func() { guard.await(running) })
	return ctx, func() {
		r.out.mutex.Lock()
		defer r.out.mutex.Unlock()
		ended()
	}
}

// A lastWord prints what a command would if it had stopped by itself. It runs beside the
// work, so it may read only what that no longer changes.
type lastWord func(out *printer) (exitCode, error)

// A guard ends the process when stopped work overstays its grace, or overruns the memory.
type guard struct {
	out   *printer
	cause func() error
	// word is guarded by the printer's mutex. It is nil while the work has something to save.
	word lastWord
}

// expect sets the last word. It never returns if the guard has begun to say the one before.
func (g *guard) expect(word lastWord) {
	g.out.mutex.Lock()
	defer g.out.mutex.Unlock()
	g.word = word
}

// await is for the time from a stop until the run ends.
func (g *guard) await(running context.Context) {
	const noticeAfter = 2
	for graces := 1; running.Err() == nil; graces++ {
		time.Sleep(grace)
		if g.step(running, false); graces == noticeAfter && running.Err() == nil {
			complain("stopping", g.cause().Error()+"; finishing the output, unless interrupted")
		}
	}
}

// step returns only if the run has ended, or if it has no last word and memory to go on with.
func (g *guard) step(running context.Context, overrun bool) {
	g.out.mutex.Lock()
	defer g.out.mutex.Unlock()
	switch {
	case running.Err() != nil:
	case g.word != nil:
		_ = g.out.flush()
		exit(g.word(newPrinter(os.Stdout, g.out.quiet, func(error) {})))
	case overrun:
		exit(exitError, fmt.Errorf("%w, with no room left to finish", g.cause()))
	}
}
