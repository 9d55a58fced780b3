package bench

import (
	"fmt"
	"slices"

	"github.com/psat-solver/psat/internal/report/figures"
	"github.com/psat-solver/psat/internal/report/page"
	"github.com/psat-solver/psat/internal/report/stats"
)

// timeAxis reaches twice the limit, so that runs without an answer lie on it.
func (r *Results) timeAxis(title string) page.Axis {
	const shortest = 0.001
	lowest := r.LimitSeconds
	for _, s := range r.Solvers {
		lowest = min(lowest, slices.Min(figures.Of(r.runsOf(s), r.penalised)))
	}
	return page.Logarithmic(title, 10, max(lowest, shortest), 2*r.LimitSeconds)
}

func (r *Results) cactus() *page.Plot {
	plot := page.NewPlot("Formulas solved within a time", page.Linear("formulas", float64(len(r.Formulas)), 1), r.timeAxis("seconds"), page.FullHeight)
	for i, s := range r.Solvers {
		solved := slices.DeleteFunc(r.runsOf(s), func(run Run) bool { return !run.solved() })
		style := page.Style{Ink: page.Series(i)}
		var points []page.XY
		for rank, seconds := range slices.Sorted(slices.Values(figures.Of(solved, r.penalised))) {
			points = append(points, page.XY{X: float64(rank + 1), Y: seconds})
			plot.Dot(style, points[rank], fmt.Sprintf("%s: %d within %.2f s", letter(i), rank+1, seconds))
		}
		plot.Line(style, points...)
		plot.Explain(style, letter(i)+": "+s.Command)
	}
	return plot
}

func (r *Results) scatter(rival int) *page.Plot {
	own, other := r.Solvers[0], r.Solvers[rival]
	x, y := r.timeAxis("seconds of "+letter(rival)), r.timeAxis("seconds of "+letter(0))
	plot := page.NewPlot(fmt.Sprintf("%s against %s: %s", letter(0), letter(rival), other.Command), x, y, page.FullHeight)
	even, limit := page.Style{Ink: page.Muted}, page.Style{Ink: page.Muted, Open: true}
	plot.Line(even, page.XY{X: x.From, Y: y.From}, page.XY{X: x.To, Y: y.To})
	plot.Line(limit, page.XY{X: x.From, Y: r.LimitSeconds}, page.XY{X: r.LimitSeconds, Y: r.LimitSeconds}, page.XY{X: r.LimitSeconds, Y: y.From})
	sat, rest := page.Style{Ink: page.Series(1), Open: true}, page.Style{Ink: page.Series(0)}
	for _, f := range r.Formulas {
		a, _ := f.runOf(own)
		b, _ := f.runOf(other)
		style := rest
		if slices.ContainsFunc(f.Runs, func(run Run) bool { return run.solved() && run.Answer == stats.Satisfiable }) {
			style = sat
		}
		plot.Dot(style, page.XY{X: r.penalised(b), Y: r.penalised(a)}, fmt.Sprintf("%s: %s against %s", f.File, a.cell(), b.cell()))
	}
	plot.Explain(sat, "SAT")
	plot.Explain(rest, "UNSAT or open")
	plot.Explain(even, "below this, "+letter(0)+" is faster")
	plot.Explain(limit, "the limit")
	return plot
}
