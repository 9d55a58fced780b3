// Package effort keeps simplifiers within their budgets, and lets them be cancelled. It counts ticks and never reads
// the clock, so runs repeat.
package effort

import (
	"context"
)

// A Meter counts the ticks of whichever technique is running.
type Meter struct {
	spent, limit Ticks
	period, due  Ticks
	pause        func() bool
	stopped      bool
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

// Visit charges for reading so many clauses or lists, each in another place.
func (m *Meter) Visit(places int) { m.spent += Ticks(places) }

// Scan charges for reading so many words in a row.
func (m *Meter) Scan(words int) { m.spent += 1 + Ticks(words/8) }

// Stopped reports whether the round was cancelled.
func (m *Meter) Stopped() bool {
	if m.spent >= m.due {
		m.Pause()
	}
	return m.stopped
}

// Pause pauses now, whether or not a period has passed.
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

// Bound runs work that heeds only Stopped, on a meter that stops once m is exhausted. It charges m for all of it.
func (m *Meter) Bound(work func(*Meter)) {
	inner := new(Meter)
	inner.chargeTo(m, m.Exhausted)
	work(inner)
	inner.Pause()
}

// Within readies a meter that has its own budgets, and stops once outer does. At each pause it charges outer.
func (m *Meter) Within(outer *Meter) { m.chargeTo(outer, outer.Stopped) }

func (m *Meter) chargeTo(outer *Meter, over func() bool) {
	charged := m.spent
	m.Start(outer.period, func() bool {
		outer.Charge(m.spent - charged)
		charged = m.spent
		return !over()
	})
}

// A Bonus adds to a meter's budget, until its funds are spent.
type Bonus struct {
	*Meter
	Remaining Ticks
}

// Grant adds so many ticks, or what is left of the funds.
func (p *Bonus) Grant(ticks Ticks) {
	ticks = min(ticks, p.Remaining)
	p.Remaining -= ticks
	p.Allow(p.Left() + ticks)
}

// A Backoff skips the turns of a technique that finds little: one more after each poor run, and half as many after a
// good one.
type Backoff struct{ delay, skips int }

// Skip uses up a turn, and reports whether the technique should sit it out.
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
	// Complete says that it has nothing left to try, and Solved that the phases are now a model.
	Complete, Solved bool
}

// A Task is a part in a technique's work. Any number of other goroutines may run it, or none. It returns soon after its
// meter stops, or the technique ends.
type Task func(*Meter)

// A Delegate offers a chore to other workers, and withdraws it when given nil.
type Delegate func(Task)
