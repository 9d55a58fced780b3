package bench

import (
	"encoding/csv"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/psat-solver/psat/internal/report/figures"
	"github.com/psat-solver/psat/internal/report/page"
	"github.com/psat-solver/psat/internal/report/stats"
)

// finished returns the formulas that every solver has run on.
func (r *Results) finished() []Formula {
	return slices.DeleteFunc(slices.Clone(r.Formulas), func(f Formula) bool { return len(f.Runs) < len(r.Solvers) })
}

func (r *Results) runsOf(s Solver) (runs []Run) {
	for _, f := range r.finished() {
		run, _ := f.runOf(s)
		runs = append(runs, run)
	}
	return runs
}

// penalised returns a run's time for PAR-2, which is twice the limit if the formula was not solved.
func (r *Results) penalised(run Run) float64 {
	if run.solved() {
		return run.Seconds
	}
	return 2 * r.LimitSeconds
}

func (r *Results) sumUp() {
	for i := range r.Formulas {
		r.Formulas[i].crossCheck()
	}
	r.Complete = len(r.finished()) == len(r.Formulas)
	for i := range r.Solvers {
		s := &r.Solvers[i]
		runs := r.runsOf(*s)
		s.Solved, s.Faults = 0, 0
		if len(runs) > 0 {
			seconds := figures.Of(runs, r.penalised)
			s.PAR2, s.SGM = figures.Mean(seconds), figures.SGM(seconds)
		}
		for _, run := range runs {
			s.PeakBytes = max(s.PeakBytes, run.PeakBytes)
			if run.solved() {
				s.Solved++
			} else if run.Status != TimedOut && run.Status != GaveUp {
				s.Faults++
			}
		}
	}
}

// Page returns the results as tables and plots. The results must be complete.
func (r *Results) Page() page.Page {
	totals := page.Table{Headings: []string{"solver", "solved", "faults", "PAR-2", "SGM", "MB", "command"}}
	times := page.Table{Headings: []string{"formula", "answer"}}
	for i, s := range r.Solvers {
		times.Headings = append(times.Headings, letter(i))
		totals.Rows = append(totals.Rows, []string{
			letter(i), fmt.Sprintf("%d of %d", s.Solved, len(r.Formulas)), strconv.Itoa(s.Faults),
			fmt.Sprintf("%.2f", s.PAR2), fmt.Sprintf("%.2f", s.SGM), page.Megabytes(s.PeakBytes), s.Command,
		})
	}
	plots := []*page.Plot{r.cactus()}
	for rival := 1; rival < len(r.Solvers); rival++ {
		plots = append(plots, r.scatter(rival))
	}
	var remarks []string
	for _, f := range r.Formulas {
		row := []string{f.File, "?"}
		for _, s := range r.Solvers {
			run, _ := f.runOf(s)
			row = append(row, run.cell())
			if run.solved() {
				row[1] = run.claim()
			}
			if run.Remark != "" {
				remarks = append(remarks, fmt.Sprintf("%s on %s, %s: %s", s.Command, f.File, run.Status, run.Remark))
			}
		}
		times.Rows = append(times.Rows, row)
	}
	return page.Page{
		Title: "Solvers side by side",
		Notes: []string{fmt.Sprintf("The solvers took turns on each formula, uncompressed, with a limit of %g s. "+
			"PAR-2 is the mean of the wall-clock seconds, with twice the limit for a formula that was not solved. "+
			"SGM is their geometric mean, shifted by one second. Models were checked against the formula, and answers "+
			"against each other; * marks SAT or an optimum without a model. A fault is an error, or a wrong or disputed answer.", r.LimitSeconds)},
		Sections: []page.Section{
			{Heading: "Totals", Tables: []page.Table{totals}, Plots: plots, Notes: remarks},
			{Heading: "Seconds on each formula", Tables: []page.Table{times}},
		},
	}
}

// letter is a solver's short name.
func letter(i int) string {
	const letters = 26
	if i >= letters {
		return letter(i/letters-1) + letter(i%letters)
	}
	return string(rune('A' + i))
}

func (r Run) cell() string {
	switch r.Status {
	case Solved:
		return fmt.Sprintf("%.2f", r.Seconds)
	case Unchecked:
		return fmt.Sprintf("%.2f*", r.Seconds)
	}
	if r.Cost != nil {
		return fmt.Sprintf("%s at %d", r.Status, *r.Cost)
	}
	return string(r.Status)
}

// claim is the answer, or the optimum's cost.
func (r Run) claim() string {
	if r.Answer == stats.Optimum && r.Cost != nil {
		return fmt.Sprint(*r.Cost)
	}
	return string(r.Answer)
}

// WriteCSV writes a row for each run.
func (r *Results) WriteCSV(w io.Writer) error {
	rows := [][]string{{"file", "solver", "answer", "status", "seconds", "peak_bytes", "remark"}}
	hasCosts := slices.ContainsFunc(r.Formulas, func(f Formula) bool {
		return slices.ContainsFunc(f.Runs, func(run Run) bool { return run.Cost != nil })
	})
	if hasCosts {
		rows[0] = append(rows[0], "cost")
	}
	for _, f := range r.Formulas {
		for _, run := range f.Runs {
			cost := ""
			if run.Cost != nil {
				cost = fmt.Sprint(*run.Cost)
			}
			row := []string{
				asText(f.File), asText(run.Solver), asText(string(run.Answer)), string(run.Status),
				fmt.Sprintf("%.3f", run.Seconds), strconv.FormatInt(run.PeakBytes, 10), asText(run.Remark), cost,
			}
			rows = append(rows, row[:len(rows[0])])
		}
	}
	return csv.NewWriter(w).WriteAll(rows)
}

// asText keeps a spreadsheet from evaluating a cell as a formula, even if the spreadsheet splits cells at semicolons.
func asText(cell string) string {
	parts := strings.Split(cell, ";")
	for i, part := range parts {
		if strings.IndexAny(strings.TrimLeft(part, ` "`), "=+-@\t\r") == 0 {
			parts[i] = "'" + part
		}
	}
	return strings.Join(parts, ";")
}
