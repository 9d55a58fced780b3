package bench

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"time"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/format/input"
	"github.com/psat-solver/psat/internal/pb"
	"github.com/psat-solver/psat/internal/report/launch"
	"github.com/psat-solver/psat/internal/report/page"
	"github.com/psat-solver/psat/internal/report/stats"
)

// This file is for MaxSAT and pseudo-Boolean problems. One with an objective is solved only by a proved optimum, or by
// UNSAT. Their solvers do not agree on exit statuses, so only the output counts.

// grace is the time that a solver gets after the limit, to print its best model.
const grace = 2 * time.Second

func (r *Results) runOnProblem(ctx context.Context, solver Solver, f *Formula, path string) (Run, error) {
	output, err := os.CreateTemp("", "psat-answer-")
	if err != nil {
		return Run{}, err
	}
	defer launch.Discard(output)
	outcome, err := launch.RunWithGrace(ctx, solver.commandFor(path), time.Duration(r.LimitSeconds*float64(time.Second)), grace, output)
	if err != nil {
		return Run{}, err
	}
	// The problem is read again, so that it takes no memory while a solver runs.
	file, err := f.read(path)
	if err != nil {
		return Run{}, err
	}
	run := Run{Solver: solver.Command, Answer: stats.Unknown, Status: GaveUp, Seconds: outcome.Elapsed.Seconds(), PeakBytes: outcome.PeakBytes}
	answer, err := file.ReadAnswer(io.NewSectionReader(output, 0, math.MaxInt64))
	if err == nil && answer.Verdict == cnf.Unknown && outcome.Status != 0 {
		err = fmt.Errorf("exit status %d: %s", outcome.Status, outcome.LastErrorLine)
	}
	if answer.HasValue && file.Problem.Goal != pb.Decide {
		run.Cost = &answer.Value
	}
	if err == nil {
		run.judge(&file, answer)
	} else if !outcome.TimedOut {
		run.Status, run.Remark = Failed, page.Printable(err.Error())
	}
	if outcome.TimedOut && run.Status != Wrong {
		run.Status = TimedOut
	}
	return run, nil
}

func (r *Run) judge(file *input.File, answer input.Answer) {
	r.Answer = stats.AnswerOf(answer.Verdict)
	decides := file.Problem.Goal == pb.Decide
	if answer.Optimal && !decides {
		r.Answer = stats.Optimum
	}
	var err error
	if answer.Verdict == cnf.Satisfiable && answer.HasModel {
		var cost pb.Weight
		cost, err = file.Check(answer)
		r.ModelChecked = err == nil
		if r.ModelChecked && !decides {
			r.Cost = &cost
		}
	} else if r.Answer == stats.Optimum && r.Cost == nil {
		err = errors.New("an optimum with neither a model nor a cost")
	}
	switch {
	case err != nil:
		r.Status, r.Remark = Wrong, page.Printable(err.Error())
	case answer.Verdict == cnf.Unknown || r.Answer == stats.Satisfiable && !decides:
	case answer.Verdict == cnf.Unsatisfiable || r.ModelChecked:
		r.Status = Solved
	default:
		r.Status = Unchecked
	}
}

// crossCheckCosts holds each claim of an optimum or of UNSAT against the other solvers' models and optima.
func (f *Formula) crossCheckCosts() {
	claims := func(r Run) bool { return r.solved() || r.Status == Disputed }
	goal := pb.Minimize
	if f.Maximizes {
		goal = pb.Maximize
	}
	beats := func(a, b Run) bool { return a.Cost != nil && (b.Cost == nil || goal.Better(*a.Cost, *b.Cost)) }
	// Refuted claims go first, so that they dispute nothing.
	for i := range f.Runs {
		for _, other := range f.Runs {
			if run := &f.Runs[i]; claims(*run) && other.ModelChecked && beats(other, *run) {
				run.Status, run.Remark = Wrong, fmt.Sprintf("%s has a model of cost %d", other.Solver, *other.Cost)
			}
		}
	}
	for i := range f.Runs {
		run := &f.Runs[i]
		if !claims(*run) {
			continue
		}
		run.Status, run.Remark = Unchecked, ""
		if run.ModelChecked || run.Answer == stats.Unsatisfiable {
			run.Status = Solved
		}
		for _, other := range f.Runs {
			if claims(other) && (beats(other, *run) || beats(*run, other)) {
				run.Status, run.Remark = Disputed, fmt.Sprintf("it says %s, and %s says %s", run.claim(), other.Solver, other.claim())
			}
		}
	}
}
