// Package bench implements psat bench. It runs solvers in turn on a folder of formulas, checks their answers, and
// compares their times. Its results are saved after each run, so that a later start can resume.
package bench

import (
	"context"
	"fmt"
	"os"
	"slices"
	"time"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/pb"
	"github.com/psat-solver/psat/internal/report/launch"
	"github.com/psat-solver/psat/internal/report/page"
	"github.com/psat-solver/psat/internal/report/stats"
)

// Format is the version of the JSON file. Fields may be added within a version, but never removed, renamed or given
// another meaning.
const Format = 1

// Results are the JSON file. docs/scaling.md explains the fields.
type Results struct {
	Format       int     `json:"format"`
	LimitSeconds float64 `json:"limit_seconds"`
	// Complete says that every solver has run on every formula.
	Complete bool      `json:"complete"`
	Solvers  []Solver  `json:"solvers"`
	Formulas []Formula `json:"formulas"`
}

// A Status is the outcome of a run, after its answer was checked.
type Status string

// The values of Status. Only the first two count as solved.
const (
	Solved Status = "solved"
	// Unchecked is SAT or an optimum without a model, which nobody contradicts.
	Unchecked Status = "unchecked"
	TimedOut  Status = "timeout"
	GaveUp    Status = "unknown"
	Failed    Status = "error"
	// Wrong is an invalid model or cost, or UNSAT or an optimum that another solver's valid model refutes.
	Wrong Status = "wrong"
	// Disputed is either side of SAT against UNSAT, or of two optima, with no model to decide.
	Disputed Status = "disputed"
)

// A Run is one solver on one formula.
type Run struct {
	Solver       string       `json:"solver"`
	Answer       stats.Answer `json:"answer"`
	Status       Status       `json:"status"`
	ModelChecked bool         `json:"model_checked"`
	Seconds      float64      `json:"seconds"`
	PeakBytes    int64        `json:"peak_bytes"`
	Remark       string       `json:"remark"`
	// Cost is the objective's value in the best model, also if that is not proved optimal.
	Cost *pb.Weight `json:"cost,omitempty"`
}

func (r Run) solved() bool { return r.Status == Solved || r.Status == Unchecked }

// New returns results without runs. The first solver is the one under test.
func New(solvers []Solver, formulas []Formula, limit time.Duration) *Results {
	return &Results{Format: Format, LimitSeconds: limit.Seconds(), Solvers: solvers, Formulas: formulas}
}

// Fill carries out the runs that are missing, and calls ran after each.
func (r *Results) Fill(ctx context.Context, ran func(Formula, Run) error) error {
	r.sumUp()
	for i := range r.Formulas {
		f := &r.Formulas[i]
		if len(f.Runs) == len(r.Solvers) {
			continue
		}
		if err := r.fillFormula(ctx, f, ran); err != nil {
			return err
		}
	}
	return nil
}

func (r *Results) fillFormula(ctx context.Context, f *Formula, ran func(Formula, Run) error) error {
	// All solvers get the same plain file, so that no time goes into decompressing.
	plain, err := f.unpack()
	if err != nil {
		return err
	}
	defer launch.Discard(plain)
	read, err := f.read(plain.Name())
	if err != nil {
		return err
	}
	runSolver := r.runSolver
	if read.Problem != nil {
		runSolver = r.runOnProblem
		f.Maximizes = read.Problem.Goal == pb.Maximize
	}
	for _, solver := range r.Solvers {
		if _, done := f.runOf(solver); done {
			continue
		}
		run, err := runSolver(ctx, solver, f, plain.Name())
		if err != nil {
			return err
		}
		f.Runs = append(f.Runs, run)
		r.sumUp()
		if err := ran(*f, f.Runs[len(f.Runs)-1]); err != nil {
			return err
		}
	}
	return nil
}

func (r *Results) runSolver(ctx context.Context, solver Solver, f *Formula, path string) (Run, error) {
	output, err := os.CreateTemp("", "psat-answer-")
	if err != nil {
		return Run{}, err
	}
	defer launch.Discard(output)
	outcome, err := launch.Run(ctx, solver.commandFor(path), time.Duration(r.LimitSeconds*float64(time.Second)), output)
	run := Run{Solver: solver.Command, Answer: stats.Unknown, Status: TimedOut, Seconds: outcome.Elapsed.Seconds(), PeakBytes: outcome.PeakBytes}
	if err != nil || outcome.TimedOut {
		return run, err
	}
	answer, hasModel, err := readAnswer(output, outcome)
	run.Answer = stats.AnswerOf(answer.Verdict)
	switch {
	case err != nil:
		run.Status, run.Remark = Failed, page.Printable(err.Error())
	case answer.Verdict == cnf.Unknown:
		run.Status = GaveUp
	case answer.Verdict == cnf.Unsatisfiable:
		run.Status = Solved
	case !hasModel:
		run.Status = Unchecked
	default:
		// The formula is read again, so that it takes no memory while a solver runs.
		formula, err := f.read(path)
		if err != nil {
			return run, err
		}
		if err := checkModel(formula.Formula, answer.Model); err != nil {
			run.Status, run.Remark = Wrong, err.Error()
		} else {
			run.Status, run.ModelChecked = Solved, true
		}
	}
	return run, nil
}

// Fault names a run whose answer is wrong or disputed, if there is one.
func (r *Results) Fault() error {
	for _, f := range r.Formulas {
		if i := slices.IndexFunc(f.Runs, func(run Run) bool { return run.Status == Wrong || run.Status == Disputed }); i >= 0 {
			return fmt.Errorf("the answer of %s on %s is %s: %s", f.Runs[i].Solver, f.File, f.Runs[i].Status, f.Runs[i].Remark)
		}
	}
	return nil
}
