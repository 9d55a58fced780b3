package bench

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/format/dimacs"
	"github.com/psat-solver/psat/internal/report/launch"
	"github.com/psat-solver/psat/internal/report/stats"
)

// readAnswer reads a solver's answer from its s and v lines, as in the SAT competitions, or else from its exit status.
func readAnswer(output io.ReaderAt, outcome launch.Outcome) (answer dimacs.Answer, hasModel bool, err error) {
	said, regular := map[int]cnf.Verdict{0: cnf.Unknown, 10: cnf.Satisfiable, 20: cnf.Unsatisfiable}[outcome.Status]
	if !regular {
		return answer, false, fmt.Errorf("exit status %d: %s", outcome.Status, outcome.LastErrorLine)
	}
	var values bytes.Buffer
	lines := bufio.NewScanner(io.NewSectionReader(output, 0, math.MaxInt64))
	lines.Buffer(nil, math.MaxInt)
	for lines.Scan() {
		line := bytes.TrimSpace(lines.Bytes())
		if bytes.HasPrefix(line, []byte("v ")) {
			values.Write(line)
			values.WriteByte('\n')
		} else if verdict, is := map[string]cnf.Verdict{"s SATISFIABLE": cnf.Satisfiable, "s UNSATISFIABLE": cnf.Unsatisfiable}[string(line)]; is {
			if said != cnf.Unknown && said != verdict {
				return answer, false, fmt.Errorf("%s contradicts an earlier line, or the exit status %d", line, outcome.Status)
			}
			said = verdict
		}
	}
	if lines.Err() != nil || said != cnf.Satisfiable || values.Len() == 0 {
		return dimacs.Answer{Verdict: said}, false, lines.Err()
	}
	answer, err = dimacs.ReadAnswer(&values, "v lines")
	return answer, true, err
}

// checkModel takes a variable that is not listed as false.
func checkModel(f *cnf.Formula, lits []cnf.Lit) error {
	var model cnf.Model
	for _, l := range lits {
		if int(l.Var()) < f.UsedVars() {
			model.Set(l)
		}
	}
	return model.Check(f, nil)
}

// crossCheck compares the solvers' answers for a formula. It may be called again after further runs.
func (f *Formula) crossCheck() {
	if slices.ContainsFunc(f.Runs, func(r Run) bool { return r.Cost != nil }) {
		f.crossCheckCosts()
		return
	}
	claims := func(answer stats.Answer) int {
		return slices.IndexFunc(f.Runs, func(r Run) bool { return r.Answer == answer && (r.solved() || r.Status == Disputed) })
	}
	proved := slices.IndexFunc(f.Runs, func(r Run) bool { return r.ModelChecked })
	sat, unsat := claims(stats.Satisfiable), claims(stats.Unsatisfiable)
	for i := range f.Runs {
		switch run := &f.Runs[i]; {
		case !run.solved() && run.Status != Disputed || sat < 0 || unsat < 0 || run.ModelChecked:
		case proved < 0:
			run.Status, run.Remark = Disputed, fmt.Sprintf("%s says SAT without a model, and %s says UNSAT", f.Runs[sat].Solver, f.Runs[unsat].Solver)
		case run.Answer == stats.Unsatisfiable:
			run.Status, run.Remark = Wrong, f.Runs[proved].Solver+" has a model"
		default:
			run.Status, run.Remark = Unchecked, ""
		}
	}
}
