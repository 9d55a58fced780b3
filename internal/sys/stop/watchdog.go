package stop

import (
	"context"
	"sync"
	"time"
)

// Grace is how long work that was told to stop has to do so in good order. Some steps pass over a whole formula without
// a pause, and a write may block for ever.
const Grace = 200 * time.Millisecond

// A Fallback prints what a command would if it had stopped by itself, and ends the process. It runs beside the work, so
// it may read only what that no longer changes. fault, unless nil, makes the stop an error.
type Fallback func(fault error)

// A Watchdog ends the process when stopped work overstays its grace, or overruns the memory. It takes turns with the
// work by the lock of the output, so only one of the two ends that.
type Watchdog struct {
	output sync.Locker
	// Running ends when the watchdog is dismissed.
	Running context.Context
	dismiss context.CancelFunc

	// The lock guards the rest. fallback is nil for a command that has none.
	fallback Fallback
	// saving says that the work has something to save, and gets as long as that takes.
	saving bool
	// fault, unless nil, says whether the stop is the fault of the input that is being read.
	fault func() error
}

// NewWatchdog returns one that wakes when ctx ends. It calls slow once if the work then takes long to finish.
func NewWatchdog(ctx context.Context, output sync.Locker, slow func()) *Watchdog {
	const slowAfter = 2
	w := &Watchdog{output: output}
	w.Running, w.dismiss = context.WithCancel(context.Background())
	context.AfterFunc(ctx, func() {
		for graces := 1; w.Running.Err() == nil; graces++ {
			time.Sleep(Grace)
			w.Fire(nil)
			if graces == slowAfter && w.Running.Err() == nil {
				slow()
			}
		}
	})
	return w
}

// Expect sets the fallback. Like Dismiss, it never returns if the watchdog has begun to run one.
func (w *Watchdog) Expect(fallback Fallback, saving bool) {
	w.output.Lock()
	defer w.output.Unlock()
	w.fallback, w.saving = fallback, saving
}

// Suspect sets the function that gives a fallback its fault.
func (w *Watchdog) Suspect(fault func() error) {
	w.output.Lock()
	defer w.output.Unlock()
	w.fault = fault
}

// Dismiss must come before a command prints the end that its fallback stands for.
func (w *Watchdog) Dismiss() { w.Print(func() Fallback { return nil }) }

// Print runs a function that prints part of the output. The watchdog cannot come between that and the new fallback,
// which the function returns. nil dismisses the watchdog.
func (w *Watchdog) Print(part func() Fallback) {
	w.output.Lock()
	defer w.output.Unlock()
	w.fallback = part()
	if w.fallback == nil {
		w.dismiss()
	}
}

// Fire runs the fallback, unless the work is saving its state. If the memory is overrun, that is no excuse, and overrun
// ends the process in place of a missing fallback. It is nil otherwise.
func (w *Watchdog) Fire(overrun func()) {
	w.output.Lock()
	defer w.output.Unlock()
	switch {
	case w.Running.Err() != nil:
	case w.fallback != nil && w.fault != nil && (overrun != nil || !w.saving):
		w.fallback(w.fault())
	case w.fallback != nil && (overrun != nil || !w.saving):
		w.fallback(nil)
	case overrun != nil:
		overrun()
	}
}
