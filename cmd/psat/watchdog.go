package main

import (
	"context"
	"fmt"
	"os"
	"time"
)

// grace is how long work that was told to stop has to do so in good order. Some steps pass
// over a whole formula without a pause, and a write may block for ever.
const grace = 200 * time.Millisecond

// A fallbackOutput prints what a command would if it had stopped by itself. It runs beside the
// work, so it may read only what that no longer changes. fault, unless nil, makes the stop an error.
type fallbackOutput func(out *printer, fault error) (exitCode, error)

// A watchdog ends the process when stopped work overstays its grace, or overruns the memory.
type watchdog struct {
	out   *printer
	cause func() error
	// watchMemory starts that. Reading does so, by when a command has set its last word.
	watchMemory func()
	running     context.Context
	ended       context.CancelFunc

	// The printer's mutex guards the rest. fallback is nil for a command that has none.
	fallback fallbackOutput
	// saving says that the work has something to save, and gets as long as that takes.
	saving bool
	// fault, unless nil, says whether the stop is the fault of the input that is being read.
	fault func() error
}

// expect sets the last word. Like dismiss, it never returns if the guard has begun to say one.
func (g *watchdog) expect(word fallbackOutput, saving bool) {
	g.out.mutex.Lock()
	defer g.out.mutex.Unlock()
	g.fallback, g.saving = word, saving
}

func (g *watchdog) suspect(fault func() error) {
	g.out.mutex.Lock()
	defer g.out.mutex.Unlock()
	g.fault = fault
}

// dismiss must come before a command prints the end that its last word stands for.
func (g *watchdog) dismiss() {
	g.out.mutex.Lock()
	defer g.out.mutex.Unlock()
	g.ended()
}

// await is for the time from a stop until the run ends.
func (g *watchdog) await() {
	const noticeAfter = 2
	for graces := 1; g.running.Err() == nil; graces++ {
		time.Sleep(grace)
		g.step(false)
		if graces == noticeAfter && g.running.Err() == nil {
			complain("stopping", g.cause().Error()+"; finishing the output, unless interrupted")
		}
	}
}

func (g *watchdog) step(overrun bool) {
	g.out.mutex.Lock()
	defer g.out.mutex.Unlock()
	switch {
	case g.running.Err() != nil:
	case g.fallback != nil && (overrun || !g.saving):
		var fault error
		_ = g.out.flush()
		if g.fault != nil {
			fault = g.fault()
		}
		exit(g.fallback(newPrinter(os.Stdout, g.out.quiet, func(error) {}), fault))
	case overrun:
		exit(exitError, fmt.Errorf("%w, with no room left to finish", g.cause()))
	}
}
