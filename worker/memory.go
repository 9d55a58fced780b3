package worker

// This file is a worker's side of the memory limit.

// heedSqueeze passes on a request for fewer learnt clauses.
func (w *Worker) heedSqueeze() {
	if squeezes := w.spec.Ration.Squeezes(); squeezes != w.squeezes {
		w.squeezes = squeezes
		w.engine.Squeeze()
	}
}

// retire leaves all but the counters to the collector. The worker must not run again.
func (w *Worker) retire() {
	w.cuber.seat.Leave()
	w.solver, w.engine, w.port = nil, nil, nil
	w.walker.search, w.walker.best = nil, nil
	w.cuber.solver, w.exhauster.runner = nil, nil
}
