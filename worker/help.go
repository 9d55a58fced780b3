package worker

import (
	"context"

	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/job"
)

// What a scout learns is thrown away. So it leaves its search when the maker of the common formula
// has work to share.

func (w *Worker) delegate(chore effort.Task) {
	if chore == nil {
		w.spec.Chore.Store(nil)
	} else {
		w.spec.Chore.Store(&chore)
	}
}

// helps runs the chore on offer, and reports false if there is none.
func (w *Worker) helps(ctx context.Context) bool {
	if !w.scouting || w.spec.Chore == nil {
		return false
	}
	chore := w.spec.Chore.Load()
	if chore == nil || chore == w.helped {
		return false
	}
	w.enter(job.Simplifying)
	w.metered(*chore, func() bool {
		w.publishReport(job.Simplifying)
		return ctx.Err() == nil
	})
	w.helped = chore
	return true
}

// metered runs work outside the engine, and charges it to the worker as it goes.
func (w *Worker) metered(work effort.Task, pause func() bool) {
	var meter effort.Meter
	before := w.charged
	meter.Start(w.spec.Tuning.Simplify.PauseTicks, func() bool {
		w.charged = before + meter.Spent()
		return pause()
	})
	work(&meter)
	w.charged = before + meter.Spent()
}
