package worker

import (
	"context"
	"time"

	"github.com/psat-solver/psat/cnc"
	"github.com/psat-solver/psat/internal/cdcl"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/job"
	"github.com/psat-solver/psat/internal/lookahead"
	"github.com/psat-solver/psat/internal/proof"
)

// The cnc strategy is a seat at a cube tree that always takes cubes. The default mix has
// seats that do so at times.
//
// A seated worker spends each slice on the task that it is given there. Without a seat,
// and until it has the common formula, its task is to search.

// A cuber is a worker's side of the tree.
type cuber struct {
	seat *cnc.Member
	task job.Task
	// due is the time until which it has leave to search.
	due effort.Ticks
	// solver is made on the common formula when first needed. Its steps rest on nothing
	// else, so it has a buffer of its own.
	solver *lookahead.Solver
	proof  *proof.Buffer
	meter  effort.Meter
	// ticks and time are the worker's as of the last outcome.
	ticks effort.Ticks
	time  time.Time
	// unreported are the ticks that the task has had since then.
	unreported effort.Ticks
	refuted    effort.Count
	// conquering are the engine's ticks on cubes, and upkeep those between such slices.
	conquering, upkeep effort.Ticks
}

// Sit gives the worker a seat for its next calls, which must have the assumptions of
// that seat's tree. With nil it only searches.
func (w *Worker) Sit(seat *cnc.Member) {
	c := &w.cuber
	c.seat, c.task, c.due, c.unreported = seat, job.Task{}, 0, 0
}

// lookingAhead reports whether the engine rests.
func (c *cuber) lookingAhead() bool {
	return c.task.Action == job.Examine || c.task.Action == job.Explore
}

// skipsRound reports whether cubes have yet to pay for a round of simplification. What
// is learnt under one is mostly forgotten with the next, so rounds get little.
func (w *Worker) skipsRound() bool {
	c, tuning := &w.cuber, &w.spec.Tuning
	return (c.task.Action != job.Search || c.task.Idle) &&
		tuning.Cubes.SimplifyShare*float64(c.conquering)-float64(c.upkeep) < float64(tuning.Simplify.MinBase)/4
}

// advance spends a slice on the task, and gets the next.
func (w *Worker) advance(ctx context.Context, call job.Call, budget effort.Budget) (result job.Result, err error) {
	c := &w.cuber
	switch c.task.Action {
	case job.Conquer:
		w.solver.Keep(c.task.Cube[len(call.Assumptions):])
		w.solver.Assume(c.task.Cube)
	case job.Search:
		w.solver.Assume(call.Assumptions)
	}
	if w.solver.Owed() {
		return result, nil
	}
	before, importTicks := w.ticks(), w.engine.Stats().ImportTicks
	outcome, result := w.perform(ctx, call, budget)
	// Imports pile up while the engine rests, and say nothing about the cube that meets them.
	c.unreported += w.ticks() - before - (w.engine.Stats().ImportTicks - importTicks)
	if result.Verdict != cnf.Unknown || c.seat == nil || w.common() == nil || w.putsOff(outcome) || !w.takeTurn() {
		return result, nil
	}
	// A core follows from clauses that the next slice may delete, so it is passed on now.
	if err := w.commit(); err != nil {
		return result, err
	}
	if outcome.Verdict == lookahead.Refuted && !c.task.Rematch {
		c.refuted++
	}
	outcome.Ticks, outcome.Upkeep, outcome.Time = c.unreported, w.ticks()-c.ticks-c.unreported, time.Since(c.time)
	if c.task.Action == job.Conquer {
		c.conquering, c.upkeep = c.conquering+outcome.Ticks, c.upkeep+outcome.Upkeep
	}
	c.ticks, c.unreported, c.time = w.ticks(), 0, c.time.Add(outcome.Time)
	c.task, err = c.seat.Next(outcome)
	if err != nil {
		return result, err
	}
	if c.task.ReportAfter > 0 {
		c.due = w.now() + c.task.ReportAfter
	}
	return w.accept(), nil
}

