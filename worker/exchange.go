package worker

import (
	"cmp"

	"github.com/psat-solver/psat/internal/cdcl"
	"github.com/psat-solver/psat/internal/job"
)

func (w *Worker) commit() error { return cmp.Or(w.proof.Commit(), w.cuber.proof.Commit()) }

// send passes on what the engine has set aside. The proof goes first: a clause
// must be in it before another worker can build on the clause.
func (w *Worker) send() error {
	if err := w.commit(); err != nil || !w.sharing() {
		return err
	}
	for lits, glue := range w.solver.Offered() {
		w.port.Offer(job.Shared{Lits: lits, Glue: int(glue)})
	}
	w.exported += cdcl.Count(w.port.Publish(job.Period(w.ticks() / w.spec.Tuning.PeriodTicks)))
	w.askForOffers()
	return nil
}

// receive leaves the clauses where they are while the engine cannot take them.
func (w *Worker) receive() {
	if w.sharing() && !w.solver.Owed() && !w.cuber.lookingAhead() {
		for clause := range w.port.Receive(job.Limit[job.Period]{}) {
			w.solver.Import(clause.Lits, cdcl.Glue(clause.Glue))
		}
	}
}

func (w *Worker) askForOffers() {
	if w.sharing() {
		maxGlue, maxSize := w.port.Wanted()
		if w.cuber.task.Action == job.Conquer {
			// Longer ones mostly name the cube, and are of no use outside it.
			maxSize = min(maxSize, w.spec.Tuning.Cubes.SharedSize)
		}
		w.engine.Offer(cdcl.Glue(maxGlue), maxSize)
	}
}
