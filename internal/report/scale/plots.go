package scale

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/report/page"
)

const curveHeight = 240

func (c Curve) speedUpPlot() *page.Plot {
	maxThreads := float64(c.Points[len(c.Points)-1].Threads)
	lowest, highest := 1.0, maxThreads
	for _, p := range c.Points[1:] {
		lowest, highest = min(lowest, p.SpeedUp.Lowest), max(highest, p.SpeedUp.Highest)
	}
	plot := page.NewPlot("Speed-up over one thread", page.Logarithmic("threads", 2, 1, maxThreads), page.Logarithmic("speed-up", 2, lowest, highest), curveHeight)
	ideal := page.Style{Ink: page.Muted}
	plot.Line(ideal, page.XY{X: 1, Y: 1}, page.XY{X: maxThreads, Y: maxThreads})
	plot.Explain(ideal, "ideal")
	last := page.XY{X: 1, Y: 1}
	for i, p := range c.Points {
		style := page.Style{Ink: page.Series(0)}
		at := page.XY{X: float64(p.Threads), Y: p.SpeedUp.Mean}
		if p.Simulated {
			style = page.Style{Ink: page.Series(1), Open: true}
		}
		if i == 0 || p.Simulated != c.Points[i-1].Simulated {
			plot.Explain(style, Timing(p.Simulated))
		}
		plot.Line(style, last, at)
		plot.Line(page.Style{Ink: style.Ink}, page.XY{X: at.X, Y: p.SpeedUp.Lowest}, page.XY{X: at.X, Y: p.SpeedUp.Highest})
		plot.Dot(style, at, fmt.Sprintf("%s: %.2f, %s", counted(p.Threads, "thread"), at.Y, Timing(p.Simulated)))
		last = at
	}
	return plot
}

func (a Activity) ink() page.Ink {
	return page.Series(map[Activity]int{parsing: 3, "scout": 4, "simplify": 1, "search": 0, "cubes": 2, "import": 6, "waiting": 7}[a])
}

func explainActivities(plot *page.Plot) {
	for _, activity := range activities() {
		plot.Explain(page.Style{Ink: activity.ink()}, string(activity))
	}
}

func (c Curve) sharesPlot() *page.Plot {
	title := "threads"
	if c.Points[len(c.Points)-1].Simulated {
		title += " (* simulated)"
	}
	rows := page.Slots(title, len(c.Points), func(i int) string {
		if c.Points[i].Simulated {
			return strconv.Itoa(c.Points[i].Threads) + "*"
		}
		return strconv.Itoa(c.Points[i].Threads)
	})
	plot := page.NewPlot("Where the time goes", page.Linear("% of all workers' time", 100, 1), rows.Reversed(), curveHeight)
	for i, p := range c.Points {
		from := 0.0
		for _, activity := range activities() {
			percent := 100 * p.Shares[activity]
			tip := fmt.Sprintf("%s: %.1f%%, %s", activity, percent, Timing(p.Simulated))
			plot.Box(activity.ink(), 1, page.XY{X: from, Y: float64(i) + 0.15}, page.XY{X: from + percent, Y: float64(i) + 0.85}, tip)
			from += percent
		}
	}
	explainActivities(plot)
	return plot
}

func (r Run) workerAxis(title string) page.Axis {
	return page.Slots(title, len(r.Workers), strconv.Itoa)
}

func (r Run) timelinePlot() *page.Plot {
	const minRows, rowHeight, minStep = 2, 30, 0.001
	first := r.Workers[0].Timeline
	seconds := page.Linear(Timing(r.Simulated)+" seconds", first[len(first)-1].EndSeconds, minStep)
	height := min(page.FullHeight, rowHeight*float64(max(len(r.Workers), minRows)))
	plot := page.NewPlot("What each worker did", seconds, r.workerAxis("worker").Reversed(), height)
	for i, w := range r.Workers {
		from := 0.0
		for _, span := range w.Timeline {
			tip := fmt.Sprintf("%d (%s): %s", i, w.Strategy, span.Activity)
			plot.Box(span.Activity.ink(), 1, page.XY{X: from, Y: float64(i) + 0.08}, page.XY{X: span.EndSeconds, Y: float64(i) + 0.92}, tip)
			from = span.EndSeconds
		}
	}
	explainActivities(plot)
	return plot
}

func (r Run) sharingPlot() *page.Plot {
	caption := "Who used whose clauses"
	if r.Simulated {
		caption += ", simulated"
	}
	plot := page.NewPlot(caption, r.workerAxis("learnt by worker"), r.workerAxis("used by worker").Reversed(), page.FullHeight)
	var maxUsed effort.Count
	for _, w := range r.Workers {
		maxUsed = max(maxUsed, slices.Max(w.UsedFrom))
	}
	for user, w := range r.Workers {
		for source, used := range w.UsedFrom {
			if x, y := float64(source), float64(user); used > 0 {
				tip := fmt.Sprintf("%d used %d of %d's", user, used, source)
				plot.Box(page.Series(0), math.Sqrt(float64(used)/float64(maxUsed)), page.XY{X: x, Y: y}, page.XY{X: x + 1, Y: y + 1}, tip)
			}
		}
	}
	plot.Explain(page.Style{Ink: page.Series(0), Open: true}, "none")
	if maxUsed > 0 {
		plot.Explain(page.Style{Ink: page.Series(0)}, counted(int(maxUsed), "clause")+", the most")
	}
	return plot
}
