// Package stop ends a run early, at its time limit or on a signal. Its watchdog prints a fallback output if the work
// does not stop in time. It handles the process's signals, so only the command may use it.
package stop

import (
	"context"
	"fmt"
	"os"
	"os/signal"
	"syscall"
	"time"
)

// Echo is the time within which a second signal counts as a copy of the first. timeout(1) sends one signal to the
// process, and one to its process group.
const Echo = 100 * time.Millisecond

// Triggers say what ends a run.
type Triggers struct {
	// Limit is the time limit, or 0 for none. Advice is added to the message about reaching it.
	Limit  time.Duration
	Advice string
	// Saving says that a stopped run saves its state, and that only an interrupt may cut that short. A scheduler and
	// its script may each send SIGTERM.
	Saving bool
}

// Watch returns a context that ends, with the reason as its cause, at the time limit or on a signal. Any later signal
// ends the process at once.
func (s Triggers) Watch(ctx context.Context) (context.Context, context.CancelCauseFunc) {
	ctx, stop := context.WithCancelCause(ctx)
	var timeout <-chan time.Time
	if s.Limit > 0 {
		timeout = time.After(s.Limit)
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
			stop(fmt.Errorf("reached the time limit of %v%s", s.Limit, s.Advice))
		case <-ctx.Done():
		}
		for received := range signals {
			if time.Since(first) > Echo && !repeats(received) && (!s.Saving || received == os.Interrupt) {
				dieOf(received)
			}
		}
	}()
	return ctx, stop
}

// dieOf ends the process by the signal, so that a shell sees the cause. If the signal is ignored, as a background job
// may inherit, dieOf exits with the status that a shell would report.
func dieOf(received os.Signal) {
	const signalled = 128
	signal.Reset(received)
	if self, err := os.FindProcess(os.Getpid()); err == nil && self.Signal(received) == nil {
		time.Sleep(Echo / 2)
	}
	number, _ := received.(syscall.Signal)
	os.Exit(signalled + int(number))
}
