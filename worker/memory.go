package worker

import "github.com/psat-solver/psat/internal/sys/memlimit"

// This file is a worker's side of the memory limit.

// heedSqueeze passes on a request for fewer learnt clauses.
func (w *Worker) heedSqueeze() {
	if squeezes := w.spec.Ration.ForcedReductions(); squeezes != w.squeezes {
		w.squeezes = squeezes
		w.engine.ForceReduction()
	}
}

// affordsWalk reports whether there is room for local search, which has its own copy of the clauses.
func (w *Worker) affordsWalk() bool {
	f := w.spec.Input.Formula
	return w.spec.Ration.Affords(20*memlimit.Bytes(f.Len()) + 8*memlimit.Bytes(f.Literals()))
}

// retire leaves all but the counters to the collector. The worker must not run again.
func (w *Worker) retire() {
	w.cuber.seat.Leave()
	w.solver, w.engine, w.port = nil, nil, nil
	w.walker.search, w.walker.best = nil, nil
	w.cuber.solver, w.exhauster.runner = nil, nil
}
