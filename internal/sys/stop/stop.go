// Package stop ends a run early, at its time limit or on a signal.
package stop

import (
	"context"
	"fmt"
	"os"
	"os/signal"
	"syscall"
	"time"
)

// Echo is the time in which a second signal counts as the same. timeout(1) sends one to the process, and one to its
// group.
const Echo = 100 * time.Millisecond

// Triggers say what ends a run.
type Triggers struct {
	// Limit is 0 for none. Advice follows the reason that it gives.
	Limit  time.Duration
	Advice string
	// Saving says that only an interrupt may keep a stopped run from saving its state. A scheduler and its script may
	// each send SIGTERM.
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

// dieOf lets a shell see the signal. A background job may have inherited the order to ignore it.
func dieOf(received os.Signal) {
	const signalled = 128
	signal.Reset(received)
	if self, err := os.FindProcess(os.Getpid()); err == nil && self.Signal(received) == nil {
		time.Sleep(Echo / 2)
	}
	number, _ := received.(syscall.Signal)
	os.Exit(signalled + int(number))
}
