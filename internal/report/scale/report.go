package scale

import (
	"slices"

	"github.com/psat-solver/psat/internal/report/figures"
	"github.com/psat-solver/psat/internal/report/stats"
	"github.com/psat-solver/psat/worker"
)

// Format is the version of the JSON file. Fields may be added within a version, but never removed, renamed or given
// another meaning.
const Format = 1

// A Report is the JSON file. docs/scaling.md explains the fields.
type Report struct {
	Format       int      `json:"format"`
	Cores        int      `json:"cores"`
	Seeds        int      `json:"seeds"`
	LimitSeconds float64  `json:"limit_seconds"`
	Options      []string `json:"options"`
	// Overall has the thread counts that every formula has.
	Overall  Curve     `json:"overall"`
	Formulas []Formula `json:"formulas"`
}

// A Formula is one file's part of a Report.
type Formula struct {
	File   string       `json:"file"`
	Answer stats.Answer `json:"answer"`
	Curve
}

// A Curve has points for rising thread counts, from 1.
type Curve struct {
	// Recommended is 0 if no measured point had an answer in every run, or if a starved point makes the thread counts
	// incomparable.
	Recommended int     `json:"recommended_threads"`
	Points      []Point `json:"points"`
}

// A Point sums up the runs with one thread count.
type Point struct {
	Threads   int  `json:"threads"`
	Simulated bool `json:"simulated"`
	Solved    int  `json:"solved"`
	Tried     int  `json:"tried"`
	// Seconds is a geometric mean over the seeds. In the overall curve, it is the SGM of the formulas' means.
	Seconds    float64                 `json:"seconds"`
	SpeedUp    Spread                  `json:"speed_up"`
	Efficiency Spread                  `json:"efficiency"`
	Shares     map[Activity]float64    `json:"shares"`
	PeakBytes  int64                   `json:"peak_bytes"`
	Wins       map[worker.Strategy]int `json:"wins"`
	Runs       []Run                   `json:"runs,omitempty"`
	// Starved says that measured workers had to wait for cores, as on a busy machine.
	Starved bool `json:"starved"`
	// SimulatedSpeedUp is what the simulation gives for a measured point, or 0 if it was not asked.
	SimulatedSpeedUp float64 `json:"simulated_speed_up,omitempty"`

	// speedUps has the speed-up of each seed.
	speedUps []float64
	// granted is the processor time that the workers got, as a share of the time in which they had work.
	granted float64
}

// A Spread is a geometric mean over the seeds, with the lowest and the highest.
type Spread struct {
	Mean    float64 `json:"mean"`
	Lowest  float64 `json:"lowest"`
	Highest float64 `json:"highest"`
}

func (f *Formula) add(threads int, simulated bool, runs []Run) {
	seconds := figures.Of(runs, func(r Run) float64 { return r.Seconds })
	p := Point{Threads: threads, Simulated: simulated, Seconds: figures.Geometric(seconds), Runs: runs}
	alone := p.Seconds
	if len(f.Points) > 0 {
		alone = f.Points[0].Seconds
	}
	p.sumUp(runs, figures.Of(seconds, func(s float64) float64 { return alone / s }))
	f.Points = append(f.Points, p)
	f.recommend()
}

// checkSimulation takes any simulated runs with the threads of the last point.
func (f *Formula) checkSimulation(runs []Run) {
	if len(runs) > 0 {
		seconds := figures.Geometric(figures.Of(runs, func(r Run) float64 { return r.Seconds }))
		f.Points[len(f.Points)-1].SimulatedSpeedUp = f.Points[0].Seconds / seconds
	}
}

func (p *Point) sumUp(runs []Run, speedUps []float64) {
	n := float64(p.Threads)
	p.SpeedUp = Spread{figures.Geometric(speedUps), slices.Min(speedUps), slices.Max(speedUps)}
	p.Efficiency = Spread{p.SpeedUp.Mean / n, p.SpeedUp.Lowest / n, p.SpeedUp.Highest / n}
	p.speedUps = speedUps
	p.Tried = len(runs)
	p.Shares, p.Wins = map[Activity]float64{}, map[worker.Strategy]int{}
	for _, run := range runs {
		p.PeakBytes = max(p.PeakBytes, run.PeakBytes)
		for activity, share := range run.Shares {
			p.Shares[activity] += share / float64(len(runs))
		}
		if run.Winner != worker.NoWinner {
			p.Solved++
			p.Wins[run.Workers[run.Winner].Strategy]++
		}
	}
	p.noteStarving(runs)
}

// noteStarving sets Starved. It tolerates a few hundredths of a second, which any run can lose.
func (p *Point) noteStarving(runs []Run) {
	const minGranted, maxLostSeconds = 0.85, 0.05
	var work, processor float64
	for _, run := range runs {
		work += run.WorkSeconds
		processor += run.ProcessorSeconds
	}
	p.granted = processor / work
	p.Starved = !p.Simulated && processor < minGranted*work && work-processor > maxLostSeconds*float64(len(runs))
}

// incomparable reports whether the measured points say more about the machine's load than about psat.
func (c *Curve) incomparable() bool {
	return len(c.Points) > 1 && !c.Points[1].Simulated && slices.ContainsFunc(c.Points, func(p Point) bool { return p.Starved })
}

// From the share nearlyBest of the best speed-up on, more cores are not worth using.
const nearlyBest = 0.9

// recommend picks the fewest measured threads that always answered, and are nearly the best.
func (c *Curve) recommend() {
	if c.incomparable() {
		c.Recommended = 0
		return
	}
	best := 0.0
	reliable := slices.DeleteFunc(slices.Clone(c.Points), func(p Point) bool { return p.Simulated || p.Solved < p.Tried })
	for _, p := range reliable {
		best = max(best, p.SpeedUp.Mean)
	}
	if i := slices.IndexFunc(reliable, func(p Point) bool { return p.SpeedUp.Mean >= nearlyBest*best }); i >= 0 {
		c.Recommended = reliable[i].Threads
	}
}

// sumUp computes the overall curve. Only the last formula can lack points.
func (r *Report) sumUp() {
	if len(r.Formulas) == 0 {
		return
	}
	for i, last := range r.Formulas[len(r.Formulas)-1].Points {
		p := Point{Threads: last.Threads, Simulated: last.Simulated}
		p.Seconds = figures.SGM(figures.Of(r.Formulas, func(f Formula) float64 { return f.Points[i].Seconds }))
		var runs []Run
		for _, f := range r.Formulas {
			runs = append(runs, f.Points[i].Runs...)
		}
		speedUps := make([]float64, r.Seeds)
		for seed := range speedUps {
			speedUps[seed] = figures.Geometric(figures.Of(r.Formulas, func(f Formula) float64 { return f.Points[i].speedUps[seed] }))
		}
		p.sumUp(runs, speedUps)
		if last.SimulatedSpeedUp > 0 {
			p.SimulatedSpeedUp = figures.Geometric(figures.Of(r.Formulas, func(f Formula) float64 { return f.Points[i].SimulatedSpeedUp }))
		}
		r.Overall.Points = append(r.Overall.Points, p)
	}
	r.Overall.recommend()
}
