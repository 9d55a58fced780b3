package worker

import (
	"context"
	"time"

	"github.com/psat-solver/psat/cnc"
	"github.com/psat-solver/psat/internal/cdcl"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/lookahead"
	"github.com/psat-solver/psat/internal/proof"
	"github.com/psat-solver/psat/internal/solver"
	"github.com/psat-solver/psat/share"
)

// The searcher is the activity that is always due. It runs the engine on the whole question, unless the worker is a
// member of a cube tree and has the preprocessed formula. Then it spends each slice on the task that the tree gives it:
// search, lookahead under a cube, or the engine with a cube as its assumptions.
type searcher struct {
	member *cnc.Member
	task   cnc.Task
	// reportAt is the worker's time from which it must report to the tree again.
	reportAt effort.Ticks
	// reportedTicks and reportedAt are the worker's as of its last report. taskTicks went into the task since then.
	reportedTicks, taskTicks effort.Ticks
	reportedAt               time.Time

	// lookahead is made on formula, the solver's snapshot, when it is first needed in an epoch. Its steps rest on nothing
	// else, so it has a proof buffer of its own.
	lookahead *lookahead.Solver
	formula   *solver.Snapshot
	// earlier counts the work of lookahead in earlier epochs.
	earlier lookahead.Stats
	// cube is the part of the task's that a follower assumes.
	cube  []cnf.Lit
	proof *proof.Buffer
	meter effort.Meter

	// reports counts those to the tree, which each take its lock.
	refuted, reports effort.Count
	// conquering are the engine's ticks on cubes, and upkeep those of all else between such slices.
	conquering, upkeep effort.Ticks
}

// Join makes the worker a member of a cube tree for its next calls, which must have that tree's assumptions. With nil
// it only searches.
func (w *Worker) Join(member *cnc.Member) {
	s := &w.searcher
	s.member, s.task = member, cnc.Task{}
	s.reportAt, s.taskTicks = 0, 0
}

func (s *searcher) lookingAhead() bool {
	return s.task.Action == cnc.Examine || s.task.Action == cnc.Explore
}

// state is that of a slice on the present task.
func (s *searcher) state(w *Worker) State {
	switch {
	case s.lookingAhead():
		return LookingAhead
	case s.task.Action == cnc.Conquer:
		return Conquering
	case s.task.Idle || w.config.OnlyCubes:
		return Waiting
	case w.early() && w.config.Role != Preprocesses:
		return EarlySearch
	}
	return Searching
}

// skipsRounds reports whether cubes have yet to pay for a round of inprocessing. What is learnt under one cube is
// mostly forgotten with the next, so rounds get little.
func (s *searcher) skipsRounds(w *Worker) bool {
	earned := w.config.Tuning.Cube.InprocessShare*float64(s.conquering) - float64(s.upkeep)
	return (s.task.Action != cnc.Search || s.task.Idle) && earned < float64(w.config.Tuning.Inprocess.MinBase)/4
}

func (*searcher) due(*Worker) bool { return true }

func (s *searcher) run(ctx context.Context, w *Worker) (Result, error) {
	switch s.task.Action {
	case cnc.Conquer:
		s.assumeCube(w)
	case cnc.Search:
		w.solver.Assume(w.call.Assumptions)
	}
	if w.solver.NeedsRestore() {
		return Result{}, nil
	}
	// Imports pile up while the engine rests, and say nothing about the cube that meets them.
	before := w.ticks() - w.engine.Stats().ImportTicks
	outcome, result := s.perform(ctx, w)
	s.taskTicks += w.ticks() - w.engine.Stats().ImportTicks - before
	if result.Verdict != cnf.Unknown || !s.mustReport(w, outcome) {
		return result, nil
	}
	w.awaitTurn()
	return s.report(w, outcome)
}

// assumeCube has a follower leave out the variables that a later epoch has removed, since restoring them would take a
// database. A core of the rest refutes the cube too, and any model will do.
func (s *searcher) assumeCube(w *Worker) {
	branches := s.task.Cube[len(w.call.Assumptions):]
	if w.follows() {
		s.cube = append(append(s.cube[:0], w.call.Assumptions...), w.solver.Present(branches)...)
		w.solver.Assume(s.cube)
		return
	}
	w.solver.Freeze(branches)
	w.solver.Assume(s.task.Cube)
}

// mustReport reports whether the tree is to hear of a slice. With a deterministic clock that means waiting for a turn,
// so the engine goes on with an open cube for a while without reporting.
func (s *searcher) mustReport(w *Worker, outcome cnc.Outcome) bool {
	switch {
	case s.member == nil || w.early():
		return false
	case w.config.Clock == nil:
		return w.now() >= s.reportAt
	case s.task.Action == cnc.Conquer && outcome.Verdict == lookahead.Unknown && s.taskTicks < w.config.Tuning.Delay.Min/2:
		return false
	}
	return w.config.Clock.Now() >= s.reportAt
}

