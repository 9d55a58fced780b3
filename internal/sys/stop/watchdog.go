package stop

import (
	"context"
	"sync"
	"time"
)

// Grace is how long work has to stop by itself after it is told to. Some steps pass over a whole formula without
// checking for a stop, and a write may block for ever.
const Grace = 200 * time.Millisecond

// A Fallback prints what a command would print if it had stopped by itself, and ends the process. It runs concurrently
// with the work, so it may read only what the work no longer changes. fault, unless nil, makes the stop an error.
type Fallback func(fault error)

// A Watchdog ends the process when work that was told to stop takes longer than Grace, or overruns the memory limit.
// The watchdog and the work share the output's lock, so only one of them prints the end of the output.
type Watchdog struct {
	output sync.Locker
	// Running ends when the watchdog is dismissed.
	Running context.Context
	dismiss context.CancelFunc

	// The lock guards the rest. fallback is nil for a command that has none.
	fallback Fallback
	// saving says that the work has state to save, and may take as long as it needs.
	saving bool
	// fault, unless nil, returns an error if the input that is being read has caused the stop.
	fault func() error
}

// NewWatchdog returns a watchdog that starts counting when ctx ends. It calls slow once if the work then takes long to
// finish.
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

// SetFallback sets the fallback. Like Dismiss, it never returns if the watchdog has begun to run a fallback.
func (w *Watchdog) SetFallback(fallback Fallback, saving bool) {
	w.output.Lock()
	defer w.output.Unlock()
	w.fallback, w.saving = fallback, saving
}

// SetFault sets the function that gives a fallback its fault.
func (w *Watchdog) SetFault(fault func() error) {
	w.output.Lock()
	defer w.output.Unlock()
	w.fault = fault
}

// Dismiss turns the watchdog off. A command must call it before printing what its fallback would print.
func (w *Watchdog) Dismiss() { w.Print(func() Fallback { return nil }) }

// Print runs a function that prints part of the output and returns the next fallback. The watchdog cannot fire between
// those two steps. A nil fallback dismisses the watchdog.
func (w *Watchdog) Print(part func() Fallback) {
	w.output.Lock()
	defer w.output.Unlock()
	w.fallback = part()
	if w.fallback == nil {
		w.dismiss()
	}
}

// Fire runs the fallback, unless the work is saving its state. overrun is nil unless the memory limit is overrun. In
// that case Fire does not wait for the saving, and if there is no fallback it calls overrun to end the process.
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
