package worker

import (
	"cmp"
	"slices"

	"github.com/psat-solver/psat/cnc"
	"github.com/psat-solver/psat/internal/cdcl"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/share"
)

// exchange is a worker's side of what passes between slices: clauses to and from the other workers, and requests from
// the memory limit.
type exchange struct {
	port *share.Port
	// dropped counts the imports with a variable that the solver lacks.
	exported, dropped effort.Count
	// held are the short clauses that came during a round of worker 0.
	held []share.Clause
	// reductions is how many forced reductions the memory limit had asked for at the last look.
	reductions int64
}

// Connect gives a port to a worker that has none. No call may be running.
func (w *Worker) Connect(port *share.Port) { w.exchange.port = port }

// sharing reports whether the worker has a port, and the formula that the others have.
func (w *Worker) sharing() bool { return w.exchange.port != nil && !w.early() }

func (w *Worker) commit() error { return cmp.Or(w.proof.Commit(), w.searcher.proof.Commit()) }

// export publishes what the solver has set aside. The proof goes first: a clause must be in it before another worker
// can build on the clause.
func (w *Worker) export() error {
	err := w.commit()
	w.keepPace()
	if err != nil || !w.sharing() {
		return err
	}
	x := &w.exchange
	for lits, glue := range w.solver.Exports {
		x.port.Export(share.Clause{Lits: lits, Glue: int(glue)})
	}
	x.exported += effort.Count(x.port.Publish(w.period(w.now())))
	w.setExportLimits()
	return nil
}

func (w *Worker) setExportLimits() {
	if !w.sharing() {
		return
	}
	maxGlue, maxSize := w.exchange.port.ExportLimits()
	if w.searcher.task.Action == cnc.Conquer {
		// Longer clauses mostly have literals of the cube, and are of no use outside it.
		maxSize = min(maxSize, w.config.Tuning.Cube.SharedSize)
	}
	w.engine.SetExportLimits(cnf.Glue(maxGlue), maxSize)
}

// importShared leaves the clauses in their rings while the engine cannot take them, or rests for so long that they
// would pile up.
func (w *Worker) importShared() {
	resting := w.searcher.lookingAhead() || w.walker.dedicated && w.walker.left > 0
	if !w.sharing() || w.solver.NeedsRestore() || resting {
		return
	}
	w.enter(Importing)
	for _, clause := range w.exchange.held {
		w.importClause(clause)
	}
	w.exchange.held = nil
	for clause := range w.exchange.port.Receive(w.seenPeriods()) {
		w.importClause(clause)
	}
}

// receiveTicks is the cost of a clause's place in a ring and in the filter.
const receiveTicks = 2

func (w *Worker) importClause(clause share.Clause) {
	w.timer.charged += receiveTicks + effort.Ticks(len(clause.Lits))
	if !w.solver.Import(clause.Lits, cnf.Glue(clause.Glue), cdcl.Source(clause.Producer)) {
		w.exchange.dropped++
	}
}

// holdShortClauses is for the pauses of worker 0's rounds, which may outlast a clause's time in a ring. It saves what
// the next round can use for all workers: units, binary clauses, and irredundant clauses that others have shortened.
func (w *Worker) holdShortClauses() {
	x := &w.exchange
	if !w.sharing() || !w.leads() || w.config.Size < 3 {
		return
	}
	for clause := range x.port.Receive(w.seenPeriods()) {
		w.timer.charged += receiveTicks
		if len(clause.Lits) <= 2 || cnf.Glue(clause.Glue) == cnf.StrengtheningGlue {
			clause.Lits = slices.Clone(clause.Lits)
			x.held = append(x.held, clause)
		}
	}
}

func (w *Worker) heedMemoryLimit() {
	if asked := w.config.Memory.ForcedReductions(); asked != w.exchange.reductions {
		w.exchange.reductions = asked
		w.engine.ForceReduction()
	}
}
