// Package clock is the deterministic clock, which makes parallel runs reproducible. It owns only the clocks, and
// touches no shared data itself. Each worker has a clock that counts ticks, and stamps everything that it shares with
// its time. A worker imports only what is older than its horizon, which is its own time less a delay, and first waits
// until every other worker has passed that horizon. So what a worker sees depends on ticks alone, and it waits only
// when it is a whole delay ahead. Nabeshima and Inoue, "Reproducible Efficient Parallel SAT Solving".
//
// The cube tree must answer at once, so it cannot be read with a delay. Workers take turns there, in the order of their
// clocks. They do the same while they share the work of a pass.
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
// bounds. So workers share early in a short run, and a long run has slack for ticks that take unequal time.
type Delay options.Delay

// Horizon returns the time before which a worker at time now sees all shared data. It never decreases.
func (d Delay) Horizon(now effort.Ticks) effort.Ticks {
	return now - min(max(now/d.Divisor, d.Min), d.Max)
}

// A Group holds the clocks of one solver. A race is one parallel solve, from Start until every clock has left.
type Group struct {
	delay Delay

	// mutex guards the fields below, and the clocks.
	mutex sync.Mutex
	// running are the clocks of the race, in the order that breaks ties.
	running []*Clock
	// latest is the highest time that any clock has shown.
	latest effort.Ticks
	// winner is the clock with the earliest answer so far, or nil.
	winner *Clock
}

// A Clock belongs to one worker. Only that worker may use it during a race.
type Clock struct {
	group  *Group
	worker int
	// Everything that the worker shares from here on is stamped with now or a later time.
	now effort.Ticks
	// The worker takes no turn before due.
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
	awaitingAll
)

// NewGroup returns a group without clocks.
func NewGroup(delay Delay) *Group { return &Group{delay: delay} }

// NewClock returns a clock that is in no race.
func (g *Group) NewClock() *Clock { return &Clock{group: g, wake: make(chan struct{}, 1)} }

// Start begins a race, with these clocks set to the time at which the last race ended. Each clock must call Leave.
func (g *Group) Start(clocks []*Clock) {
	g.mutex.Lock()
	defer g.mutex.Unlock()
	g.running, g.winner = clocks, nil
	for worker, c := range clocks {
		c.worker, c.now, c.due, c.state = worker, g.latest, 0, working
	}
}

// Winner returns the ID of the worker with the earliest answer, if there was one.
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

// Horizon is the time before which the other workers can stamp nothing more.
func (c *Clock) Horizon() effort.Ticks { return c.group.delay.Horizon(c.now) }

// Advance sets the clock, promises to take no turn before due, and waits until the others have passed the new horizon
// or ctx ends. It reports false if some worker answered before that horizon.
func (c *Clock) Advance(ctx context.Context, now, due effort.Ticks) (goOn bool) {
	g := c.group
	g.mutex.Lock()
	defer g.mutex.Unlock()
	c.now, c.due = max(c.now, now), due
	g.latest = max(g.latest, c.now)
	c.await(ctx, awaitingHorizon)
	return g.winner == nil || g.winner.now >= c.Horizon()
}

// Skip sets the clock without waiting. The worker must import nothing before its next Advance.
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

// AwaitAll waits until every other clock has passed this one, or ctx ends. Of equal clocks, the lowest worker's goes
// first. No other call of AwaitAll returns before this clock's next Advance.
func (c *Clock) AwaitAll(ctx context.Context) {
	c.group.mutex.Lock()
	defer c.group.mutex.Unlock()
	c.await(ctx, awaitingAll)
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
	g.release()
	for c.state != working && ctx.Err() == nil {
		g.mutex.Unlock()
		select {
		case <-c.wake:
		case <-ctx.Done():
		}
		g.mutex.Lock()
	}
	c.state = working
}

// release wakes the clocks whose wait is over. The first of the slowest clocks never waits, so some clock can always go
// on.
func (g *Group) release() {
	var slowest, first *Clock
	for _, c := range g.running {
		if c.state == gone {
			continue
		}
		if slowest == nil || c.now < slowest.now {
			slowest = c
		}
		if first == nil || max(c.now, c.due) < max(first.now, first.due) {
			first = c
		}
	}
	for _, c := range g.running {
		if c.state == awaitingHorizon && slowest.now >= c.Horizon() || c.state == awaitingTurn && c == first || c.state == awaitingAll && c == slowest {
			c.state = working
			select {
			case c.wake <- struct{}{}:
			default:
			}
		}
	}
}
