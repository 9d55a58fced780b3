package portfolio

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime/debug"
	"slices"

	"go.uber.org/atomic"
	"golang.org/x/sync/errgroup"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/propagator"
	"github.com/psat-solver/psat/internal/sys/cores"
	"github.com/psat-solver/psat/internal/sys/mem"
	"github.com/psat-solver/psat/internal/sys/memlimit"
	"github.com/psat-solver/psat/worker"
)

// conclude is race, and has any checker confirm a refutation.
func (s *Solver) conclude(ctx context.Context, call worker.Call) (worker.Result, error) {
	result, err := s.race(ctx, call)
	return result, cmp.Or(err, s.confirm(result))
}

func (s *Solver) confirm(result worker.Result) error {
	if result.Verdict != cnf.Unsatisfiable || !s.config.Proof.Checked() {
		return nil
	}
	return s.config.Proof.Conclude(cnf.Negated(result.Core))
}

// race runs the workers until one answers. An error in any worker outranks an answer. Worker 0 runs on the caller's
// goroutine.
func (s *Solver) race(ctx context.Context, call worker.Call) (worker.Result, error) {
	firstCall := call
	result, over, err := s.tryAlone(ctx, &firstCall)
	if over {
		return result, err
	}
	s.setWorkers(s.threads)
	s.joinTree(call)
	if s.incremental() {
		// An inprocessing round pays off in later calls. If answers cut it short, it might start over in every call.
		firstCall.Rounds = ctx
	}

	ctx, cancel := context.WithCancel(ctx)
	group, ctx := errgroup.WithContext(ctx)
	// The other workers must end even if a listener never returns, as after runtime.Goexit.
	defer func() { cancel(); _ = group.Wait() }()
	// An earlier turn of this call may have lost workers to the memory limit.
	running := len(s.workers) - s.retired
	results := make([]worker.Result, running)
	first := atomic.NewInt32(worker.NoWinner)
	work := func(ctx context.Context, i int, call worker.Call) (err error) {
		results[i], err = s.run(ctx, i, call)
		// In deterministic mode the workers stop by themselves, at a time on their clocks that repeats.
		won := results[i].Verdict != cnf.Unknown && first.CompareAndSwap(worker.NoWinner, int32(i))
		if err != nil || s.group == nil && (won || s.config.Cubing.Only && !results[i].Retired) {
			cancel()
		}
		return err
	}
	s.startClocks(running)
	call.Listener = worker.Listener{}
	var retirable []context.Context
	for i := 1; i < running; i++ {
		own, leave := s.config.Memory.Register(ctx)
		retirable = append(retirable, own)
		group.Go(func() error {
			defer leave()
			return work(own, i, call)
		})
	}
	err = work(ctx, 0, firstCall)
	err = cmp.Or(err, group.Wait())
	if i := slices.IndexFunc(retirable, memlimit.Retired); i >= 0 {
		s.retired += len(retirable) - i
	}
	winner, answered := int(first.Load()), first.Load() != worker.NoWinner
	if s.group != nil {
		winner, answered = s.group.Winner()
	}
	if !answered || results[winner].Verdict == cnf.Unknown {
		return worker.NoAnswer(), err
	}
	return results[winner], err
}

// startClocks starts the deterministic clocks of the first workers, if there are clocks.
func (s *Solver) startClocks(workers int) {
	if s.group != nil {
		s.group.Start(s.clocks[:workers])
	}
}

// tryAlone gives worker 0 a head start, and reduces the call's limits by what that spent. Most calls are easy, and
// would be over before the other workers had loaded the formula.
//
// An incremental solver has many calls, so its head start lasts for at least some conflicts, and only searches: nothing
// in it passes over the whole formula. Given phases get the same chance, since they may be a model that preprocessing
// would lose. Otherwise a large formula gets no head start, and all workers load side by side.
func (s *Solver) tryAlone(ctx context.Context, call *worker.Call) (result worker.Result, over bool, err error) {
	tuning := s.config.Tuning.Workers
	ticks := worker.HeadStart(tuning, s.start.Formula)
	if len(call.Phases) > 0 && !s.incremental() {
		result, over, err = s.searchBriefly(ctx, call)
		if over {
			return result, over, err
		}
	}
	switch {
	case len(s.config.Mix) > 0 || !s.incremental() && s.threads == 1:
		return result, false, nil
	case s.incremental() && s.resumesTree(*call):
		return result, false, nil
	case s.incremental():
		s.dropTree()
		before := s.workers[0].Report().Ticks
		result, over, err = s.searchBriefly(ctx, call)
		if over {
			return result, over, err
		}
		ticks = tuning.HeadStart - (s.workers[0].Report().Ticks - before)
	default:
		s.joinTree(*call)
	}
	if ticks <= 0 {
		return result, false, nil
	}
	limited := *call
	limited.SearchOnly = s.incremental()
	limited.Ticks = effort.AtMost(call.Ticks.Cap(ticks))
	return s.runAlone(ctx, limited, call)
}

// searchBriefly has worker 0 search for a few conflicts, and do nothing else.
func (s *Solver) searchBriefly(ctx context.Context, call *worker.Call) (result worker.Result, over bool, err error) {
	limited := *call
	limited.SearchOnly = true
	limited.Conflicts = effort.AtMost(call.Conflicts.Cap(s.config.Tuning.Workers.EasyConflicts))
	return s.runAlone(ctx, limited, call)
}

func (s *Solver) runAlone(ctx context.Context, limited worker.Call, rest *worker.Call) (result worker.Result, over bool, err error) {
	before := s.workers[0].Report()
	s.startClocks(1)
	result, err = s.run(ctx, 0, limited)
	if err != nil || result.Verdict != cnf.Unknown {
		return result, true, err
	}
	after := s.workers[0].Report()
	rest.Conflicts = rest.Conflicts.Minus(after.Conflicts - before.Conflicts)
	rest.Ticks = rest.Ticks.Minus(after.Ticks - before.Ticks)
	rest.Phases = nil
	return worker.NoAnswer(), limited.SearchOnly && (ctx.Err() != nil || rest.Conflicts.Reached() || rest.Ticks.Reached()), nil
}

// run runs one worker.
func (s *Solver) run(ctx context.Context, id int, call worker.Call) (result worker.Result, err error) {
	err = s.config.AsWorker(id, func() (err error) {
		result, err = s.workers[id].Run(ctx, call)
		result.Winner = id
		return err
	})
	return result, err
}

// AsWorker does a worker's work on the CPU that it is pinned to, if any, and turns its panic into an error.
func (c *Config) AsWorker(id int, work func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			switch known, _ := cause.(error); {
			case errors.Is(known, mem.ErrTooLarge) || errors.Is(known, propagator.ErrBroken):
				err = known
			case c.Propagators != nil:
				err = fmt.Errorf("%w: panic in worker %d: %v\n%s", propagator.ErrBroken, id, cause, debug.Stack())
			default:
				err = fmt.Errorf("internal error in worker %d: %v\n%s", id, cause, debug.Stack())
			}
		}
	}()
	if len(c.Pins) > 0 {
		release, err := cores.Pin(c.Pins[id%len(c.Pins)])
		if err != nil {
			return err
		}
		defer release()
	}
	return work()
}
