package worker

import (
	"slices"

	"github.com/psat-solver/psat/internal/cdcl"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/inprocess"
	"github.com/psat-solver/psat/internal/lookahead"
	"github.com/psat-solver/psat/internal/solver"
)

// A Report is a worker's counters, as of its last slice. Ticks covers all of its work.
type Report struct {
	cdcl.Stats
	Strategy Strategy
	// Exported counts the clauses and units that it published.
	Exported effort.Count
	// Dropped counts the imports with a variable that it lacked.
	Dropped effort.Count
	// Stores counts the cache lines that it wrote for other workers to read, and Locks the times that it took a lock which
	// they take too.
	Stores, Locks effort.Count
	// Walks counts its local searches, and PhasesTaken those that began from another worker's assignment.
	Walks, PhasesTaken effort.Count
	Simplifying        inprocess.Stats
	// Decompositions counts those that guided it.
	Decompositions effort.Count
	// CubesRefuted are those that it finished itself, by the engine or by lookahead.
	CubesRefuted effort.Count
	// Lookahead's nodes are part of Decisions, and its leaves part of Conflicts.
	Lookahead lookahead.Stats
	// Remaining counts the variables that are still open, and Clauses the irredundant clauses as of the last round.
	Remaining, Clauses int
	Epoch              solver.Epoch
	// Costs add up to the worker's time, which includes the ticks that it sat out.
	Costs [States]Cost
	// State is what it did last, exchange aside.
	State State
}

// Sum adds up the counters that a run prints. Remaining, Clauses and Epoch are those of worker 0.
func Sum(reports []Report) (sum Report) {
	for _, r := range slices.Backward(reports) {
		sum.AddWork(r.Stats)
		sum.Learnt += r.Learnt
		sum.Exported += r.Exported
		sum.Imported += r.Imported
		sum.Remaining, sum.Clauses, sum.Epoch = r.Remaining, r.Clauses, r.Epoch
		sum.Simplifying.Add(r.Simplifying)
	}
	return sum
}

// AddWork adds the work of other workers to the reports with the same numbers, and appends those that are missing.
func AddWork(reports, more []Report) []Report {
	for i, other := range more {
		if i == len(reports) {
			reports = append(reports, Report{Strategy: other.Strategy, State: Waiting})
		}
		reports[i].AddWork(other.Stats)
		reports[i].Simplifying.Add(other.Simplifying)
	}
	return reports
}

// Report returns the counters as of the last slice. Any goroutine may call it.
func (w *Worker) Report() Report {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	return w.report
}

func (w *Worker) remaining() int { return w.engine.Vars() - int(w.engine.Stats().Fixed) }

func (w *Worker) publishReport(state State) Report {
	w.enter(w.profile.state)
	w.mutex.Lock()
	r := &w.report
	*r = Report{
		Stats: w.engine.Stats(), Strategy: w.config.Strategy, Exported: w.exchange.exported, Simplifying: w.solver.Stats(),
		Remaining: w.remaining(), Costs: w.profile.costs, State: state,
		Dropped: w.exchange.dropped, Clauses: w.solver.Passes().Clauses(), Epoch: w.solver.Snapshot().Epoch,
	}
	if w.exchange.port != nil {
		r.Stores = w.exchange.port.Stores()
	}
	r.Locks = w.proof.Locks()
	for _, a := range w.activities {
		a.addTo(r)
	}
	r.Ticks = w.ticks()
	w.mutex.Unlock()
	w.notifyListener()
	return *r
}
