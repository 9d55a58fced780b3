package worker

import (
	"cmp"

	"github.com/psat-solver/psat/internal/cdcl"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/job"
)

func (w *Worker) commit() error { return cmp.Or(w.proof.Commit(), w.cuber.proof.Commit()) }

// send passes on what the engine has set aside. The proof goes first: a clause
// must be in it before another worker can build on the clause.
func (w *Worker) send() error {
	err := w.commit()
	w.keepPace()
	if err != nil || !w.sharing() {
		return err
	}
	for lits, glue := range w.solver.Offered() {
		w.port.Offer(job.Shared{Lits: lits, Glue: int(glue)})
	}
	w.exported += effort.Count(w.port.Publish(w.period(w.now())))
	w.askForOffers()
	return nil
}

// receiveTicks is for a clause's place in a ring and in the filter. Each of its literals
// costs one more, to look up its name.
const receiveTicks = 2

// receive leaves the clauses where they are while the engine cannot take them.
func (w *Worker) receive() {
	if w.sharing() && !w.solver.Owed() && !w.absorbed() {
		w.enter(job.Importing)
		for clause := range w.port.Receive(w.seenPeriods()) {
			w.charged += receiveTicks + effort.Ticks(len(clause.Lits))
			w.solver.Import(clause.Lits, cnf.Glue(clause.Glue), cdcl.Source(clause.Producer))
		}
	}
}

// takeImportTicks returns what the engine has spent on imports since the last call.
func (w *Worker) takeImportTicks() (ticks effort.Ticks) {
	if w.engine != nil {
		ticks = w.engine.Stats().ImportTicks - w.importTicks
		w.importTicks += ticks
	}
	return ticks
}

func (w *Worker) askForOffers() {
	if w.sharing() {
		maxGlue, maxSize := w.port.Wanted()
		if w.cuber.task.Action == job.Conquer {
			// Longer ones mostly name the cube, and are of no use outside it.
			maxSize = min(maxSize, w.spec.Tuning.Cubes.SharedSize)
		}
		w.engine.SetExportLimits(cnf.Glue(maxGlue), maxSize)
	}
}
