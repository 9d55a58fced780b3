package inprocess

import (
	"context"
	"math"
	"time"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
)

// The schedule spaces the rounds ever further apart, and gives each a share of
// what search has spent since the last of its kind.
type schedule struct {
	wantsCount, making   bool
	probing, eliminating cadence
	// clauses counts the irredundant ones, as of the last round.
	clauses int
}

type cadence struct {
	rounds effort.Count
	next   effort.Count
	// lastTicks is what search had spent at the last round, and paidTicks at the last that
	// paid for the store.
	lastTicks, paidTicks effort.Ticks
}

func newSchedule(options Options, f *cnf.Formula) schedule {
	s := schedule{making: options.Publish != nil, clauses: f.Len()}
	s.wantsCount = options.Counts && options.Techniques.Has(Cardinality)
	s.probing.plan(0, options.Tuning.ProbeInterval*s.sizeFactor(), 1)
	s.eliminating.plan(0, options.Tuning.EliminateInterval*s.sizeFactor(), 2)
	return s
}

func (s *schedule) sizeFactor() float64 {
	distance := math.Log10(float64(s.clauses)+10) - 5
	return 25 + 4.5*distance*distance
}

func (c *cadence) plan(conflicts effort.Count, interval, power float64) {
	c.rounds++
	n := float64(c.rounds)
	c.next = conflicts + max(1, effort.Count(interval*n*math.Pow(math.Log10(n+9), power)))
}

// base returns the ticks of which this round's budgets are shares.
func (c *cadence) base(now, least effort.Ticks) effort.Ticks {
	since := now - c.lastTicks
	c.lastTicks = now
	return max(least, since)
}

// Owed reports whether Simplify must run before the engine may: a round was cut
// short, or assumptions need clauses back.
func (s *Simplifier) Owed() bool { return s.store.IsOpen() || s.restoring && !s.engine.Refuted() }

// Due reports whether it is time for a round.
func (s *Simplifier) Due() bool {
	now := s.engine.Stats()
	switch {
	case s.engine.Refuted() || s.options.Techniques == 0:
		return false
	case s.options.Counts:
		return s.wantsCount
	case s.making:
		return now.Ticks >= s.options.Patience
	}
	return now.Conflicts >= min(s.probing.next, s.eliminating.next)
}

func (s *Simplifier) probingDue() bool { return s.engine.Stats().Conflicts >= s.probing.next }

// pass plans the round after the one that is due, and returns that one's base.
func (s *Simplifier) pass() effort.Ticks {
	tuning, now := &s.options.Tuning, s.engine.Stats()
	due, interval, power := &s.eliminating, tuning.EliminateInterval, 2.0
	if s.probingDue() {
		due, interval, power = &s.probing, tuning.ProbeInterval, 1
	}
	due.plan(now.Conflicts, interval*s.sizeFactor(), power)
	return due.base(now.Ticks, tuning.Least())
}

// paysForStore reports whether search has earned a pass over all clauses, and takes the price.
func (s *Simplifier) paysForStore(c *cadence) bool {
	now := s.engine.Stats().Ticks
	if now-c.paidTicks < s.options.Tuning.Thrift*effort.Ticks(s.clauses) {
		return false
	}
	c.paidTicks = now
	return true
}

// Skip passes over a round that is Due. The common formula must have been made.
func (s *Simplifier) Skip() { s.pass() }

// Simplify runs the round that is Owed or Due. About once per PauseTicks it calls
// pause, which must take what is Offered, and which reports whether to go on.
func (s *Simplifier) Simplify(ctx context.Context, pause func() bool) {
	began, tuning := time.Now(), &s.options.Tuning
	s.meter.Start(tuning.PauseTicks, pause)
	r := round{Simplifier: s, ctx: ctx, base: tuning.hastened(tuning.CommonBase)}
	switch {
	case s.restoring && !s.engine.Refuted():
		r.restore()
	case s.store.IsOpen():
	case s.wantsCount:
		r.count()
		s.wantsCount = false
	case s.making:
		r.prepareCommon()
		r.publish()
	case s.probingDue():
		r.base = s.pass()
		r.probeRound()
	default:
		r.base = s.pass()
		if s.paysForStore(&s.eliminating) {
			r.eliminateRound()
		}
	}
	r.close(nil)
	s.passPins()
	s.stats.Time += time.Since(began)
}
