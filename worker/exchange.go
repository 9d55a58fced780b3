package worker

import (
	"cmp"

	"github.com/psat-solver/psat/cnc"
	"github.com/psat-solver/psat/internal/cdcl"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/share"
)

// exchange is a worker's side of what passes between slices: clauses to and from the other workers, and requests from
// the memory limit.
type exchange struct {
	port     *share.Port
	exported effort.Count
	// reductions is how many forced reductions the memory limit had asked for at the last look.
	reductions int64
}

// Connect gives a port to a worker that has none. No call may be running.
func (w *Worker) Connect(port *share.Port) { w.exchange.port = port }

// sharing reports whether the worker has a port, and the formula that the others have.
func (w *Worker) sharing() bool { return w.exchange.port != nil && w.preprocessed() != nil }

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
	// A clause costs so many ticks for its place in a ring and in the filter, and one more to look up each literal.
	const clauseTicks = 2
	resting := w.searcher.lookingAhead() || w.walker.dedicated && w.walker.left > 0
	if !w.sharing() || w.solver.NeedsRestore() || resting {
		return
	}
	w.enter(Importing)
	for clause := range w.exchange.port.Receive(w.seenPeriods()) {
		w.timer.charged += clauseTicks + effort.Ticks(len(clause.Lits))
		w.solver.Import(clause.Lits, cnf.Glue(clause.Glue), cdcl.Source(clause.Producer))
	}
}

func (w *Worker) heedMemoryLimit() {
	if asked := w.config.Memory.ForcedReductions(); asked != w.exchange.reductions {
		w.exchange.reductions = asked
		w.engine.ForceReduction()
	}
}
