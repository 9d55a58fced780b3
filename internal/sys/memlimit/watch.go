package memlimit

import (
	"context"
	"fmt"
	"runtime"
	"time"
)

// The steps begin at these percentages of the limit.
const (
	// From reducePercent on, each rise by stepPercent starts a garbage collection and a forced reduction.
	reducePercent, stepPercent = 80, 2
	// From retirePercent on, workers retire, each once the previous one has gone. From urgentPercent on, they do not
	// wait.
	retirePercent, urgentPercent = 90, 96
	// At overrunPercent, there is no time left to wait for any of these steps.
	overrunPercent = 105
)

// LimitWithin returns the highest limit that can be overrun without using more than the available memory.
func LimitWithin(available Bytes) Bytes { return available / overrunPercent * 100 }

// A watcher holds the state that Watch keeps between polls.
type watcher struct {
	*Limiter
	// low is the lowest use since the last forced reduction.
	low Bytes
	// asked is when the limit was last brought up to date.
	asked   time.Time
	stopped bool
}

// Watch takes the steps as memory fills, until ctx ends. It reports true, at once, if the limit is overrun all the
// same. The run is stopped by then, and only ending the process can help.
func (l *Limiter) Watch(ctx context.Context) (isOverrun bool) {
	w := watcher{Limiter: l}
	for {
		used := l.system.Used()
		if w.poll(used) {
			return true
		}
		select {
		case <-ctx.Done():
			return false
		case <-time.After(pause(l.Limit().percent(retirePercent) - used)):
		}
	}
}

// pause returns the time until the next poll, which is too short for all cores together to fill the room that is left.
func pause(room Bytes) time.Duration {
	const perCoreAndMillisecond, shortest, longest = 4 * MiB, 2, 500
	milliseconds := room / perCoreAndMillisecond / Bytes(runtime.GOMAXPROCS(0))
	return time.Duration(min(max(milliseconds, shortest), longest)) * time.Millisecond
}

func (w *watcher) poll(used Bytes) (isOverrun bool) {
	w.updateLimit(used)
	limit := w.Limit()
	w.low = min(w.low, used)
	if used >= limit.percent(reducePercent) && used >= w.low+limit.percent(stepPercent) {
		w.reduceAndCollect(used)
	}
	// A collection or a retirement that is under way may yet free enough.
	idle := w.collecting.Load() == 0 && w.leaving.Load() == 0
	switch {
	case used >= limit.percent(overrunPercent):
		w.stop()
		return true
	case used < limit.percent(retirePercent), used < limit.percent(urgentPercent) && !idle:
		return false
	}
	if w.Retire() {
		w.system.Warn(fmt.Sprintf("retiring a worker: %v is in use, and the memory limit is %v", used, limit))
	} else if used >= limit && idle {
		w.stop()
	}
	return false
}

// updateLimit does not ask at every poll, since the default limit takes several files to read. But no run is
// stopped by a limit that may have risen since.
func (w *watcher) updateLimit(used Bytes) {
	const shortestGap = 10 * time.Millisecond
	if time.Since(w.asked) >= shortestGap || used >= w.Limit() {
		w.asked = time.Now()
		w.limit.Store(int64(w.system.Limit()))
	}
}

func (w *watcher) reduceAndCollect(used Bytes) {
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
