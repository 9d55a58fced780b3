package memlimit

import (
	"context"
	"fmt"
	"runtime"
	"time"
)

// The steps begin at these percentages of the limit.
const (
	// From tight on, garbage is collected and workers are squeezed, after each rise by step.
	tight, step = 80, 2
	// From short on, workers retire, each when the last has gone. From urgent on, none waits for that.
	short, urgent = 90, 96
	// At overrun, there is no time left to wait for any of this.
	overrun = 105
)

// LimitWithin returns the limit whose overrun still fits into so much memory.
func LimitWithin(most Bytes) Bytes { return most / overrun * 100 }

// A watcher has what one look at the memory passes on to the next.
type watcher struct {
	*Limiter
	// low is the least in use since the last squeeze.
	low Bytes
	// asked is when the limit was last brought up to date.
	asked   time.Time
	stopped bool
}

// Watch takes the steps as memory fills, until ctx ends. It reports true, at once, if the limit is overrun all the
// same. The run is stopped by then, and only ending the process can help.
func (r *Limiter) Watch(ctx context.Context) (isOverrun bool) {
	w := watcher{Limiter: r}
	for {
		used := r.system.Used()
		if w.look(used) {
			return true
		}
		select {
		case <-ctx.Done():
			return false
		case <-time.After(pause(r.Limit().percent(short) - used)):
		}
	}
}

// pause is too short for all cores to fill the room that is left.
func pause(room Bytes) time.Duration {
	const perCoreAndMillisecond, shortest, longest = 4 * MiB, 2, 500
	milliseconds := room / perCoreAndMillisecond / Bytes(runtime.GOMAXPROCS(0))
	return time.Duration(min(max(milliseconds, shortest), longest)) * time.Millisecond
}

func (w *watcher) look(used Bytes) (isOverrun bool) {
	w.updateLimit()
	limit := w.Limit()
	w.low = min(w.low, used)
	if used >= limit.percent(tight) && used >= w.low+limit.percent(step) {
		w.relieve(used)
	}
	// What is under way may free enough.
	settled := w.collecting.Load() == 0 && w.leaving.Load() == 0
	switch {
	case used >= limit.percent(overrun):
		w.stop()
		return true
	case used < limit.percent(short), used < limit.percent(urgent) && !settled:
	case w.Retire():
		w.system.Tell(fmt.Sprintf("retiring a worker: %v is in use, and the memory limit is %v", used, limit))
	case used >= limit && settled:
		w.stop()
	}
	return false
}

// updateLimit asks no more often than is cheap, since the default limit takes several files to read.
func (w *watcher) updateLimit() {
	const shortestGap = 10 * time.Millisecond
	if time.Since(w.asked) >= shortestGap {
		w.asked = time.Now()
		w.limit.Store(int64(w.system.Limit()))
	}
}

func (w *watcher) relieve(used Bytes) {
	w.low = used
	w.ForceReduction()
	if w.collecting.CompareAndSwap(0, 1) {
		go func() {
			defer w.collecting.Dec()
			w.system.Collect()
		}()
	}
}

func (w *watcher) stop() {
	if !w.stopped {
		w.stopped = true
		w.system.Stop(fmt.Errorf("%w of %v", ErrExhausted, w.Limit()))
	}
}
