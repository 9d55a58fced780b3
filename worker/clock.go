package worker

import (
	"context"
	"time"

	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/job"
	"github.com/psat-solver/psat/internal/lookahead"
)

// A worker's time is its ticks, and those that it sat out. In a deterministic solver it
// shows that on a pace.Clock, and these are the only places where it waits. Without a
// clock they do nothing.

// A pacer is a worker's side of that.
type pacer struct {
	time, satOut effort.Ticks
	// call ends the waits. The work has its own context, which stop ends at a time that
	// repeats: once the worker has seen another's answer.
	call context.Context
	stop context.CancelFunc
}

// ticks is all the work done.
func (w *Worker) ticks() effort.Ticks {
	ticks := w.charged + w.scouted.Ticks + w.walker.ticks + w.guider.meter.Spent() + w.cuber.meter.Spent()
	if w.solver != nil {
		ticks += w.engine.Stats().Ticks + w.solver.Ticks()
	}
	return ticks
}

// now never falls, though ticks may as they pass from the engine to a simplifier.
//
// Clocks should run equally fast. So a tick of lookahead counts half, and the work on the heap
// and the slowness of simplifying are added.
func (w *Worker) now() effort.Ticks {
	ahead := w.cuber.meter.Spent()
	weighed := w.ticks() - ahead + ahead/lookahead.TicksPerTick + effort.Ticks(w.scouted.Reheaped)
	if w.solver != nil {
		weighed += effort.Ticks(w.engine.Stats().Reheaped) + w.solver.Slowness()
	}
	w.pacer.time = max(w.pacer.time, weighed+w.pacer.satOut)
	return w.pacer.time
}

func (w *Worker) period(time effort.Ticks) job.Period {
	return job.Period(time / w.spec.Tuning.PeriodTicks)
}

// rest sits out a slice.
func (w *Worker) rest() {
	w.pacer.satOut += w.spec.Tuning.PeriodTicks
	if w.spec.Clock == nil {
		time.Sleep(time.Millisecond)
	}
}

// joinRace returns the context for the work of a call.
func (w *Worker) joinRace(ctx context.Context) context.Context {
	if p := &w.pacer; w.spec.Clock != nil {
		p.satOut += max(0, w.spec.Clock.Now()-w.now())
		p.call = ctx
		ctx, p.stop = context.WithCancel(ctx)
	}
	return ctx
}

func (w *Worker) leaveRace(answered bool) {
	if w.spec.Clock != nil {
		w.pacer.stop()
		w.spec.Clock.Leave(answered)
	}
}

// keepPace must come before anything is given to the others, and often besides.
func (w *Worker) keepPace() {
	if w.spec.Clock != nil {
		phase := w.ledger.phase
		w.enter(job.Waiting)
		if !w.spec.Clock.Advance(w.pacer.call, w.now(), w.cuber.due) {
			w.pacer.stop()
		}
		w.enter(phase)
	}
}

// goesOn is for the pauses of long work that has nothing to give out.
func (w *Worker) goesOn(ctx context.Context) bool {
	w.keepPace()
	w.tell()
	return ctx.Err() == nil
}

// putsOff reports whether the engine goes on with its cube unasked, to spare a wait for a turn.
func (w *Worker) putsOff(outcome job.Outcome) bool {
	return w.spec.Clock != nil && w.cuber.task.Action == job.Conquer && outcome.Verdict == lookahead.Unknown &&
		w.cuber.unreported < w.spec.Tuning.Delay.Least/2
}

// takeTurn reports false if the worker is not yet due at the cube tree.
func (w *Worker) takeTurn() bool {
	if w.spec.Clock == nil {
		return w.now() >= w.cuber.due
	}
	if w.spec.Clock.Now() < w.cuber.due {
		return false
	}
	phase := w.ledger.phase
	w.enter(job.Waiting)
	w.spec.Clock.Turn(w.pacer.call)
	w.enter(phase)
	return true
}

// sees reports whether the worker may take what another gave out at a time.
func (w *Worker) sees(time effort.Ticks) bool {
	return w.spec.Clock == nil || time < w.spec.Clock.Horizon()
}

// seenPeriods bounds the periods of which it sees all.
func (w *Worker) seenPeriods() effort.Limit[job.Period] {
	if w.spec.Clock == nil {
		return effort.Limit[job.Period]{}
	}
	return effort.AtMost(w.period(w.spec.Clock.Horizon()) - 1)
}
