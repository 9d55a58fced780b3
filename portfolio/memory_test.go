package portfolio

import (
	"context"
	"runtime"
	"testing"

	"github.com/psat-solver/psat/internal/sys/memlimit"
	"github.com/psat-solver/psat/internal/testkit"
	"github.com/psat-solver/psat/worker"
)

// The fuzzer checks the answers and proofs of solves that lose workers.

func TestFewerWorkersStartWhenMemoryIsShort(t *testing.T) {
	need, config := needOf(endless(), false), threads(16)
	limit := (need.Shared + 7*need.Each/2) / 4 * 5
	config.Memory = memlimit.New(memlimit.System{Limit: func() memlimit.Bytes { return limit }, Warn: func(string) {}})
	for _, config.Mix = range [][]worker.Strategy{nil, {worker.CNC, worker.EVSIDS, worker.Mixed, worker.Walk}} {
		if got := len(newSolver(t, endless(), config).Reports()); got != 3 {
			t.Errorf("%d workers started, of the mix %v", got, config.Mix)
		}
	}
}

func TestARetiredWorkerGivesBackItsMemoryAndIsNotReplaced(t *testing.T) {
	live := func() int64 {
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return int64(stats.HeapAlloc)
	}
	config := threads(3)
	config.Memory, config.NoShare, config.Mix = testkit.Limiter(), true, []worker.Strategy{worker.Mixed, worker.Mixed, worker.Mixed}
	before := live()
	s := newSolver(t, endless(), config)
	solve(t, s, conflicts(2000))
	all, call := live()-before, worker.Call{}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	call.Listener.Poll = func() {
		if !config.Memory.Retire() {
			config.Memory.TakePendingRetirement()
			cancel()
		}
	}
	if _, err := s.Solve(ctx, call); err != nil {
		t.Fatal(err)
	}
	if left := live() - before; left > all*2/3 || len(s.Reports()) != 3 {
		t.Errorf("of %d bytes, %d are left, and %d reports", all, left, len(s.Reports()))
	}
	solve(t, s, conflicts(10))
	if len(s.Reports()) != 1 {
		t.Errorf("the next call has %d workers", len(s.Reports()))
	}
}

func TestNoWalkBeginsWithoutRoomForIt(t *testing.T) {
	for used, walks := range map[memlimit.Bytes]bool{0: true, memlimit.GiB / 10 * 9: false} {
		config := threads(2)
		config.Mix, config.Tuning.Search.RephaseInterval = []worker.Strategy{worker.Walk, worker.Mixed}, 10
		config.Tuning.Walk.PerLiteral, config.Tuning.Walk.Share = 1, 0.1
		config.Memory = memlimit.New(memlimit.System{Limit: func() memlimit.Bytes { return memlimit.GiB }, Used: func() memlimit.Bytes { return used }})
		s := newSolver(t, endless(), config)
		solve(t, s, conflicts(3000))
		for _, report := range s.Reports() {
			if (report.Walks > 0) != walks {
				t.Errorf("with %v in use, %s made %d walks", used, report.Strategy, report.Walks)
			}
		}
	}
}
