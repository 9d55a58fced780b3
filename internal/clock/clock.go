// Package clock makes parallel runs repeat. Each worker has a clock that counts ticks, and all that it gives to others
// bears the time on it. A worker takes only what is older than its own time by a delay, and first waits until no other
// could still add to that. So what it sees depends on ticks alone, and it waits only when it is a whole delay ahead.
// Nabeshima and Inoue, "Reproducible Efficient Parallel SAT Solving".
//
// The cube tree must answer at once, so it cannot be read with a delay. Workers take turns there, in the order of their
// clocks.
package clock

import (
	"context"
	"math"
	"sync"

	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/options"
)

// Never is later than any clock.
const Never effort.Ticks = math.MaxInt64

// A Delay is the age that shared data must reach before a worker takes it. It is a share of the time so far, within
// bounds. So a short run hears from the others early, and a long one has slack for ticks that take unequal time.
type Delay options.Delay

// Horizon returns the time before which a worker at now sees all. It never falls.
func (d Delay) Horizon(now effort.Ticks) effort.Ticks {
	return now - min(max(now/d.Divisor, d.Min), d.Max)
}

// A Group holds the clocks of one solver.
type Group struct {
	delay Delay

	// mutex guards all below, and the clocks.
	mutex sync.Mutex
	// running are the clocks of the race, in the order that breaks ties.
	running []*Clock
	// latest is the highest time that any clock has shown.
	latest effort.Ticks
	// winner has the earliest answer so far, unless it is nil.
	winner *Clock
}

// A Clock is one worker's. Only that worker may use it during a race.
type Clock struct {
	group  *Group
	worker int
	// All that the worker gives out from here on bears now, or a later time.
	now effort.Ticks
	// It takes no turn before due.
	due   effort.Ticks
	state state
	wake  chan struct{}
}

type state uint8

const (
	gone state = iota
	working
	awaitingHorizon
	awaitingTurn
)

// NewGroup returns a group without clocks.
func NewGroup(delay Delay) *Group { return &Group{delay: delay} }

// NewClock returns a clock that is in no race.
func (g *Group) NewClock() *Clock { return &Clock{group: g, wake: make(chan struct{}, 1)} }

// Start begins a race, with these clocks at the time when the last one ended. Each of them must Leave it.
func (g *Group) Start(clocks []*Clock) {
	g.mutex.Lock()
	defer g.mutex.Unlock()
	g.running, g.winner = clocks, nil
	for worker, c := range clocks {
		c.worker, c.now, c.due, c.state = worker, g.latest, 0, working
	}
}

// Winner returns the seat with the earliest answer, if there was one.
func (g *Group) Winner() (worker int, answered bool) {
	g.mutex.Lock()
	defer g.mutex.Unlock()
	if g.winner == nil {
		return 0, false
	}
	return g.winner.worker, true
}

// Now is the time of the last Advance, or of the start.
func (c *Clock) Now() effort.Ticks { return c.now }

// Horizon is the time before which the others have given out all that they ever will.
func (c *Clock) Horizon() effort.Ticks { return c.group.delay.Horizon(c.now) }

// Advance sets the clock, promises to take no turn before due, and waits until the others have passed the new horizon
// or ctx ends. It reports false if an answer lies before that.
func (c *Clock) Advance(ctx context.Context, now, due effort.Ticks) (goOn bool) {
	g := c.group
	g.mutex.Lock()
	defer g.mutex.Unlock()
	c.now, c.due = max(c.now, now), due
	g.latest = max(g.latest, c.now)
	c.await(ctx, awaitingHorizon)
	return g.winner == nil || g.winner.now >= c.Horizon()
}

// Skip sets the clock without waiting. The worker must take nothing before its next Advance.
func (c *Clock) Skip(now effort.Ticks) {
	c.group.mutex.Lock()
	defer c.group.mutex.Unlock()
	c.now = max(c.now, now)
	c.group.latest = max(c.group.latest, c.now)
	c.group.release()
}

// Turn waits until no other clock can take an earlier turn, or ctx ends. The turn lasts until the next Advance, and
// must be due.
func (c *Clock) Turn(ctx context.Context) {
	c.group.mutex.Lock()
	defer c.group.mutex.Unlock()
	c.await(ctx, awaitingTurn)
}

// Leave ends the worker's part in the race.
func (c *Clock) Leave(answered bool) {
	g := c.group
	g.mutex.Lock()
	defer g.mutex.Unlock()
	if answered && (g.winner == nil || c.now < g.winner.now || c.now == g.winner.now && c.worker < g.winner.worker) {
		g.winner = c
	}
	c.state = gone
	g.release()
}

// await is entered and left with the mutex held.
func (c *Clock) await(ctx context.Context, what state) {
	g := c.group
	c.state = what
	for g.release(); c.state != working && ctx.Err() == nil; g.mutex.Lock() {
		g.mutex.Unlock()
		select {
		case <-c.wake:
		case <-ctx.Done():
		}
	}
	c.state = working
}

// release wakes the clocks whose wait is over. The slowest never waits for a horizon, and waits for a turn only behind
// one that is as slow. So some clock can always go on.
func (g *Group) release() {
	slowest, first := Never, (*Clock)(nil)
	for _, c := range g.running {
		if c.state == gone {
			continue
		}
		slowest = min(slowest, c.now)
		if first == nil || max(c.now, c.due) < max(first.now, first.due) {
			first = c
		}
	}
	for _, c := range g.running {
		if c.state == awaitingHorizon && slowest >= c.Horizon() || c.state == awaitingTurn && c == first {
			c.state = working
			select {
			case c.wake <- struct{}{}:
			default:
			}
		}
	}
}
