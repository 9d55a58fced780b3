package worker

import (
	"context"

	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/inprocess"
	"github.com/psat-solver/psat/internal/job"
)

// While one worker makes the common formula, the others scout: they search the
// input as it is, so that no core is idle. A scout that has found no answer by
// then throws its engine away, and starts again from the common formula. It has
// shared nothing, since the common formula may have variables that it lacks.

// loadTicks is for each literal.
const loadTicks = 2

// load gives the worker an engine for the best formula that there is. It leaves
// none if ctx ends first.
func (w *Worker) load(ctx context.Context, call job.Call) error {
	if w.scouting && w.seesCommon() && !w.solver.Due() && !w.engine.Refuted() {
		w.enter(job.Loading)
		w.cuber.ticks, w.cuber.unreported = max(0, w.ticks()-w.spec.Tuning.Cubes.ScoutTicks), 0
		w.scouted, w.scouting, w.helped = w.engine.Stats(), false, nil
		w.counted, w.spec.Counts = w.solver.Stats(), false
		w.charged += w.solver.Ticks() + w.solver.Slowness()
		w.walker.abandon()
		w.solver.Free()
		w.solver, w.engine = nil, nil
	}
	if w.solver != nil {
		return nil
	}
	search, err := applyStrategy(w.spec.Strategy, w.spec.Options)
	if err != nil {
		return err
	}
	w.enter(job.Loading)
	start, options, scouting := w.role()
	// Loading takes long without a pause, so the others are told of its end beforehand.
	w.charged += loadTicks * effort.Ticks(start.Formula.Literals())
	if w.spec.Clock != nil {
		w.spec.Clock.Skip(w.now())
	}
	w.solver = inprocess.New(ctx, start, search, options, w.proof)
	if w.solver != nil {
		w.engine, w.scouting = w.solver.Engine(), scouting
		w.solver.Keep(w.spec.Cubed)
		w.ask(call)
		w.askForOffers()
		w.keepPace()
	}
	return nil
}

func (w *Worker) seesCommon() bool {
	common := w.spec.Common.Load()
	return common != nil && w.sees(common.Made)
}

func (w *Worker) role() (start *inprocess.Snapshot, options inprocess.Options, scouting bool) {
	spec := &w.spec
	options = inprocess.Options{Techniques: spec.Techniques, Growing: spec.Growing != nil, Tuning: spec.Tuning.Simplify}
	// The segments of a proof could not agree on added variables.
	options.AddsNothing = spec.Journal != nil && spec.Proof != nil
	if spec.Makes && spec.Chore != nil {
		options.Delegate = w.delegate
	}
	switch {
	case spec.Common == nil:
	case spec.Makes && spec.OnlyCubes:
		options.Publish = w.publish
	case spec.Makes:
		options.Publish, options.Patience = w.publish, spec.Tuning.HeadStart(spec.Input.Formula)
	case spec.Counts:
		options.Techniques, options.Counts, scouting = inprocess.SetOf(inprocess.Cardinality), true, true
	case w.seesCommon():
		return spec.Common.Load().Snapshot, options, false
	default:
		options.Techniques, scouting = 0, true
	}
	return spec.Input, options, scouting
}

// publish hands over the common formula, once the proof has all its clauses.
func (w *Worker) publish(common *inprocess.Snapshot) {
	if w.send() == nil {
		w.spec.Common.Store(&job.Common{Snapshot: common, Made: w.now()})
	}
}

// common returns the common formula once the engine has it, and nil before.
func (w *Worker) common() *inprocess.Snapshot {
	switch {
	case w.scouting:
		return nil
	case w.spec.Common == nil:
		return w.spec.Input
	}
	if common := w.spec.Common.Load(); common != nil {
		return common.Snapshot
	}
	return nil
}

// sharing reports whether the engine has the common formula, and a port.
func (w *Worker) sharing() bool { return w.port != nil && w.common() != nil }
