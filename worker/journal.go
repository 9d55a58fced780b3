package worker

import (
	"math"
	"time"

	"github.com/psat-solver/psat/internal/cdcl"
	"github.com/psat-solver/psat/internal/job"
)

// A diarist is a worker's side of the journal. Writing to it changes nothing in the search.
type diarist struct {
	// round is the journal's as of the last HandIn, and next the earliest time for another.
	round int64
	next  time.Time
	// recalled says that the engine has had the clauses of earlier runs.
	recalled bool
}

// diarists is how many workers hand in. They have the best of what the others find.
const diarists = 4

// recall gives the engine the learnt clauses of earlier runs, as imports of its own.
func (w *Worker) recall() {
	if w.spec.Journal == nil || w.diarist.recalled || w.common() == nil || w.solver.Owed() {
		return
	}
	w.diarist.recalled = true
	for _, lemma := range w.spec.Journal.State().Learnt {
		w.solver.Import(lemma.Lits, lemma.Glue, cdcl.Source(w.spec.Seat))
	}
}

// handInIfDue spends at most a small part of the worker's time, however large the formula.
func (w *Worker) handInIfDue() error {
	const parts = 100
	d, j := &w.diarist, w.spec.Journal
	if j == nil || j.Round() == d.round || time.Now().Before(d.next) {
		return nil
	}
	began := time.Now()
	err := w.HandIn()
	d.round, d.next = j.Round(), began.Add(parts*time.Since(began))
	return err
}

// HandIn gives the journal the worker's units, equivalences and best learnt clauses. No call may be
// running on another goroutine.
func (w *Worker) HandIn() error {
	if w.spec.Seat >= diarists || w.solver == nil || w.engine.Refuted() {
		return nil
	}
	maxSize := math.MaxInt
	if w.cuber.task.Action != job.Search {
		// Longer ones mostly name a cube that is done with.
		maxSize = max(2, w.spec.Tuning.Cubes.SharedSize)
	}
	if err := w.commit(); err != nil {
		return err
	}
	return w.spec.Journal.AddLemmas(w.solver.Findings(maxSize))
}
