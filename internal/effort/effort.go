// Package effort defines ticks, the unit of work, and the meters that keep inprocessing passes within their budgets and
// let them be cancelled. It never reads the wall clock, so runs are reproducible.
package effort

import "context"

// A Meter counts the ticks of whichever technique is running.
type Meter struct {
	spent, limit Ticks
	period, due  Ticks
	pause        func() bool
	stopped      bool
	// sync is nil unless the run is deterministic.
	sync func()
}

// Start readies the meter for a round. About once per period it will call pause, which reports whether to go on.
func (m *Meter) Start(period Ticks, pause func() bool) {
	m.period, m.due, m.pause, m.stopped = period, m.spent+period, pause, false
}

// Spent is the sum of all charges.
func (m *Meter) Spent() Ticks { return m.spent }

// Left is what remains of the budget.
func (m *Meter) Left() Ticks { return max(0, m.limit-m.spent) }

// Allow sets the budget from now on.
func (m *Meter) Allow(budget Ticks) { m.limit = m.spent + budget }

// Charge counts work.
func (m *Meter) Charge(ticks Ticks) { m.spent += ticks }

// Visit charges for reading clauses or lists that lie at scattered places in memory.
func (m *Meter) Visit(places int) { m.spent += Ticks(places) }

// Scan charges for reading consecutive words.
func (m *Meter) Scan(words int) { m.spent += 1 + Ticks(words/8) }

// Stopped reports whether the round was cancelled.
func (m *Meter) Stopped() bool {
	if m.spent >= m.due {
		m.Pause()
	}
	return m.stopped
}

// Pause calls the pause function at once, whether or not a period has passed.
func (m *Meter) Pause() {
	m.due = m.spent + m.period
	m.stopped = !m.pause() || m.stopped
}

// Exhausted reports whether the technique must end.
func (m *Meter) Exhausted() bool { return m.Stopped() || m.spent >= m.limit }

// Until returns a meter that stops when ctx ends, and has no budget.
func Until(ctx context.Context) *Meter {
	const period = 1 << 15
	m := new(Meter)
	m.Start(period, func() bool { return ctx.Err() == nil })
	return m
}

// RunBounded runs work that checks only Stopped, on a meter that stops once m is exhausted. It charges all the work to m.
func (m *Meter) RunBounded(work func(*Meter)) {
	inner := new(Meter)
	inner.chargeTo(m, m.Exhausted)
	work(inner)
	inner.Pause()
}

// Within nests m in outer: m has its own budgets, stops once outer does, and charges outer at each pause.
func (m *Meter) Within(outer *Meter) { m.chargeTo(outer, outer.Stopped) }

func (m *Meter) chargeTo(outer *Meter, over func() bool) {
	charged := m.spent
	m.Start(outer.period, func() bool {
		outer.Charge(m.spent - charged)
		charged = m.spent
		return !over()
	})
	if outer.sync != nil {
		m.sync = outer.Sync
	}
}

// A Bonus is a reserve of ticks with which a technique may extend its meter's budget.
type Bonus struct {
	*Meter
	Remaining Ticks
}

// Grant moves ticks from the reserve to the budget, as far as the reserve lasts.
func (b *Bonus) Grant(ticks Ticks) {
	ticks = min(ticks, b.Remaining)
	b.Remaining -= ticks
	b.Allow(b.Left() + ticks)
}

// A Backoff skips the turns of a technique that finds little: one more after each poor run, and half as many after a
// good one.
type Backoff struct{ delay, skips int }

// Skip uses up a turn, and reports whether the technique should skip it.
func (b *Backoff) Skip() bool {
	if b.skips == 0 {
		return false
	}
	b.skips--
	return true
}

// Note records how a run went.
func (b *Backoff) Note(good bool) {
	b.delay++
	if good {
		b.delay = (b.delay - 1) / 2
	}
	b.skips = b.delay
}

// An Outcome is what one run of a technique looked at, and what it found.
type Outcome struct {
	Tried, Found Count
	// Complete says that the technique has nothing left to try, and Solved that the phases are now a model.
	Complete, Solved bool
}

// Ticks measure effort without a clock, so that runs repeat. One tick stands for about one cache line touched by
// propagation.
type Ticks int64

// Count counts events, most often conflicts.
type Count int64

// A Budget bounds one slice of search.
type Budget struct {
	// Ticks may be overdrawn by the propagation under way.
	Ticks Ticks
	// Conflicts is never overdrawn.
	Conflicts Count
}

// A Limit bounds a counter. The zero value is no bound.
type Limit[T ~int64] struct {
	bound T
	set   bool
}

// AtMost returns the limit n.
func AtMost[T ~int64](n T) Limit[T] { return Limit[T]{n, true} }

// Minus returns the limit that remains after spent.
func (l Limit[T]) Minus(spent T) Limit[T] { return Limit[T]{max(0, l.bound-spent), l.set} }

// Cap returns as much of wanted as the limit allows.
func (l Limit[T]) Cap(wanted T) T {
	if l.set {
		return min(wanted, l.bound)
	}
	return wanted
}

// Allows reports whether n is within the limit.
func (l Limit[T]) Allows(n T) bool { return !l.set || n <= l.bound }

// Bound returns the bound, if there is one.
func (l Limit[T]) Bound() (T, bool) { return l.bound, l.set }

// Reached reports whether nothing is left.
func (l Limit[T]) Reached() bool { return l.set && l.bound <= 0 }
