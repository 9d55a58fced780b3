package worker

import (
	"github.com/psat-solver/psat/internal/cdcl"
	"github.com/psat-solver/psat/internal/job"
)

// exchange ends a slice. The proof goes first: a clause must be in it before
// another worker can build on the clause.
func (w *Worker) exchange() error {
	if err := w.proof.Commit(); err != nil || w.port == nil {
		return err
	}
	period := job.Period(w.count().Ticks / w.spec.Tuning.PeriodTicks)
	for lits, glue := range w.engine.Offered() {
		w.port.Offer(job.Shared{Lits: lits, Glue: int(glue)})
	}
	w.exported += cdcl.Count(w.port.Publish(period))
	for clause := range w.port.Receive(job.Limit[job.Period]{}) {
		w.engine.Import(clause.Lits, cdcl.Glue(clause.Glue))
	}
	w.askForOffers()
	return nil
}

func (w *Worker) askForOffers() {
	if w.port != nil {
		maxGlue, maxSize := w.port.Wanted()
		w.engine.Offer(cdcl.Glue(maxGlue), maxSize)
	}
}
