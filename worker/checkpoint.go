package worker

import (
	"math"
	"time"

	"github.com/psat-solver/psat/cnc"
	"github.com/psat-solver/psat/internal/cdcl"
	"github.com/psat-solver/psat/internal/checkpoint"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/solver"
)

// The checkpointer is a worker's side of the journal. Writing to the journal changes nothing in the search.
type checkpointer struct {
	// round is the journal's as of the last save, and notBefore the earliest time for another.
	round     int64
	notBefore time.Time
	// imported says that the engine has had the clauses of earlier runs.
	imported bool
}

// importSaved gives the engine the learnt clauses of earlier runs, once it has the preprocessed formula.
func (c *checkpointer) importSaved(w *Worker) {
	if w.config.Journal == nil || c.imported || w.early() || w.solver.NeedsRestore() {
		return
	}
	c.imported = true
	state := w.config.Journal.State()
	// Without a saved snapshot, the facts have joined the input.
	if state.Snapshot != nil {
		for fact := range state.Facts.Clauses() {
			w.solver.Import(fact, 1, cdcl.NoSource)
		}
	}
	for _, lemma := range state.Learnt {
		w.solver.Import(lemma.Lits, lemma.Glue, cdcl.NoSource)
	}
}

// saveSnapshot must come before any worker can learn from the preprocessed formula. Later epochs follow from that one,
// so a journal need not keep them.
func (*checkpointer) saveSnapshot(w *Worker, formula *solver.Snapshot) error {
	if w.config.Journal == nil || formula.Epoch != solver.Preprocessed {
		return nil
	}
	return w.config.Journal.AddSnapshot(&checkpoint.Snapshot{
		Formula: formula.Formula, VarMap: formula.VarMap, Vars: int(formula.NextExternal), Stack: formula.Stack.Entries(), Witnesses: formula.Witnesses,
	})
}

// saveIfDue spends at most a hundredth of the worker's time, however large the formula.
func (c *checkpointer) saveIfDue(w *Worker) error {
	const spacing = 100
	journal := w.config.Journal
	if journal == nil || journal.Round() == c.round || time.Now().Before(c.notBefore) {
		return nil
	}
	began := time.Now()
	err := w.SaveLemmas()
	c.round, c.notBefore = journal.Round(), began.Add(spacing*time.Since(began))
	return err
}

// SaveLemmas gives the journal the worker's units, equivalences and best learnt clauses. No call may be running on
// another goroutine.
func (w *Worker) SaveLemmas() error {
	// Only so many workers save. They have imported the best of what the others find.
	const savers = 4
	if w.config.ID >= savers || w.solver == nil || w.early() || w.engine.Refuted() {
		return nil
	}
	maxSize := math.MaxInt
	if w.searcher.task.Action != cnc.Search {
		// Longer clauses mostly have literals of a cube that is done with.
		maxSize = max(2, w.config.Tuning.Cube.SharedSize)
	}
	if err := w.commit(); err != nil {
		return err
	}
	return w.config.Journal.AddLemmas(func(yield func([]cnf.Lit, cnf.Glue) bool) {
		for lemma, glue := range w.solver.Lemmas(maxSize) {
			if w.proof.Vouches(lemma) && !yield(lemma, glue) {
				return
			}
		}
	})
}
