package worker

import (
	"math"
	"time"

	"github.com/psat-solver/psat/cnc"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/inprocess"
)

// This file has what the activities share that try to answer beside the engine.

// maySeek reports whether the worker is one of so many that looks for a model with a technique. Any model must do.
func (w *Worker) maySeek(technique inprocess.Technique, oneIn int) bool {
	c := &w.config
	return c.Techniques.Has(technique) && c.ID%oneIn == min(1, c.Size-1) && !w.last && len(w.call.Preferred) == 0 &&
		!c.OnlyCubes && len(c.CubeVars) == 0 && w.searcher.task.Action == cnc.Search && !w.engine.Refuted()
}

// hasSearched reports whether search has got as far as a conflict. Until then it may be on its way to a model, and all
// that looks for one otherwise waits.
func (w *Worker) hasSearched() bool { return w.engine.Stats().Conflicts > 0 }

// A tallied activity is a technique, and reports as one.
type tallied struct {
	technique inprocess.Technique
	tally     inprocess.Tally
}

// measure runs one slice of the technique.
func (t *tallied) measure(w *Worker, slice func() Result) Result {
	w.enter(Simplifying)
	began, before := time.Now(), w.timer.charged
	result := slice()
	if result.Verdict != cnf.Unknown {
		t.tally.Found++
	}
	t.tally.Add(inprocess.Tally{Ticks: w.timer.charged - before, Time: time.Since(began)})
	return result
}

func (t *tallied) addTo(report *Report) {
	report.Simplifying.Techniques[t.technique] = t.tally
	report.Simplifying.Ticks += t.tally.Ticks
	report.Simplifying.Time += t.tally.Time
}

// A timeShare gives an activity a share of its worker's ticks.
type timeShare struct {
	// dueAt is the worker's ticks from which the activity goes on.
	dueAt effort.Ticks
}

func (t *timeShare) reached(w *Worker) bool { return w.ticks() >= t.dueAt }

// pay is for a slice that began at some ticks.
func (t *timeShare) pay(w *Worker, began effort.Ticks, share float64) {
	// A long slice of other work leaves credit for several of these, though not for more than so many.
	const savedSlices = 32
	saved := effort.Ticks(savedSlices * float64(w.config.Tuning.Workers.Period) / share)
	t.dueAt = max(t.dueAt, began-saved) + 1 + effort.Ticks(float64(w.ticks()-began)/share)
}

// fading is 1 until the ticks reach patience, and then falls with their square root.
func fading(patience, ticks effort.Ticks) float64 {
	return min(1, math.Sqrt(float64(patience)/float64(1+ticks)))
}
