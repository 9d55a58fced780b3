// Package memlimit keeps a process within a memory limit. Running out would end a long run with nothing, and take other
// people's programs with it. So speed is given up first, in steps: fewer workers start, they keep fewer learnt clauses,
// they retire one by one, and only then is the run stopped.
//
// The first step goes by an estimate. The others go by what the system says is in use.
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

// A System is what a Ration works with. Any goroutine may call its functions.
type System struct {
	// Limit may change from call to call, as other processes take memory or free it.
	Limit, Used func() Bytes
	// Collect returns once garbage has gone back to the system.
	Collect func()
	// Tell is given a sentence about each step that costs a worker.
	Tell func(string)
	// Stop ends the run.
	Stop func(error)
}

// A Limiter is safe for concurrent use. A nil one has no limit.
type Limiter struct {
	system   System
	limit    atomic.Int64
	squeezes atomic.Int64
	// collecting counts the collections under way, and leaving the workers that were told to retire and still hold
	// their memory.
	collecting, leaving atomic.Int64
	// owed says that a worker was to retire while none was running.
	owed atomic.Bool

	// mutex guards crew, which retires from its end.
	mutex sync.Mutex
	crew  []*member
}

type member struct{ retire context.CancelCauseFunc }

// New returns a Ration that does nothing by itself until it is Watched.
func New(system System) *Limiter {
	r := &Limiter{system: system}
	r.limit.Store(int64(system.Limit()))
	return r
}

// Limit is the most that may be in use.
func (r *Limiter) Limit() Bytes {
	if r == nil {
		return Endless
	}
	return Bytes(r.limit.Load())
}

// A Need estimates the memory of a solve.
type Need struct {
	// Shared is needed once, and Each by every worker at its peak. No worker can begin with under Least.
	Shared, Each, Least Bytes
}

// Admit returns how many of the workers may start, which is at least one. If that one cannot fit, the run is stopped
// first.
func (r *Limiter) Admit(wanted int, need Need) int {
	if r == nil {
		return wanted
	}
	limit := r.Limit()
	if need.Least > limit {
		r.system.Stop(fmt.Errorf("%w of %v: the formula needs over %v", ErrExhausted, limit, need.Least))
		return 1
	}
	fit := max(1, (limit.percent(tight)-need.Shared)/max(1, need.Each))
	if fit >= Bytes(wanted) {
		return wanted
	}
	r.system.Tell(fmt.Sprintf("starting %d of %d threads: each needs about %v, and the memory limit is %v", fit, wanted, need.Each, limit))
	return int(fit)
}

// AdmitMore is Admit for threads whose needs come on top of what is in use.
func (r *Limiter) AdmitMore(wanted int, each Bytes) int {
	if r == nil || wanted == 1 {
		return wanted
	}
	return r.Admit(wanted, Need{Shared: r.system.Used(), Each: each})
}

// Affords reports whether so much more would cost no worker. Work that can be done without asks first.
func (r *Limiter) Affords(more Bytes) bool {
	return r == nil || r.system.Used()+more < r.Limit().percent(short)
}

// ForcedReductions counts how often the workers were asked to keep fewer clauses.
func (r *Limiter) ForcedReductions() int64 {
	if r == nil {
		return 0
	}
	return r.squeezes.Load()
}

// ForceReduction asks once more.
func (r *Limiter) ForceReduction() { r.squeezes.Inc() }

// Register adds a worker that can be spared. Its context ends with the cause ErrRetired if it is to go. The worker must
// call leave when it stops, and if that was the cause, drop its memory first.
func (r *Limiter) Register(ctx context.Context) (_ context.Context, leave func()) {
	if r == nil {
		return ctx, func() {}
	}
	ctx, cancel := context.WithCancelCause(ctx)
	m := &member{cancel}
	r.mutex.Lock()
	defer r.mutex.Unlock()
	r.crew = append(r.crew, m)
	return ctx, func() {
		r.mutex.Lock()
		at := slices.Index(r.crew, m)
		if at >= 0 {
			r.crew = slices.Delete(r.crew, at, at+1)
		}
		r.mutex.Unlock()
		cancel(nil)
		if at < 0 {
			r.system.Collect()
			r.leaving.Dec()
		}
	}
}

// Retire tells the worker that was enlisted last to go, and reports false if there is none.
func (r *Limiter) Retire() bool {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	last := len(r.crew) - 1
	r.owed.Store(last < 0)
	if last < 0 {
		return false
	}
	r.leaving.Inc()
	r.crew[last].retire(ErrRetired)
	r.crew = r.crew[:last]
	return true
}

// TakePendingRetirement reports, once, that a worker was to retire while none was running. Their owner should then drop
// one.
func (r *Limiter) TakePendingRetirement() bool {
	return r != nil && r.owed.Load() && r.owed.Swap(false)
}

// Retired reports whether an enlisted worker is to go.
func Retired(ctx context.Context) bool { return errors.Is(context.Cause(ctx), ErrRetired) }
