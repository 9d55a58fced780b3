// Package memlimit keeps a process within a memory limit. Running out of memory would end a long run with no result,
// and could kill other people's programs too. So speed is given up first, in steps: fewer workers start, forced
// reductions drop learnt clauses, workers retire one by one, and only then is the run stopped.
//
// The first step goes by an estimate, and the others by the memory in use. The package reaches the operating system and
// the run only through a System.
package memlimit

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"

	"go.uber.org/atomic"
)

// ErrExhausted is in the cause of a run that was stopped for want of memory.
var ErrExhausted = errors.New("reached the memory limit")

// ErrRetired is the cause that ends a worker's context when it must give back its memory.
var ErrRetired = errors.New("retired to save memory")

// A System connects a Limiter to the machine and the run. Any goroutine may call its functions.
type System struct {
	// Limit may change from call to call, as other processes take memory or free it.
	Limit, Used func() Bytes
	// Collect returns once garbage has gone back to the system.
	Collect func()
	// Warn is given a sentence about each step that costs a worker.
	Warn func(string)
	// Stop ends the run.
	Stop func(error)
}

// A Limiter is safe for concurrent use. A nil one has no limit.
type Limiter struct {
	system           System
	limit            atomic.Int64
	forcedReductions atomic.Int64
	// collecting counts the collections under way, and leaving the workers that were told to retire and still hold
	// their memory.
	collecting, leaving atomic.Int64
	// retirementPending says that a worker was to retire while none was running.
	retirementPending atomic.Bool

	// mutex guards workers. The last worker retires first.
	mutex   sync.Mutex
	workers []*registration
}

type registration struct{ retire context.CancelCauseFunc }

// New returns a Limiter, which takes no step by itself until Watch is called.
func New(system System) *Limiter {
	l := &Limiter{system: system}
	l.limit.Store(int64(system.Limit()))
	return l
}

// Limit is the most that may be in use.
func (l *Limiter) Limit() Bytes {
	if l == nil {
		return Unlimited
	}
	return Bytes(l.limit.Load())
}

// A Need estimates the memory of a solve.
type Need struct {
	// Shared is needed once, and Each by every worker at its peak. Min is the minimum for even one worker to start.
	Shared, Each, Min Bytes
}

// Admit returns how many of the wanted workers may start, which is at least one. If not even one fits, Admit also stops
// the run.
func (l *Limiter) Admit(wanted int, need Need) int {
	if l == nil {
		return wanted
	}
	limit := l.Limit()
	if need.Min > limit {
		l.system.Stop(fmt.Errorf("%w of %v: the formula needs over %v", ErrExhausted, limit, need.Min))
		return 1
	}
	fit := max(1, (limit.percent(reducePercent)-need.Shared)/max(1, need.Each))
	if fit >= Bytes(wanted) {
		return wanted
	}
	l.system.Warn(fmt.Sprintf("starting %d of %d threads: each needs about %v, and the memory limit is %v", fit, wanted, need.Each, limit))
	return int(fit)
}

// AdmitMore is Admit for threads whose needs come on top of what is in use.
func (l *Limiter) AdmitMore(wanted int, each Bytes) int {
	if l == nil || wanted == 1 {
		return wanted
	}
	return l.Admit(wanted, Need{Shared: l.system.Used(), Each: each})
}

// Affords reports whether using more bytes would make no worker retire. Optional work asks before it allocates.
func (l *Limiter) Affords(more Bytes) bool {
	return l == nil || l.system.Used()+more < l.Limit().percent(retirePercent)
}

// ForcedReductions counts how often the workers were asked to keep fewer clauses.
func (l *Limiter) ForcedReductions() int64 {
	if l == nil {
		return 0
	}
	return l.forcedReductions.Load()
}

// ForceReduction asks every worker to reduce its learnt clauses.
func (l *Limiter) ForceReduction() { l.forcedReductions.Inc() }

// Register adds a worker that may be retired, in which case the returned context ends with the cause ErrRetired. The
// worker must call leave when it stops. A retired worker must drop its memory first.
func (l *Limiter) Register(ctx context.Context) (_ context.Context, leave func()) {
	if l == nil {
		return ctx, func() {}
	}
	ctx, cancel := context.WithCancelCause(ctx)
	registered := &registration{cancel}
	l.mutex.Lock()
	defer l.mutex.Unlock()
	l.workers = append(l.workers, registered)
	return ctx, func() {
		l.mutex.Lock()
		at := slices.Index(l.workers, registered)
		if at >= 0 {
			l.workers = slices.Delete(l.workers, at, at+1)
		}
		l.mutex.Unlock()
		cancel(nil)
		if at < 0 {
			l.system.Collect()
			l.leaving.Dec()
		}
	}
}

// Retire retires the worker that was registered last, and reports false if there is none.
func (l *Limiter) Retire() bool {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	last := len(l.workers) - 1
	l.retirementPending.Store(last < 0)
	if last < 0 {
		return false
	}
	l.leaving.Inc()
	l.workers[last].retire(ErrRetired)
	l.workers = l.workers[:last]
	return true
}

// TakePendingRetirement reports, once, that a worker was to retire while none was running. The owner of the idle
// workers should then drop one of them.
func (l *Limiter) TakePendingRetirement() bool {
	return l != nil && l.retirementPending.Load() && l.retirementPending.Swap(false)
}

// Retired reports whether ctx, which came from Register, has ended because its worker must retire.
func Retired(ctx context.Context) bool { return errors.Is(context.Cause(ctx), ErrRetired) }

// Bytes is an amount of memory.
type Bytes int64

// The units are powers of 1,024.
const (
	MiB Bytes = 1 << 20
	GiB Bytes = 1 << 30
	// Unlimited is above any machine's memory, and far from overflowing.
	Unlimited Bytes = 1 << 60
)

// String gives up to four digits, in a form that --memory reads.
func (b Bytes) String() string {
	amount, units := float64(b), "BKMGTPE"
	for amount >= 1024 {
		amount /= 1024
		units = units[1:]
	}
	return fmt.Sprintf("%.4g%c", amount, units[0])
}

func (b Bytes) percent(n Bytes) Bytes { return b / 100 * n }
