package worker

import (
	"cmp"
	"context"
	"runtime/pprof"
	"runtime/trace"
	"slices"
	"strconv"
	"time"

	"github.com/psat-solver/psat/internal/cdcl"
	"github.com/psat-solver/psat/internal/effort"
)

// A State is a kind of work, for statistics and profiles. Files call it a phase.
type State uint8

// The values of State.
const (
	// Loading fills an engine.
	Loading State = iota
	// EarlySearch is search on the input, while that is preprocessed.
	EarlySearch
	// Simplifying covers decomposition and simulation too, and Searching covers local search.
	Simplifying
	Searching
	// LookingAhead and Conquering are the two methods for cubes.
	LookingAhead
	Conquering
	// Importing is all exchange of clauses.
	Importing
	// Waiting is for the head start to end, for a cube, or for a slower worker's clock.
	Waiting
	// States counts them.
	States
)

// String is the name that files and profiles use.
func (s State) String() string {
	return [States]string{"load", "scout", "simplify", "search", "lookahead", "conquer", "import", "waiting"}[s]
}

// A Cost is what some work took.
type Cost struct {
	Ticks effort.Ticks
	Time  time.Duration
}

// The profile splits a worker's ticks and time by State, and tells Go's profiler which one is on. It steers nothing.
type profile struct {
	state State
	began time.Time
	// total is the sum of the costs, and importTicks the part of the engine's ImportTicks that is in it.
	total       Cost
	costs       [States]Cost
	importTicks effort.Ticks
	// timeline is nil if none is kept. byTicks lays it out by ticks, which repeat, and not by time.
	timeline *timeline
	byTicks  bool
	// labels is nil unless a Go profile is being recorded.
	labels *[States]context.Context
	region *trace.Region
}

func newProfile(config Config) profile {
	p := profile{state: Waiting, began: time.Now(), byTicks: config.Clock != nil}
	if config.Timelines {
		p.timeline = new(timeline)
	}
	if config.Labels {
		p.labels = new([States]context.Context)
		id := strconv.Itoa(config.ID)
		ctx, _ := trace.NewTask(context.Background(), "worker "+id)
		for state := range States {
			p.labels[state] = pprof.WithLabels(ctx, pprof.Labels("worker", id, "strategy", string(config.Strategy), "phase", state.String()))
		}
	}
	return p
}

// enter charges all since its last call to the state that was on, and begins another.
func (w *Worker) enter(state State) {
	p, now := &w.profile, w.now()
	cost := Cost{Ticks: now - p.total.Ticks, Time: time.Since(p.began) - p.total.Time}
	p.total = Cost{Ticks: now, Time: p.total.Time + cost.Time}
	// The engine takes imports in as it searches, so their time is estimated from their ticks.
	if w.engine != nil {
		ticks := min(w.engine.Stats().ImportTicks-p.importTicks, cost.Ticks)
		p.importTicks = w.engine.Stats().ImportTicks
		if ticks > 0 {
			part := Cost{Ticks: ticks, Time: time.Duration(float64(cost.Time) * float64(ticks) / float64(cost.Ticks))}
			p.charge(Importing, part)
			cost = Cost{Ticks: cost.Ticks - ticks, Time: cost.Time - part.Time}
		}
	}
	p.charge(p.state, cost)
	if p.labels != nil && state != p.state {
		p.unlabel()
		pprof.SetGoroutineLabels(p.labels[state])
		p.region = trace.StartRegion(p.labels[state], state.String())
	}
	p.state = state
}

// unlabel must come before the goroutine turns to anything else.
func (p *profile) unlabel() {
	if p.region != nil {
		p.region.End()
		p.region = nil
		pprof.SetGoroutineLabels(context.Background())
	}
}

func (p *profile) charge(state State, cost Cost) {
	p.costs[state].Ticks += cost.Ticks
	p.costs[state].Time += cost.Time
	switch {
	case p.timeline == nil:
	case p.byTicks:
		p.timeline.extend(state, int64(cost.Ticks))
	default:
		p.timeline.extend(state, int64(cost.Time))
	}
}

// A timeline has a fixed number of equal steps, which double in length when all are full.
type timeline struct {
	// A step is 1<<shift long.
	shift uint
	end   int64
	steps [256][States]int64
}

func (t *timeline) extend(state State, length int64) {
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
		t.steps[step][state] += part
		t.end, length = t.end+part, length-part
	}
}

// A History is what a worker keeps beside its Report.
type History struct {
	// Timeline has the main state of each of some equal steps. A Step is in ticks if the run is deterministic, and
	// otherwise in nanoseconds.
	Timeline []State
	Step     int64
	// UsedFrom splits ImportedUsed by the clause's producer.
	UsedFrom [cdcl.Sources]effort.Count
}

// History returns the timeline and the sources of imports. No call may be running.
func (w *Worker) History() History {
	t := cmp.Or(w.profile.timeline, new(timeline))
	history := History{Step: 1 << t.shift}
	for step := range (t.end + history.Step/2) >> t.shift {
		amounts := t.steps[step][:]
		history.Timeline = append(history.Timeline, State(slices.Index(amounts, slices.Max(amounts))))
	}
	if w.engine != nil {
		history.UsedFrom = w.engine.UsedFrom()
	}
	return history
}
