package worker

import (
	"context"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/inprocess"
	"github.com/psat-solver/psat/internal/options"
	"github.com/psat-solver/psat/internal/solver"
)

// While worker 0 preprocesses, some others search the input as it is. That is early search. They share nothing until
// they have moved to the preprocessed formula, since worker 0 may need the proof to itself. The rest wait for that
// formula, and all help with the passes that make it.

// early reports whether the worker has yet to get the preprocessed formula.
func (w *Worker) early() bool {
	return w.config.Role != NoPreprocessing && (w.solver == nil || w.solver.Snapshot().Epoch < solver.Preprocessed)
}

// loadTicks is the cost of loading a literal.
const loadTicks = 2

// load gives the worker a solver for the best formula that there is. It reports false if the call ends first.
func (w *Worker) load(ctx context.Context) bool {
	if w.solver != nil {
		return true
	}
	w.catchUp()
	if w.config.Role == OnlyHelps && !w.awaitSnapshot(ctx) {
		return false
	}
	w.enter(Loading)
	formula := w.snapshots.Value()
	if formula == nil || w.config.Role == RunsCardinality {
		formula = w.config.Input
	}
	// Loading takes long without a pause, so the other workers' clocks are told of its end beforehand.
	w.timer.charged += loadTicks * effort.Ticks(formula.Formula.Literals())
	if w.config.Clock != nil {
		w.config.Clock.Skip(w.now())
	}
	w.openLane(w.proof, formula)
	w.solver = solver.New(ctx, formula, w.solverConfig(), w.proof)
	if w.solver == nil {
		return false
	}
	w.engine = w.solver.Engine()
	w.solver.Freeze(w.config.CubeVars)
	if w.config.Propagators != nil {
		w.solver.Connect(w.config.Propagators, w.config.ID)
	}
	w.updater.beginCall(w)
	w.setExportLimits()
	w.keepPace()
	return true
}

// awaitSnapshot helps until there is a snapshot, and reports false if the call ends first. With a limit on conflicts it
// does not wait, since worker 0 may reach that limit before it preprocesses.
func (w *Worker) awaitSnapshot(ctx context.Context) bool {
	_, limited := w.call.Conflicts.Bound()
	for start := w.now(); w.snapshots.Value() == nil && !limited; w.catchUp() {
		switch {
		case ctx.Err() != nil || w.call.Ticks.Minus(w.now()-start).Reached():
			return false
		case w.helper.offered():
			w.helper.help(ctx, w)
		default:
			w.enter(Waiting)
			w.sitOutSlice()
		}
	}
	return true
}

func (w *Worker) solverConfig() solver.Config {
	c := &w.config
	config := solver.Config{Search: c.Search, Incremental: c.Incremental != nil, RandomPhases: c.RandomPhases, Sync: w.syncFunction()}
	config.Techniques, config.Tuning = c.Techniques, c.Tuning
	if w.follows() {
		config.Techniques &= inprocess.SetOf(inprocess.Vivify, inprocess.Cardinality, inprocess.Compact)
	}
	if c.Role == Preprocesses || w.leads() {
		config.Publish = w.publish
		if c.Help {
			config.Crew = crew{w}
		}
	}
	switch c.Role {
	case Preprocesses:
		config.Start = inprocess.Preprocess
		if !c.OnlyCubes {
			config.HeadStart = HeadStart(c.Tuning.Workers, c.Input.Formula)
			// A large formula may need no more than propagation, which costs less than loading it.
			config.AwaitsConflict = config.HeadStart <= 0 && c.Tuning.Workers.HeadStart > 0
		}
	case RunsCardinality:
		config.Start = inprocess.CardinalityFirst
	}
	return config
}

// HeadStart is the ticks for which worker 0 searches before it preprocesses. Loading counts as a tick for each literal,
// so on a large formula there are none.
func HeadStart(tuning options.Workers, f *cnf.Formula) effort.Ticks {
	return tuning.HeadStart - effort.Ticks(f.Literals())
}