// report tells the tree how the task has gone, and takes the next.
func (s *searcher) report(w *Worker, outcome cnc.Outcome) (_ Result, err error) {
	// A core follows from clauses that the next slice may delete, so the proof gets them now.
	w.publishCore(s.task.Cube, outcome)
	if err := w.commit(); err != nil {
		return Result{}, err
	}
	if outcome.Verdict == lookahead.Refuted && !s.task.Rematch {
		s.refuted++
	}
	outcome.Ticks, outcome.Upkeep = s.taskTicks, w.ticks()-s.reportedTicks-s.taskTicks
	outcome.Time = time.Since(s.reportedAt)
	if s.task.Action == cnc.Conquer {
		s.conquering += outcome.Ticks
		s.upkeep += outcome.Upkeep
	}
	s.reportedTicks, s.taskTicks = w.ticks(), 0
	s.reportedAt = s.reportedAt.Add(outcome.Time)
	s.reports++
	s.task, err = s.member.Next(outcome)
	if err != nil {
		return Result{}, err
	}
	if s.task.ReportAfter > 0 {
		s.reportAt = w.now() + s.task.ReportAfter
	}
	return s.beginTask(w), nil
}

// beginTask does what a new task asks for at once, and returns any answer.
func (s *searcher) beginTask(w *Worker) Result {
	task := &s.task
	if task.Action == cnc.Finish {
		if len(task.Cube) == 0 {
			w.engine.Refute()
		}
		return Result{Verdict: cnf.Unsatisfiable, Core: append([]cnf.Lit(nil), task.Cube...)}
	}
	if task.Forget {
		w.engine.Forget(w.config.Tuning.Cube.KeptClauses)
	}
	if len(task.Lemma) > 0 && w.sharing() {
		w.exchange.port.Export(share.Clause{Lits: task.Lemma, Glue: len(task.Lemma) - 1})
	}
	return Result{}
}

func (s *searcher) perform(ctx context.Context, w *Worker) (outcome cnc.Outcome, result Result) {
	switch {
	case s.task.Action == cnc.Finish:
		return outcome, s.beginTask(w)
	case s.task.Action == cnc.Quit:
		return outcome, result
	case s.task.Action == cnc.Search && w.config.OnlyCubes && !w.engine.Refuted():
		w.sitOutSlice()
		return outcome, result
	case s.lookingAhead() && !w.engine.Refuted():
		return s.lookAhead(ctx, w)
	}
	w.engine.UseCubePolicy(s.task.Action == cnc.Conquer)
	status := w.engine.Run(w.budget)
	switch {
	case status == cdcl.Satisfiable:
		result = Result{Verdict: cnf.Satisfiable, Model: w.solver.Model()}
	case status == cdcl.Paused:
	case s.task.Action == cnc.Conquer && !w.engine.Refuted():
		outcome.Verdict, outcome.Core = lookahead.Refuted, w.solver.Core()
	default:
		result = Result{Verdict: cnf.Unsatisfiable, Core: w.solver.Core()}
	}
	return outcome, result
}

func (s *searcher) lookAhead(ctx context.Context, w *Worker) (outcome cnc.Outcome, result Result) {
	c := &w.config
	if w.budget.Conflicts == 0 || w.budget.Ticks == 0 {
		return outcome, result
	}
	s.meter.Start(c.Tuning.Workers.Period, func() bool { return w.pause(ctx) })
	if s.formula != w.solver.Snapshot() {
		s.loadLookahead(w)
	}
	if s.task.Action == cnc.Examine {
		outcome.Node = s.lookahead.Examine(s.task.Cube)
	} else {
		outcome.Node = s.lookahead.Explore(s.task.Cube, w.budget)
	}
	switch outcome.Verdict {
	case lookahead.Refuted:
		outcome.Core = s.lookahead.Core()
	case lookahead.Satisfied:
		// Lookahead knows nothing of assumptions on variables that its snapshot lacks, nor of later clauses.
		model := s.formula.Stack.Fork().Extend(nil, s.lookahead.Model())
		whole := c.Incremental == nil || s.formula.Through == c.Incremental.End()
		if whole && model.Check(new(cnf.Formula), w.call.Assumptions) == nil {
			return outcome, Result{Verdict: cnf.Satisfiable, Model: model}
		}
		outcome.Verdict = lookahead.Stuck
	}
	return outcome, result
}

func (s *searcher) loadLookahead(w *Worker) {
	c := &w.config
	firstAdded := c.Input.NextExternal
	if c.Incremental != nil {
		firstAdded = cnf.MaxVars
	}
	s.earlier = s.lookaheadStats()
	s.formula, s.proof = w.solver.Snapshot(), w.proof.Fork()
	s.lookahead = lookahead.New(s.formula.Formula, s.formula.VarMap, firstAdded,
		lookahead.Options{Evaluation: c.Evaluation, Tuning: c.Tuning.Lookahead}, &s.meter, s.proof)
}

func (s *searcher) lookaheadStats() lookahead.Stats {
	stats := s.earlier
	if s.lookahead != nil {
		stats.Add(s.lookahead.Stats())
	}
	return stats
}

// addTo counts a node as a decision and a refuted leaf as a conflict, so that limits and rates cover lookahead.
func (s *searcher) addTo(report *Report) {
	report.CubesRefuted = s.refuted
	report.Locks += s.reports + s.proof.Locks()
	report.Lookahead = s.lookaheadStats()
	report.AddWork(cdcl.Stats{Decisions: report.Lookahead.Nodes, Conflicts: report.Lookahead.Leaves})
}
