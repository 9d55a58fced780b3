package memlimit

import (
	"context"
	"errors"
	"testing"
	"testing/synctest"
	"time"

	"go.uber.org/atomic"
)

// A machine has a limit of 100 MiB, unless the test raises it.
type machine struct {
	*Limiter
	limit, used, garbage atomic.Int64
	told                 atomic.Int64
	stopped              atomic.Error
	overrun              atomic.Bool
}

func newMachine() *machine {
	m := new(machine)
	m.limit.Store(100)
	m.Limiter = New(System{
		Limit:   func() Bytes { return Bytes(m.limit.Load()) * MiB },
		Used:    func() Bytes { return Bytes(m.used.Load()+m.garbage.Load()) * MiB },
		Collect: func() { m.garbage.Store(0) },
		Warn:    func(string) { m.told.Inc() },
		Stop:    m.stopped.Store,
	})
	return m
}

func (m *machine) watch(t *testing.T) {
	go func() { m.overrun.Store(m.Watch(t.Context())) }()
}

// use lets the watch see so many MiB. Time is simulated.
func (m *machine) use(mebibytes int64) {
	m.used.Store(mebibytes)
	time.Sleep(time.Second)
}

func TestStepsComeInOrder(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		m := newMachine()
		first, firstLeaves := m.Register(t.Context())
		second, secondLeaves := m.Register(t.Context())
		expect := func(reductions int64, retired int, stopped bool) {
			t.Helper()
			gone := [...]bool{Retired(first), Retired(second)}
			if m.ForcedReductions() != reductions || gone != [...]bool{retired > 1, retired > 0} || errors.Is(m.stopped.Load(), ErrExhausted) != stopped {
				t.Fatalf("at %d MiB: %d forced reductions, retired %v, stopped by %v", m.used.Load(), m.ForcedReductions(), gone, m.stopped.Load())
			}
		}
		m.watch(t)
		m.use(79)
		expect(0, 0, false)
		m.use(81)
		m.use(82)
		expect(1, 0, false)
		m.use(91)
		expect(2, 1, false)
		// The second's memory is enough, so the first stays.
		m.used.Store(70)
		secondLeaves()
		m.use(70)
		expect(2, 1, false)
		m.use(101)
		expect(3, 2, false)
		firstLeaves()
		m.use(101)
		expect(3, 2, true)
		if m.overrun.Load() || m.told.Load() != 2 || !m.TakePendingRetirement() {
			t.Errorf("overrun: %v, with %d steps told", m.overrun.Load(), m.told.Load())
		}
		m.use(106)
		if !m.overrun.Load() {
			t.Error("an overrun was not reported")
		}
	})
}

func TestGarbageAndARisenLimitStopNothing(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		m := newMachine()
		m.used.Store(50)
		m.garbage.Store(52)
		m.watch(t)
		m.use(50)
		m.limit.Store(200)
		m.use(150)
		if m.stopped.Load() != nil || m.Limit() != 200*MiB || m.garbage.Load() != 0 {
			t.Errorf("stopped by %v, with a limit of %v", m.stopped.Load(), m.Limit())
		}
	})
}

func TestAWorkerThatLeftIsNotRetired(t *testing.T) {
	m := newMachine()
	ctx, leave := m.Register(context.Background())
	leave()
	if m.Retire() || Retired(ctx) {
		t.Error("it was retired")
	}
}

func TestAdmit(t *testing.T) {
	for _, c := range []struct {
		need    Need
		want    int
		stopped bool
	}{
		{Need{Shared: 10 * MiB, Each: MiB}, 8, false},
		{Need{Shared: 19 * MiB, Each: 20 * MiB}, 3, false},
		{Need{Shared: 90 * MiB, Each: 90 * MiB, Min: 99 * MiB}, 1, false},
		{Need{Min: 101 * MiB}, 1, true},
	} {
		m := newMachine()
		if got := m.Admit(8, c.need); got != c.want || (m.stopped.Load() != nil) != c.stopped {
			t.Errorf("%+v admits %d, and stops by %v", c.need, got, m.stopped.Load())
		}
	}
}

// Shards that start together each see nearly all the memory free.
func TestALimitThatFallsIsHeeded(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		m := newMachine()
		worker, leave := m.Register(t.Context())
		defer leave()
		m.watch(t)
		m.use(50)
		m.limit.Store(54)
		m.use(50)
		if !Retired(worker) || m.ForcedReductions() != 1 || m.stopped.Load() != nil {
			t.Errorf("retired: %v, after %d forced reductions, and stopped by %v", Retired(worker), m.ForcedReductions(), m.stopped.Load())
		}
	})
}
