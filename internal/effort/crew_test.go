package effort

import (
	"runtime"
	"slices"
	"sync"
	"testing"
)

// eagerCrew runs each task on three goroutines, and swallows their panics.
type eagerCrew struct {
	t *testing.T
	sync.WaitGroup
}

func (c *eagerCrew) Offer(task Task) {
	for i := 0; i < 3 && task != nil; i++ {
		c.Go(func() {
			defer func() { _ = recover() }()
			task(Until(c.t.Context()))
		})
	}
}

func (*eagerCrew) Wait() { runtime.Gosched() }

func TestForEachRunsEveryJobOnce(t *testing.T) {
	crew, runs := &eagerCrew{t: t}, make([]int, 500)
	ForEach(crew, Until(t.Context()), len(runs), func(job int, _ *Meter) {
		runtime.Gosched()
		runs[job]++
	})
	if slices.Min(runs) != 1 || slices.Max(runs) != 1 {
		t.Errorf("the jobs ran %v times", runs)
	}
	crew.WaitGroup.Wait()
}

func TestForEachPassesOnAPanic(t *testing.T) {
	crew := &eagerCrew{t: t}
	defer func() {
		if cause := recover(); cause != "job 7" {
			t.Errorf("it ended with %v", cause)
		}
		crew.WaitGroup.Wait()
	}()
	ForEach(crew, Until(t.Context()), 20, func(job int, _ *Meter) {
		runtime.Gosched()
		if job == 7 {
			panic("job 7")
		}
	})
}
