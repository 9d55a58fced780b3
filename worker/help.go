package worker

import (
	"context"

	"go.uber.org/atomic"

	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/share"
)

// An offer is a task of worker 0. Once that is withdrawn, the offer no longer keeps the task's data alive.
type offer struct{ task atomic.Pointer[effort.Task] }

// crew is the effort.Crew of worker 0.
type crew struct{ w *Worker }

func (c crew) Offer(task effort.Task) {
	offers := &c.w.config.offers
	if last := offers.Newest(); last != nil {
		last.task.Store(nil)
	}
	if task != nil {
		next := new(offer)
		next.task.Store(&task)
		offers.Post(next, c.w.now())
	}
}

func (c crew) Wait() { c.w.wait(c.w.sitOutSlice) }

// The helper is the activity that takes part in a pass of worker 0. All workers gain from that pass, so it goes before
// search.
type helper struct {
	uncounted
	offers share.FeedReader[*offer]
	// done is the last offer that it has taken up.
	done *offer
}

func (h *helper) offered() bool { return h.offers.Value() != h.done }

func (h *helper) due(w *Worker) bool { return h.offered() && !w.last && w.config.ID != 0 }

func (h *helper) run(ctx context.Context, w *Worker) (Result, error) {
	h.help(ctx, w)
	return Result{}, nil
}

func (h *helper) help(ctx context.Context, w *Worker) {
	h.done = h.offers.Value()
	w.enter(Simplifying)
	w.metered(func(meter *effort.Meter) {
		meter.Sync()
		if task := h.done.task.Load(); task != nil {
			(*task)(meter)
		}
	}, func() bool { return w.pause(ctx) })
}
