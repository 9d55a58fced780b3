package scale

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/psat-solver/psat/internal/report/page"
	"github.com/psat-solver/psat/worker"
)

const simulationNote = `Simulated counts were not timed. Their workers ran deterministically, and the ticks along
the critical path were priced as those of one thread on the same formula. That leaves out memory bandwidth, shared
caches, and the lower clock rate of a busy processor, so real cores will be slower. Memory is always measured.`

// Page returns the report as tables and plots. The report must have a formula.
func (r Report) Page() page.Page {
	p := page.Page{Title: "How psat scales", Notes: []string{fmt.Sprintf(
		"Each count ran with %s, and a limit of %g s; a run without an answer counts as that long. "+
			"Figures are geometric means, with the lowest and highest seed in brackets. Counts up to %d are measured.",
		counted(r.Seeds, "seed"), r.LimitSeconds, r.Cores)}}
	if len(r.Options) > 0 {
		p.Notes = append(p.Notes, "Every run had the flags "+page.Printable(strings.Join(r.Options, " "))+".")
	}
	if slices.ContainsFunc(r.Formulas[0].Points, func(p Point) bool { return p.Simulated }) {
		p.Notes = append(p.Notes, simulationNote)
	}
	if len(r.Formulas) > 1 {
		p.Sections = append(p.Sections, r.Overall.section("All "+counted(len(r.Formulas), "formula"), "SGM"))
	}
	for _, f := range r.Formulas {
		section := f.section(fmt.Sprintf("%s: %s", f.File, f.Answer), "seconds")
		for i, point := range f.Points {
			section.Parts = append(section.Parts, point.details(i < len(f.Points)-1))
		}
		p.Sections = append(p.Sections, section)
	}
	return p
}

func counted(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprintf("%d %s", n, noun)
}

// Timing returns the word that tells simulated times from measured times.
func Timing(simulated bool) string {
	if simulated {
		return "simulated"
	}
	return "measured"
}

func (c Curve) section(heading, timeHeading string) page.Section {
	speed := page.Table{Headings: []string{"threads", "timing", "solved", timeHeading, "speed-up", "efficiency", "MB", "won by"}}
	time := page.Table{Headings: []string{"threads", "timing"}}
	for _, activity := range activities() {
		time.Headings = append(time.Headings, string(activity))
	}
	for _, p := range c.Points {
		s, e := p.SpeedUp, p.Efficiency
		row := []string{strconv.Itoa(p.Threads), Timing(p.Simulated)}
		speed.Rows = append(speed.Rows, slices.Concat(row, []string{
			fmt.Sprintf("%d of %d", p.Solved, p.Tried), fmt.Sprintf("%.2f", p.Seconds),
			fmt.Sprintf("%.2f (%.2f-%.2f)", s.Mean, s.Lowest, s.Highest),
			fmt.Sprintf("%.0f%% (%.0f-%.0f)", 100*e.Mean, 100*e.Lowest, 100*e.Highest),
			page.Megabytes(p.PeakBytes), p.winners(),
		}))
		for _, activity := range activities() {
			row = append(row, fmt.Sprintf("%.1f%%", 100*p.Shares[activity]))
		}
		time.Rows = append(time.Rows, row)
	}
	return page.Section{Heading: heading, Notes: c.advice(), Tables: []page.Table{speed, time}, Plots: []*page.Plot{c.speedUpPlot(), c.sharesPlot()}}
}

func (c Curve) advice() (notes []string) {
	for _, p := range c.Points {
		if p.Starved {
			notes = append(notes, fmt.Sprintf("The runs with %s did not get their cores: they had only %.0f%% of the processor time that they could use, "+
				"so their times are too long.", counted(p.Threads, "thread"), 100*p.granted))
		}
		if p.SimulatedSpeedUp > 0 {
			notes = append(notes, fmt.Sprintf("With %s, the simulation gives a speed-up of %.2f and the real cores %.2f, so its error is %+.0f%%.",
				counted(p.Threads, "thread"), p.SimulatedSpeedUp, p.SpeedUp.Mean, 100*(p.SimulatedSpeedUp/p.SpeedUp.Mean-1)))
		}
	}
	switch {
	case c.Recommended > 0:
		return append(notes, fmt.Sprintf("Recommended: %s, the fewest within 10%% of the best measured speed-up.", counted(c.Recommended, "thread")))
	case c.incomparable():
		return append(notes, "No thread count is recommended, since the machine was busy. Run this again when it is idle, or give --cores the number that are free.")
	}
	return append(notes, "No thread count is recommended: none that was measured had an answer in every run.")
}

func (p Point) winners() string {
	var words []string
	for _, strategy := range slices.SortedFunc(maps.Keys(p.Wins), func(a, b worker.Strategy) int { return cmp.Or(p.Wins[b]-p.Wins[a], cmp.Compare(a, b)) }) {
		words = append(words, fmt.Sprintf("%s %d", strategy, p.Wins[strategy]))
	}
	return cmp.Or(strings.Join(words, ", "), "nobody")
}

// details shows the run with the median time.
func (p Point) details(folded bool) page.Section {
	run := slices.SortedFunc(slices.Values(p.Runs), func(a, b Run) int { return cmp.Compare(a.Seconds, b.Seconds) })[len(p.Runs)/2]
	outcome := "no answer"
	if run.Winner != worker.NoWinner {
		outcome = fmt.Sprintf("won by worker %d (%s)", run.Winner, run.Workers[run.Winner].Strategy)
	}
	section := page.Section{
		Heading: fmt.Sprintf("%s, %s: seed %d, %s", counted(p.Threads, "thread"), Timing(p.Simulated), run.Seed, outcome),
		Folded:  folded, Plots: []*page.Plot{run.timelinePlot()},
	}
	if p.Threads > 1 {
		section.Plots = append(section.Plots, run.sharingPlot())
	}
	return section
}
