package worker

import (
	"cmp"
	"context"
	"runtime/pprof"
	"runtime/trace"
	"slices"
	"strconv"
	"time"

	"github.com/psat-solver/psat/internal/job"
)

// The ledger books a worker's ticks and time to phases, and tells the profiler which one
// is on. It steers nothing.
type ledger struct {
	phase job.State
	began time.Time
	// booked is the sum of the costs.
	booked job.Cost
	costs  [job.States]job.Cost
	// timeline is nil if none is kept.
	timeline *timeline
	// byTicks lays the timeline out by ticks, which repeat, and not by time.
	byTicks bool
	// labels is nil unless a profile is being recorded.
	labels *[job.States]context.Context
	region *trace.Region
}

func newLedger(spec job.Worker) ledger {
	l := ledger{phase: job.Waiting, began: time.Now(), byTicks: spec.Clock != nil}
	if !spec.Lean {
		l.timeline = new(timeline)
	}
	if spec.Labelled {
		l.labels = new([job.States]context.Context)
		name := strconv.Itoa(spec.Seat)
		ctx, _ := trace.NewTask(context.Background(), "worker "+name)
		for phase := range job.States {
			l.labels[phase] = pprof.WithLabels(ctx, pprof.Labels("worker", name, "strategy", string(spec.Strategy), "phase", phase.String()))
		}
	}
	return l
}

// enter books all since the last call to the phase that was on, and begins another.
func (w *Worker) enter(phase job.State) {
	l, now := &w.ledger, w.now()
	cost := job.Cost{Ticks: now - l.booked.Ticks, Time: time.Since(l.began) - l.booked.Time}
	l.booked = job.Cost{Ticks: now, Time: l.booked.Time + cost.Time}
	// The engine takes imports in as it searches, so their time goes by their ticks.
	if ticks := min(w.takeImportTicks(), cost.Ticks); ticks > 0 {
		part := job.Cost{Ticks: ticks, Time: time.Duration(float64(cost.Time) * float64(ticks) / float64(cost.Ticks))}
		l.book(job.Importing, part)
		cost = job.Cost{Ticks: cost.Ticks - ticks, Time: cost.Time - part.Time}
	}
	l.book(l.phase, cost)
	if l.labels != nil && phase != l.phase {
		l.unlabel()
		pprof.SetGoroutineLabels(l.labels[phase])
		l.region = trace.StartRegion(l.labels[phase], phase.String())
	}
	l.phase = phase
}

// unlabel must come before the goroutine turns to anything else.
func (l *ledger) unlabel() {
	if l.region != nil {
		l.region.End()
		l.region = nil
		pprof.SetGoroutineLabels(context.Background())
	}
}

func (l *ledger) book(phase job.State, cost job.Cost) {
	l.costs[phase].Ticks += cost.Ticks
	l.costs[phase].Time += cost.Time
	switch {
	case l.timeline == nil:
	case l.byTicks:
		l.timeline.extend(phase, int64(cost.Ticks))
	default:
		l.timeline.extend(phase, int64(cost.Time))
	}
}

// A timeline has a fixed number of equal steps, which double in length when all are full.
type timeline struct {
	// A step is 1<<shift long.
	shift uint
	end   int64
	steps [256][job.States]int64
}

func (t *timeline) extend(phase job.State, length int64) {
	for (t.end+length)>>t.shift >= int64(len(t.steps)) {
		for i := 1; i < len(t.steps); i++ {
			for p, amount := range t.steps[i] {
				t.steps[i/2][p] += amount
			}
			clear(t.steps[i][:])
		}
		t.shift++
	}
	for length > 0 {
		step := t.end >> t.shift
		part := min(length, (step+1)<<t.shift-t.end)
		t.steps[step][phase] += part
		t.end, length = t.end+part, length-part
	}
}

// History returns the timeline and the sources of imports. No call may be running.
func (w *Worker) History() job.History {
	t := cmp.Or(w.ledger.timeline, new(timeline))
	history := job.History{Step: 1 << t.shift}
	for step := range (t.end + history.Step/2) >> t.shift {
		amounts := t.steps[step][:]
		history.Timeline = append(history.Timeline, job.State(slices.Index(amounts, slices.Max(amounts))))
	}
	if w.engine != nil {
		history.UsedFrom = w.engine.UsedFrom()
	}
	return history
}
