// Package worker joins an engine, a strategy and a port to the other workers,
// and runs the one loop that all strategies share. The loop owns everything
// between the engine's slices: the proof, exchange, local search, reports and
// cancellation.
//
// Programs have no need of this package: the portfolio drives it.
package worker

import (
	"context"
	"math"
	"slices"
	"sync"

	"github.com/psat-solver/psat/internal/cdcl"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/job"
	"github.com/psat-solver/psat/internal/proof"
	"github.com/psat-solver/psat/share"
)

// A Worker searches one formula, and keeps what it learnt from call to call.
type Worker struct {
	spec job.Worker
	// engine is nil until a call has loaded the formula.
	engine   *cdcl.Engine
	proof    *proof.Buffer
	port     *share.Port
	walker   walker
	exported cdcl.Count

	// mutex guards report, the only field that other goroutines touch.
	mutex  sync.Mutex
	report job.Report
}

// New returns a worker, which does no work until it is run. With a nil port it
// shares nothing.
func New(spec job.Worker, port *share.Port) *Worker {
	return &Worker{
		spec:   spec,
		proof:  spec.Proof.NewBuffer(spec.Names),
		port:   port,
		walker: newWalker(spec),
		report: job.Report{Strategy: spec.Strategy},
	}
}

// Report returns the counters as of the last slice. Any goroutine may call it.
func (w *Worker) Report() job.Report {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	return w.report
}

// Run searches until it has an answer, reaches a limit, or ctx ends; the last
// two give the answer Unknown. The assumptions are in the numbering of the
// worker's formula, and the result is in the input's. All proof steps are
// committed when Run returns.
func (w *Worker) Run(ctx context.Context, call job.Call) (job.Result, error) {
	if err := w.load(ctx); err != nil || w.engine == nil {
		return job.Result{}, err
	}
	w.engine.Assume(call.Assumptions)
	start := w.count()
	for now := start; ctx.Err() == nil; {
		conflicts := call.Conflicts.Less(now.Conflicts - start.Conflicts)
		ticks := call.Ticks.Less(now.Ticks - start.Ticks)
		budget := cdcl.Budget{Ticks: ticks.Cap(w.spec.Tuning.PeriodTicks), Conflicts: conflicts.Cap(math.MaxInt64)}
		status := cdcl.Paused
		if !w.walker.step(ctx, w.engine, budget.Ticks) {
			status = w.engine.Run(budget)
		}
		if err := w.exchange(); err != nil {
			return job.Result{}, err
		}
		now = w.publishReport()
		if status != cdcl.Paused {
			return w.result(status), nil
		}
		if conflicts.Reached() || ticks.Reached() {
			break
		}
	}
	return job.Result{}, nil
}

// load makes the engine, unless it exists or ctx ends first.
func (w *Worker) load(ctx context.Context) error {
	if w.engine != nil {
		return nil
	}
	options, err := applyStrategy(w.spec.Strategy, w.spec.Options)
	if err != nil {
		return err
	}
	if w.engine = cdcl.New(ctx, w.spec.Formula, options, w.proof); w.engine != nil {
		w.askForOffers()
	}
	return nil
}

func (w *Worker) count() job.Report {
	report := job.Report{
		Stats:    w.engine.Stats(),
		Strategy: w.spec.Strategy,
		Exported: w.exported,
		Walks:    w.walker.walks,
	}
	report.Ticks += w.walker.ticks
	return report
}

func (w *Worker) publishReport() job.Report {
	report := w.count()
	w.mutex.Lock()
	defer w.mutex.Unlock()
	w.report = report
	return report
}

func (w *Worker) result(status cdcl.Status) job.Result {
	if status == cdcl.Unsatisfiable {
		core := slices.Clone(w.engine.Core())
		for i, l := range core {
			core[i] = w.spec.Names.Outer(l)
		}
		return job.Result{Answer: job.Unsatisfiable, Core: core}
	}
	var model cnf.Model
	for _, l := range w.engine.Model() {
		model.Set(w.spec.Names.Outer(l))
	}
	return job.Result{Answer: job.Satisfiable, Model: model}
}
