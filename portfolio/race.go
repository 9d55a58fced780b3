package portfolio

import (
	"context"
	"errors"
	"fmt"
	"runtime/debug"

	"go.uber.org/atomic"
	"golang.org/x/sync/errgroup"

	"github.com/psat-solver/psat/internal/cdcl"
	"github.com/psat-solver/psat/internal/cores"
	"github.com/psat-solver/psat/internal/job"
)

// race runs the workers until the first answers. An error in any of them
// outranks an answer.
func (s *Solver) race(ctx context.Context, call job.Call) (job.Result, error) {
	firstCall := call
	if ticks := s.headStart(); ticks > 0 {
		before, brief := s.workers[0].Report(), call
		brief.Ticks = job.AtMost(call.Ticks.Cap(ticks))
		s.startClocks(1)
		if result, err := s.run(ctx, 0, brief); err != nil || result.Answer != job.Unknown {
			return result, err
		}
		after := s.workers[0].Report()
		firstCall.Conflicts = call.Conflicts.Less(after.Conflicts - before.Conflicts)
		firstCall.Ticks = call.Ticks.Less(after.Ticks - before.Ticks)
	}

	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	group, ctx := errgroup.WithContext(ctx)
	results, first := make([]job.Result, len(s.workers)), atomic.NewInt32(job.NoWinner)
	s.startClocks(len(s.workers))
	for i := range s.workers {
		own := call
		if i == 0 {
			own = firstCall
		}
		group.Go(func() (err error) {
			results[i], err = s.run(ctx, i, own)
			// Workers with clocks stop by themselves, at a time that repeats.
			if results[i].Answer != job.Unknown && s.pace == nil && first.CompareAndSwap(job.NoWinner, int32(i)) {
				cancel()
			}
			return err
		})
	}
	err := group.Wait()
	winner, answered := int(first.Load()), first.Load() != job.NoWinner
	if s.pace != nil {
		winner, answered = s.pace.Winner()
	}
	if !answered {
		return job.Result{Winner: job.NoWinner}, err
	}
	return results[winner], err
}

// startClocks begins a race of the first so many workers, if they have clocks.
func (s *Solver) startClocks(workers int) {
	if s.pace != nil {
		s.pace.Start(s.clocks[:workers])
	}
}

// headStart is how long the first worker tries alone, on the caller's goroutine.
// Most calls are easy, and would be over before the others had loaded the
// formula. On a large formula all workers load side by side.
func (s *Solver) headStart() cdcl.Ticks {
	if len(s.settings.Mix) > 0 || len(s.workers) == 1 {
		return 0
	}
	return s.settings.Tuning.HeadStart(s.start.Formula)
}

// run runs one worker, and turns its panic into an error.
func (s *Solver) run(ctx context.Context, index int, call job.Call) (result job.Result, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			if limit, ok := cause.(error); ok && errors.Is(limit, cdcl.ErrTooLarge) {
				err = limit
			} else {
				err = fmt.Errorf("internal error in worker %d: %v\n%s", index, cause, debug.Stack())
			}
		}
	}()
	if pins := s.settings.Pins; len(pins) > 0 {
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
