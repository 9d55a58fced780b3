package optimize

import (
	"context"
	"fmt"

	"go.uber.org/atomic"

	"github.com/psat-solver/psat/internal/clock"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/pb"
	"github.com/psat-solver/psat/share"
	"github.com/psat-solver/psat/worker"
)

// A member is one worker. It gives slices to its methods in turn, and trades bounds with the others between them.
type member struct {
	team *team
	id   int
	// bounds is what it knows, and posted what it has last told the others.
	bounds
	posted  bounds
	readers []share.FeedReader[bounds]
	// searches take turns by their ticks. walker is nil unless it has local search too, or only that.
	searches []search
	walker   *walker

	// charged are the ticks of checking models, and idle those for which it had no turn.
	charged, idle effort.Ticks
	// renewed is the work from which the limits count, and renewedFor what it knew then.
	renewed    effort.Budget
	renewedFor bounds
	// clock is nil unless the run is deterministic.
	clock *clock.Clock
	// race ends the waits for other clocks. ctx is that of the work, which stop ends at a time that repeats.
	race, ctx context.Context
	stop      context.CancelFunc
	err       error
	report    atomic.Pointer[worker.Report]
}

// A search is a method with an engine.
type search interface {
	// step works for about a period.
	step()
	ticks() effort.Ticks
	addTo(*worker.Report)
}

func newMember(t *team, id int) *member {
	m := &member{team: t, id: id}
	if t.group != nil {
		m.clock = t.group.NewClock()
	}
	methods := t.methodsOf(id)
	for _, method := range methods {
		m.add(method)
	}
	m.report.Store(&worker.Report{Strategy: worker.Strategy(methods[0]), State: worker.Waiting})
	return m
}

// ticks is all the work done.
func (m *member) ticks() effort.Ticks {
	ticks := m.charged
	for _, s := range m.searches {
		ticks += s.ticks()
	}
	if m.walker != nil {
		ticks += m.walker.spent
	}
	return ticks
}

func (m *member) now() effort.Ticks { return m.ticks() + m.idle }

func (m *member) run(ctx context.Context, turn effort.Ticks) error {
	m.race = ctx
	m.ctx, m.stop = context.WithCancel(ctx)
	defer m.stop()
	if m.clock != nil {
		m.idle += max(0, m.clock.Now()-m.now())
		defer func() { m.clock.Leave(m.closed()) }()
	}
	end := m.ticks() + turn
	m.workWhile(func() bool { return m.ticks() < end })
	m.team.busy.Dec()
	// Rather than wait for the others, it goes on. Where it stops then depends on timing.
	m.workWhile(func() bool { return m.clock == nil && m.team.busy.Load() > 0 })
	return m.err
}

func (m *member) workWhile(wanted func() bool) {
	for m.pause() && wanted() && !m.limited() {
		m.charged++
		m.step()
	}
}

// step gives a slice to local search if that is due, and else to the search that has had the least.
func (m *member) step() {
	if m.walker != nil && (len(m.searches) == 0 || m.walker.due()) {
		m.walker.step()
		return
	}
	next := m.searches[0]
	for _, s := range m.searches[1:] {
		if s.ticks() < next.ticks() {
			next = s
		}
	}
	next.step()
}

func (m *member) limited() bool {
	config, report := &m.team.owner.config, m.report.Load()
	return config.Ticks.Minus(report.Ticks-m.renewed.Ticks).Reached() || config.Conflicts.Minus(report.Conflicts-m.renewed.Conflicts).Reached()
}

// pause trades bounds with the other workers, and reports whether to go on. It must come before any clause is published,
// so that no worker gets a clause before the model that it rests on.
func (m *member) pause() bool {
	if m.clock != nil && m.ctx.Err() == nil && !m.clock.Advance(m.race, m.now(), 0) {
		m.stop()
	}
	if m.bounds != m.posted {
		m.post()
	}
	m.catchUp()
	m.publishReport()
	if m.closed() || m.err != nil {
		m.stop()
	}
	return m.ctx.Err() == nil
}

// post also tells the caller. In a deterministic run only worker 0 does that, so that the order repeats.
func (m *member) post() {
	m.posted = m.bounds
	m.team.feeds[m.id].Post(m.bounds, m.stamp())
	if m.clock == nil || m.id == 0 {
		select {
		case m.team.news <- m.bounds:
		case <-m.race.Done():
		}
	}
}

// stamp is the time of all that the worker gives out now.
func (m *member) stamp() effort.Ticks {
	if m.clock != nil {
		return m.clock.Now()
	}
	return m.now()
}

func (m *member) catchUp() {
	sees := func(time effort.Ticks) bool { return m.clock == nil || time < m.clock.Horizon() }
	for i := range m.readers {
		m.readers[i].CatchUp(sees)
		m.merge(m.readers[i].Value())
	}
}

func (m *member) publishReport() {
	report := worker.Report{Strategy: m.report.Load().Strategy, State: worker.Searching}
	for _, s := range m.searches {
		s.addTo(&report)
	}
	report.Ticks = m.ticks()
	m.report.Store(&report)
	if m.team.owner.config.Renew && m.bounds != m.renewedFor {
		m.renewed, m.renewedFor = effort.Budget{Ticks: report.Ticks, Conflicts: report.Conflicts}, m.bounds
	}
}

// Allowed is the highest cost of a model that would be news.
func (m *member) Allowed() pb.Weight {
	if m.best == nil {
		return m.team.owner.forms.total
	}
	return m.best.Cost - 1
}

// Offer checks a model if it is the best so far.
func (m *member) Offer(values pb.Values) {
	forms := m.team.owner.forms
	m.charged += effort.Ticks(forms.Soft.Literals()+len(forms.Objective)) / 2
	if forms.Complete(values) > m.Allowed() {
		return
	}
	m.charged += forms.size / 2
	solution, err := forms.Check(values)
	if err != nil {
		m.err = fmt.Errorf("internal error in worker %d: %w", m.id, err)
		return
	}
	m.merge(bounds{best: solution})
}

// raise is given a bound on the cost of the models that would be news.
func (m *member) raise(lower pb.Weight) {
	if lower > m.Allowed() {
		m.conclude()
	} else {
		m.merge(bounds{lower: lower})
	}
}

// conclude notes that no model would be news.
func (m *member) conclude() {
	if m.best == nil {
		m.infeasible = true
	} else {
		m.lower = m.best.Cost
	}
}
