package clock

import (
	"cmp"
	"context"
	"math/rand/v2"
	"runtime"
	"slices"
	"sync"
	"testing"
	"testing/synctest"

	"github.com/psat-solver/psat/internal/effort"
)

func race(delay Delay, workers int) (*Group, []*Clock) {
	g, clocks := NewGroup(delay), make([]*Clock, workers)
	for i := range clocks {
		clocks[i] = g.NewClock()
	}
	g.Start(clocks)
	return g, clocks
}

func fixed(delay effort.Ticks) Delay { return Delay{Min: delay, Max: delay, Divisor: 1} }

func TestHorizonKeepsItsBoundsAndNeverFalls(t *testing.T) {
	d := Delay{Min: 10, Max: 100, Divisor: 4}
	for now, want := range map[effort.Ticks]effort.Ticks{0: -10, 40: 30, 200: 150, 1000: 900} {
		if got := d.Horizon(now); got != want {
			t.Errorf("at %d the horizon is %d, want %d", now, got, want)
		}
	}
	for now := range effort.Ticks(1000) {
		if d.Horizon(now+1) < d.Horizon(now) {
			t.Fatalf("it falls after %d", now)
		}
	}
}

// blocks reports whether a step is still waiting once all else is at rest.
func blocks(step func()) func() bool {
	done := make(chan struct{})
	go func() {
		step()
		close(done)
	}()
	return func() bool {
		synctest.Wait()
		select {
		case <-done:
			return false
		default:
			return true
		}
	}
}

func TestAClockWaitsOnlyAWholeDelayAhead(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ctx, cancel := context.WithCancel(t.Context())
		_, c := race(fixed(10), 3)
		if blocks(func() { c[0].Advance(ctx, 10, 0) })() {
			t.Fatal("it waits within the delay")
		}
		waits := blocks(func() { c[0].Advance(ctx, 15, 0) })
		c[1].Advance(ctx, 5, 0)
		c[2].Advance(ctx, 4, 0)
		if !waits() {
			t.Fatal("it goes on, though another clock is behind its horizon")
		}
		c[2].Skip(50)
		if waits() {
			t.Fatal("it waits, though all have reached its horizon")
		}
		waits = blocks(func() { c[0].Advance(ctx, 99, 0) })
		cancel()
		if waits() {
			t.Fatal("it waits after the context has ended")
		}
	})
}

func TestTheEarliestAnswerWinsThoughItComesLast(t *testing.T) {
	g, c := race(fixed(100), 4)
	for _, answer := range []struct {
		worker int
		at     effort.Ticks
	}{{0, 50}, {2, 20}, {1, 20}} {
		c[answer.worker].Advance(t.Context(), answer.at, 0)
		c[answer.worker].Leave(true)
	}
	if worker, answered := g.Winner(); worker != 1 || !answered {
		t.Errorf("worker %d won", worker)
	}
	if !c[3].Advance(t.Context(), 120, 0) || c[3].Advance(t.Context(), 121, 0) {
		t.Error("a worker must stop just when the answer comes within its horizon")
	}
	g.Start(c)
	if c[0].Now() != 121 {
		t.Errorf("the next race starts at %d", c[0].Now())
	}
	if _, answered := g.Winner(); answered {
		t.Error("the next race has a winner already")
	}
}

func TestTurnsComeInTheOrderOfTheClocks(t *testing.T) {
	type turn struct {
		at     effort.Ticks
		worker int
	}
	const workers, steps = 6, 300
	for _, delay := range []effort.Ticks{0, 7, 1000} {
		_, clocks := race(fixed(delay), workers)
		// Only the turns guard this.
		var turns []turn
		var group sync.WaitGroup
		for worker, c := range clocks {
			group.Go(func() {
				defer c.Leave(false)
				random := rand.New(rand.NewPCG(uint64(worker), 1))
				for due, step := effort.Ticks(0), 0; step < steps; step++ {
					c.Advance(t.Context(), c.Now()+1+effort.Ticks(random.IntN(5)), due)
					if c.Now() >= due {
						c.Turn(t.Context())
						turns, due = append(turns, turn{c.Now(), worker}), c.Now()+effort.Ticks(random.IntN(10))
						runtime.Gosched()
					}
				}
			})
		}
		group.Wait()
		if len(turns) < steps || !slices.IsSortedFunc(turns, func(a, b turn) int { return cmp.Or(cmp.Compare(a.at, b.at), a.worker-b.worker) }) {
			t.Errorf("with a delay of %d, the turns were %v", delay, turns)
		}
	}
}