func (w *Worker) perform(ctx context.Context, call job.Call, budget effort.Budget) (outcome job.Outcome, result job.Result) {
	c := &w.cuber
	switch {
	case c.task.Action == job.Finish:
		return outcome, w.accept()
	case c.task.Action == job.Quit:
		return outcome, result
	case c.task.Action == job.Search && w.spec.OnlyCubes && !w.engine.Refuted():
		w.rest()
		return outcome, result
	case c.lookingAhead() && !w.engine.Refuted():
		return w.lookAhead(ctx, call, budget)
	}
	w.engine.Focus(c.task.Action == job.Conquer)
	switch status := w.engine.Run(budget); {
	case status == cdcl.Satisfiable:
		result = job.Result{Verdict: cnf.Satisfiable, Model: w.solver.Model()}
	case status == cdcl.Paused:
	case c.task.Action == job.Conquer && !w.engine.Refuted():
		outcome.Verdict, outcome.Core = lookahead.Refuted, w.solver.Core()
	default:
		result = job.Result{Verdict: cnf.Unsatisfiable, Core: w.solver.Core()}
	}
	return outcome, result
}

func (w *Worker) lookAhead(ctx context.Context, call job.Call, budget effort.Budget) (outcome job.Outcome, result job.Result) {
	c, common := &w.cuber, w.common()
	if budget.Conflicts == 0 || budget.Ticks == 0 {
		return outcome, result
	}
	c.meter.Start(w.spec.Tuning.PeriodTicks, func() bool { return w.goesOn(ctx) })
	if c.solver == nil {
		options := lookahead.Options{Evaluation: w.spec.Evaluation, Tuning: w.spec.Tuning.Cubes.Lookahead}
		c.proof = w.spec.Proof.NewBuffer()
		added := w.spec.Input.NextExternal
		if w.spec.Growing != nil {
			added = cnf.MaxVars
		}
		c.solver = lookahead.New(common.Formula, common.VarMap, added, options, &c.meter, c.proof)
	}
	if c.task.Action == job.Examine {
		outcome.Node = c.solver.Examine(c.task.Cube)
	} else {
		outcome.Node = c.solver.Explore(c.task.Cube, budget)
	}
	switch outcome.Verdict {
	case lookahead.Refuted:
		outcome.Core = c.solver.Core()
	case lookahead.Satisfied:
		// Lookahead knows nothing of assumptions that the common formula has lost.
		model := c.solver.Model()
		common.Stack.Extend(&model)
		if model.Check(new(cnf.Formula), call.Assumptions) == nil {
			return outcome, job.Result{Verdict: cnf.Satisfiable, Model: model}
		}
		outcome.Verdict = lookahead.Stuck
	}
	return outcome, result
}

// accept does what a new task asks for at once, and returns any answer.
func (w *Worker) accept() job.Result {
	task := &w.cuber.task
	if task.Action == job.Finish {
		if len(task.Cube) == 0 {
			w.engine.Refute()
		}
		return job.Result{Verdict: cnf.Unsatisfiable, Core: append([]cnf.Lit(nil), task.Cube...)}
	}
	if task.Forget {
		w.engine.Forget(w.spec.Tuning.Cubes.KeptClauses)
	}
	if len(task.Lemma) > 0 && w.sharing() {
		w.port.Offer(job.Shared{Lits: task.Lemma, Glue: len(task.Lemma) - 1})
	}
	return job.Result{}
}

// addWork counts a node as a decision and a refuted leaf as a conflict, so that limits
// and rates cover lookahead.
func (c *cuber) addWork(report *job.Report) {
	report.CubesRefuted = c.refuted
	if c.solver != nil {
		report.Lookahead = c.solver.Stats()
		report.AddWork(cdcl.Stats{Decisions: report.Lookahead.Nodes, Conflicts: report.Lookahead.Leaves})
	}
}
