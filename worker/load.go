package worker

import (
	"context"

	"github.com/psat-solver/psat/internal/cdcl"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/inprocess"
	"github.com/psat-solver/psat/internal/options"
	"github.com/psat-solver/psat/internal/solver"
)

// While one worker preprocesses, the others search the input as it is, so that no core is idle. That is early search. A
// worker that has found no answer by the end of it throws its solver away, and loads the preprocessed formula. It has
// shared nothing, since that formula may have variables and clauses that it lacks.
type earlySearch struct {
	on bool
	// search and inprocessing count the work of that solver, once it is gone.
	search       cdcl.Stats
	inprocessing inprocess.Stats
}

// loadTicks is the cost of loading a literal.
const loadTicks = 2

// load gives the worker a solver for the best formula that there is. It reports false if ctx ends first.
func (w *Worker) load(ctx context.Context) bool {
	if w.early.on && w.seesPreprocessed() && !w.solver.Passes().Due() && !w.engine.Refuted() {
		w.endEarlySearch()
	}
	if w.solver != nil {
		return true
	}
	w.enter(Loading)
	formula, config, early := w.solverConfig()
	// Loading takes long without a pause, so the other workers' clocks are told of its end beforehand.
	w.timer.charged += loadTicks * effort.Ticks(formula.Formula.Literals())
	if w.config.Clock != nil {
		w.config.Clock.Skip(w.now())
	}
	w.openLane(w.proof, formula)
	w.solver = solver.New(ctx, formula, config, w.proof)
	if w.solver == nil {
		return false
	}
	w.engine, w.early.on = w.solver.Engine(), early
	w.solver.Freeze(w.config.CubeVars)
	w.updater.beginCall(w)
	w.setExportLimits()
	w.keepPace()
	return true
}

func (w *Worker) endEarlySearch() {
	w.enter(Loading)
	// It was alone, on a worse formula, so its length says little about how hard search will be.
	w.searcher.reportedTicks = max(0, w.ticks()-w.config.Tuning.Cube.EarlyTicks)
	w.searcher.taskTicks = 0
	w.early = earlySearch{search: w.engine.Stats(), inprocessing: w.solver.Stats()}
	w.config.Role = SearchesEarly
	w.timer.charged += w.solver.Ticks() + w.solver.Passes().ExtraTicks()
	w.walker.abandon()
	w.engine.Free()
	w.solver, w.engine = nil, nil
}

func (w *Worker) seesPreprocessed() bool {
	p := w.config.preprocessed.Load()
	return p != nil && w.sees(p.time)
}

// solverConfig says what to load now, and whether that is for early search.
func (w *Worker) solverConfig() (_ *solver.Snapshot, config solver.Config, early bool) {
	c := &w.config
	config = solver.Config{Search: c.Search, Incremental: c.Incremental != nil}
	config.Techniques, config.Tuning = c.Techniques, c.Tuning
	switch {
	case c.Role == NoPreprocessing:
	case c.Role == Preprocesses:
		config.Start, config.Publish = inprocess.Preprocess, w.publish
		if !c.OnlyCubes {
			config.HeadStart = HeadStart(c.Tuning.Workers, c.Input.Formula)
		}
		if c.Help {
			config.Delegate = c.delegate
		}
	case c.Role == RunsCardinality:
		config.Start, config.Techniques = inprocess.OnlyCardinality, inprocess.SetOf(inprocess.Cardinality)
		early = true
	case w.seesPreprocessed():
		return c.Preprocessed(), config, false
	default:
		config.Techniques = 0
		early = true
	}
	return c.Input, config, early
}

// HeadStart is the ticks for which worker 0 searches before it preprocesses. Loading counts as a tick for each literal,
// so on a large formula there are none.
func HeadStart(tuning options.Workers, f *cnf.Formula) effort.Ticks {
	return tuning.HeadStart - effort.Ticks(f.Literals())
}

// publish hands over the preprocessed formula, once the proof has all its clauses.
func (w *Worker) publish(formula *solver.Snapshot) {
	w.publishSnapshot(formula)
	if w.export() == nil && w.checkpointer.saveSnapshot(w, formula) == nil {
		w.config.preprocessed.Store(&published{formula, w.now()})
	}
}

// preprocessed returns the formula that all workers start from, once the solver has that one, and nil before.
func (w *Worker) preprocessed() *solver.Snapshot {
	switch {
	case w.early.on:
		return nil
	case w.config.Role == NoPreprocessing:
		return w.config.Input
	}
	return w.config.Preprocessed()
}
