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
	"github.com/psat-solver/psat/internal/sys/cores"
	"github.com/psat-solver/psat/internal/sys/mem"
	"github.com/psat-solver/psat/internal/sys/memlimit"
	"github.com/psat-solver/psat/worker"
)

// race runs the workers until the first answers. An error in any of them outranks an answer. The first of them has the
// caller's goroutine.
func (s *Solver) race(ctx context.Context, call worker.Call) (worker.Result, error) {
	firstCall := call
	if result, over, err := s.tryAlone(ctx, &firstCall); over {
		return result, err
	}
	s.setWorkers(s.threads)
	s.joinTree(call)
	if s.incremental() {
		// A round pays in later calls. If answers cut it short, it might start over in every one.
		firstCall.Rounds = ctx
	}

	ctx, cancel := context.WithCancel(ctx)
	group, ctx := errgroup.WithContext(ctx)
	// A listener might not return.
	defer func() { cancel(); _ = group.Wait() }()
	results, first := make([]worker.Result, len(s.workers)), atomic.NewInt32(worker.NoWinner)
	work := func(ctx context.Context, i int, call worker.Call) (err error) {
		results[i], err = s.run(ctx, i, call)
		// Workers with clocks stop by themselves, at a time that repeats.
		won := results[i].Verdict != cnf.Unknown && first.CompareAndSwap(worker.NoWinner, int32(i))
		if err != nil || s.group == nil && (won || s.config.Cubing.Only && !results[i].Retired) {
			cancel()
		}
		return err
	}
	s.startClocks(len(s.workers))
	call.Listener = worker.Listener{}
	var spared []context.Context
	for i := 1; i < len(s.workers); i++ {
		own, leave := s.config.Memory.Register(ctx)
		spared = append(spared, own)
		group.Go(func() error {
			defer leave()
			return work(own, i, call)
		})
	}
	err := work(ctx, 0, firstCall)
	err = cmp.Or(err, group.Wait())
	if first := slices.IndexFunc(spared, memlimit.Retired); first >= 0 {
		s.retired = len(spared) - first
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

// startClocks begins a race of the first so many workers, if they have clocks.
func (s *Solver) startClocks(workers int) {
	if s.group != nil {
		s.group.Start(s.clocks[:workers])
	}
}

// tryAlone gives the first worker a head start, and leaves in the call what it has left to do. Most calls are easy, and
// would be over before the others had loaded the formula.
//
// If the input may grow there are many calls, so the head start lasts until there have been some conflicts, and nothing
// in it passes over the formula. Otherwise a large formula has none: all workers load side by side.
func (s *Solver) tryAlone(ctx context.Context, call *worker.Call) (result worker.Result, over bool, err error) {
	tuning := s.config.Tuning.Workers
	ticks := worker.HeadStart(tuning, s.start.Formula)
	switch {
	case len(s.config.Mix) > 0 || !s.incremental() && s.threads == 1:
		return result, false, nil
	case s.incremental() && s.resumesTree(*call):
		return result, false, nil
	case s.incremental():
		s.dropTree()
		before, brief := s.workers[0].Report().Ticks, *call
		brief.SearchOnly, brief.Conflicts = true, effort.AtMost(call.Conflicts.Cap(tuning.EasyConflicts))
		result, over, err = s.runAlone(ctx, brief, call)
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
	brief := *call
	brief.SearchOnly, brief.Ticks = s.incremental(), effort.AtMost(call.Ticks.Cap(ticks))
	return s.runAlone(ctx, brief, call)
}

func (s *Solver) runAlone(ctx context.Context, brief worker.Call, rest *worker.Call) (result worker.Result, over bool, err error) {
	before := s.workers[0].Report()
	s.startClocks(1)
	result, err = s.run(ctx, 0, brief)
	if err != nil || result.Verdict != cnf.Unknown {
		return result, true, err
	}
	after := s.workers[0].Report()
	rest.Conflicts, rest.Ticks, rest.Phases = rest.Conflicts.Less(after.Conflicts-before.Conflicts), rest.Ticks.Less(after.Ticks-before.Ticks), nil
	return worker.NoAnswer(), brief.SearchOnly && (ctx.Err() != nil || rest.Conflicts.Reached() || rest.Ticks.Reached()), nil
}

// run runs one worker, and turns its panic into an error.
func (s *Solver) run(ctx context.Context, index int, call worker.Call) (result worker.Result, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			if limit, ok := cause.(error); ok && errors.Is(limit, mem.ErrTooLarge) {
				err = limit
			} else {
				err = fmt.Errorf("internal error in worker %d: %v\n%s", index, cause, debug.Stack())
			}
		}
	}()
	if pins := s.config.Pins; len(pins) > 0 {
		release, err := cores.Pin(pins[index%len(pins)])
		if err != nil {
			return result, err
		}
		defer release()
	}
	result, err = s.workers[index].Run(ctx, call)
	result.Winner = index
	return result, err
}
