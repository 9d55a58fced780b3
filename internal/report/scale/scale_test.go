package scale

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/report/figures"
	"github.com/psat-solver/psat/internal/report/stats"
	"github.com/psat-solver/psat/worker"
)

// timed returns a run for each time. One of 0 stands for no answer.
func timed(seconds ...float64) (runs []Run) {
	for _, s := range seconds {
		run := Run{Seconds: s, Workers: []Worker{{Strategy: worker.Mixed}}}
		if s == 0 {
			run.Seconds, run.Winner = 0.01, worker.NoWinner
		}
		runs = append(runs, run)
	}
	return runs
}

func TestSpeedUpsAndTheRecommendation(t *testing.T) {
	var f, g Formula
	f.add(1, false, timed(8, 32))
	f.add(2, false, timed(2, 8))
	f.add(4, false, timed(3.8, 3.8))
	f.add(8, false, timed(1, 0))
	f.add(16, true, timed(0.5, 0.5))
	if got := fmt.Sprintf("%.3g %.3g", f.Points[1].SpeedUp, f.Points[1].Efficiency); got != "{4 2 8} {2 1 4}" {
		t.Errorf("speed-up and efficiency are %s", got)
	}
	if f.Recommended != 2 {
		t.Errorf("it recommends %d, though 4 gains little, 8 failed and 16 is simulated", f.Recommended)
	}
	g.add(1, false, timed(3, 3))
	g.add(2, false, timed(3, 3))
	r := Report{Seeds: 2, Formulas: []Formula{f, g}}
	r.sumUp()
	if len(r.Overall.Points) != 2 || fmt.Sprintf("%.3g %.3g", r.Overall.Points[1].SpeedUp, r.Overall.Points[1].Seconds) != "{2 1.41 2.83} 3.47" {
		t.Errorf("overall: %+v", r.Overall)
	}
}

func TestSimulatedTimeIsTheWinnersClockAtOneThreadsPrice(t *testing.T) {
	worker := func(searched, imported, waited effort.Ticks) stats.Worker {
		return stats.Worker{
			Ticks: searched + imported, Timeline: []stats.Span{{Phase: "waiting", End: float64(waited)}, {Phase: "search", End: 1000}},
			Phases: map[string]stats.Cost{"search": {Ticks: searched, Seconds: 99}, "import": {Ticks: imported}, "waiting": {Ticks: waited}},
		}
	}
	s := series{Plan: Plan{Limit: time.Minute}, seconds: 10, ticks: 1000}
	file := stats.File{Answer: stats.Unsatisfiable, Seconds: 99, ParseSeconds: 1, Winner: 1, Workers: []stats.Worker{worker(500, 0, 0), worker(180, 20, 100)}}
	run := s.runOf(file, 0, true)
	got := fmt.Sprintf("%v %v %.3g %v %v", run.Ticks, run.Seconds, figures.Of(activities(), func(a Activity) float64 { return run.Shares[a] }),
		run.Workers[1].ImportShare, run.Workers[1].Timeline)
	if want := "300 4 [0.25 0 0 0.637 0 0.0187 0.0938] 0.1 [{parse 1} {waiting 2} {search 4}]"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestRunsThatWaitedForCoresRecommendNothing(t *testing.T) {
	for processor, want := range map[float64]int{19.5: 1, 12: 0} {
		alone, both := timed(10), timed(10)
		alone[0].WorkSeconds, alone[0].ProcessorSeconds = 10, 10
		both[0].WorkSeconds, both[0].ProcessorSeconds = 20, processor
		var f Formula
		f.add(1, false, alone)
		f.add(2, false, both)
		told := strings.Contains(f.advice()[0], "2 threads did not get their cores: they had only 60%")
		if f.Recommended != want || told != (want == 0) {
			t.Errorf("with %g seconds on cores it recommends %d: %v", processor, f.Recommended, f.advice())
		}
	}
}

func TestTheSimulationIsComparedWithTheRealCores(t *testing.T) {
	r := Report{Seeds: 2}
	for _, simulated := range []float64{2, 4.5} {
		var f Formula
		f.add(1, false, timed(8, 8))
		f.add(2, false, timed(4, 4))
		f.checkSimulation(timed(simulated, simulated))
		r.Formulas = append(r.Formulas, f)
	}
	r.sumUp()
	const want = "With 2 threads, the simulation gives a speed-up of 2.67 and the real cores 2.00, so its error is +33%."
	if got := r.Overall.advice(); got[0] != want {
		t.Errorf("the notes are %q", got)
	}
}
