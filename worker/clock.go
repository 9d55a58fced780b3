package worker

import (
	"context"
	"runtime"
	"time"

	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/lookahead"
	"github.com/psat-solver/psat/share"
)

// The timer keeps a worker's time, in ticks. In a deterministic run the worker shows that time on its clock.Clock, and
// this file has the only places where it waits for others. Without a clock they do nothing.
type timer struct {
	// charged are the ticks of work that neither the solver, local search nor lookahead counts.
	charged effort.Ticks
	// time is the last that now returned, and idle the part of it in which the worker did nothing.
	time, idle effort.Ticks
	// synced is the time before which it has seen all that the others gave out.
	synced effort.Ticks
	// call ends the waits. The work has its own context, which stop ends at a time that repeats: once the worker has
	// seen another's answer.
	call context.Context
	stop context.CancelFunc
}

// ticks is all the work done.
func (w *Worker) ticks() effort.Ticks {
	ticks := w.timer.charged + w.walker.ticks + w.searcher.meter.Spent()
	if w.solver != nil {
		ticks += w.engine.Stats().Ticks + w.solver.Ticks()
	}
	return ticks
}

// now is the worker's time. It never falls, though ticks may as they pass from the engine to a pass.
//
// All clocks should run equally fast. So a tick of lookahead counts half, and the work on the EVSIDS heap and the
// slowness of inprocessing are added.
func (w *Worker) now() effort.Ticks {
	ahead := w.searcher.meter.Spent()
	weighed := w.ticks() - ahead + ahead/lookahead.TicksPerEngineTick
	if w.solver != nil {
		weighed += effort.Ticks(w.engine.Stats().Reheaped) + w.solver.Passes().ExtraTicks()
	}
	w.timer.time = max(w.timer.time, weighed+w.timer.idle)
	return w.timer.time
}

// metered runs work outside the solver, and charges it to the worker as it goes. pause reports whether to go on.
func (w *Worker) metered(work effort.Task, pause func() bool) {
	var meter effort.Meter
	before := w.timer.charged
	meter.Start(w.config.Tuning.Workers.Period, func() bool {
		w.timer.charged = before + meter.Spent()
		return pause()
	})
	meter.SetSync(w.syncFunction())
	work(&meter)
	w.timer.charged = before + meter.Spent()
}

// pause is for long work that has nothing to export. It reports whether to go on.
func (w *Worker) pause(ctx context.Context) bool {
	w.keepPace()
	w.notifyListener()
	return ctx.Err() == nil
}

func (w *Worker) period(time effort.Ticks) share.Period {
	return share.Period(time / w.config.Tuning.Workers.Period)
}

func (w *Worker) sitOutSlice() {
	w.timer.idle += w.config.Tuning.Workers.Period
	if w.config.Clock == nil {
		time.Sleep(time.Millisecond)
	}
}

// A yieldingContext lets other goroutines run whenever its worker looks for cancellation, which all work does about
// once a millisecond.
type yieldingContext struct{ context.Context }

func (c yieldingContext) Err() error {
	runtime.Gosched()
	return c.Context.Err()
}

// joinRace returns the context for the work of a call.
func (w *Worker) joinRace(ctx context.Context) context.Context {
	if w.config.Crowded {
		return yieldingContext{ctx}
	}
	if t := &w.timer; w.config.Clock != nil {
		t.idle += max(0, w.config.Clock.Now()-w.now())
		t.call = ctx
		ctx, t.stop = context.WithCancel(ctx)
	}
	return ctx
}

func (w *Worker) leaveRace(answered bool) {
	if w.config.Clock != nil {
		w.timer.stop()
		w.config.Clock.Leave(answered)
	}
}

// wait counts the time of a step as waiting, and then goes back to the state before.
func (w *Worker) wait(step func()) {
	state := w.profile.state
	w.enter(Waiting)
	step()
	w.enter(state)
}

// keepPace advances the clock, and waits for slower workers. It must come before anything is given to the others, and
// often besides.
func (w *Worker) keepPace() {
	if w.config.Clock != nil {
		w.wait(func() {
			if !w.config.Clock.Advance(w.timer.call, w.now(), w.searcher.reportAt) {
				w.timer.stop()
			}
		})
	}
}

// awaitTurn waits until no other worker could come to the cube tree at an earlier time.
func (w *Worker) awaitTurn() {
	if w.config.Clock != nil {
		w.wait(func() { w.config.Clock.Turn(w.timer.call) })
	}
}

// awaitAll waits until all other clocks have passed this one. keepPace must come first.
func (w *Worker) awaitAll() {
	if w.config.Clock != nil {
		w.wait(func() { w.config.Clock.AwaitAll(w.timer.call) })
		w.timer.synced = w.config.Clock.Now()
	}
}

// syncFunction is for effort.Meter.SetSync.
func (w *Worker) syncFunction() func() {
	if w.config.Clock == nil {
		return nil
	}
	return w.awaitAll
}

// sees reports whether the worker may take what another gave out at a time.
func (w *Worker) sees(time effort.Ticks) bool {
	return w.config.Clock == nil || time < max(w.config.Clock.Horizon(), w.timer.synced)
}

// seenPeriods bounds the periods of which the worker sees all.
func (w *Worker) seenPeriods() effort.Limit[share.Period] {
	if w.config.Clock == nil {
		return effort.Limit[share.Period]{}
	}
	return effort.AtMost(w.period(w.config.Clock.Horizon()) - 1)
}
