// Package comments prints the c lines that show a run's progress and statistics.
package comments

import (
	"cmp"
	"fmt"
	"time"

	"github.com/psat-solver/psat/cnc"
	"github.com/psat-solver/psat/internal/check"
	"github.com/psat-solver/psat/internal/checkpoint"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/format/answer"
	"github.com/psat-solver/psat/internal/inprocess"
	"github.com/psat-solver/psat/internal/report/figures"
	"github.com/psat-solver/psat/internal/sys/machine"
	"github.com/psat-solver/psat/worker"
)

// Progress prints a row of the progress table, under its heading if asked.
func Progress(out *answer.Printer, elapsed time.Duration, reports []worker.Report, cubes cnc.Progress, proofBytes int64, heading bool) {
	if heading {
		out.Comment("%9s %7s %12s %10s %10s %11s %10s %10s %5s %8s",
			"seconds", "MB", "conflicts", "restarts", "learnt", "shared", "variables", "clauses", "epoch", "proof-MB")
	}
	t := worker.Sum(reports)
	out.Comment("%9.1f %7d %12d %10d %10d %11d %10d %10d %5d %8.1f",
		elapsed.Seconds(), machine.Used().PeakBytes>>20, t.Conflicts, t.Restarts, t.Learnt, t.Exported, t.Remaining,
		t.Clauses, t.Epoch, float64(proofBytes)/(1<<20))
	if cubes.Workers > 0 {
		out.Comment("%s", CubeProgress(cubes))
	}
}

// Bounds prints a row of an optimisation's progress table, under its heading if asked.
func Bounds(out *answer.Printer, elapsed time.Duration, reports []worker.Report, bounds figures.Bounds, heading bool) {
	if heading {
		out.Comment("%9s %7s %12s %11s %14s %14s %8s", "seconds", "MB", "conflicts", "shared", "lower", "upper", "gap")
	}
	t := worker.Sum(reports)
	out.Comment("%9.1f %7d %12d %11d %14s %14s %8s", elapsed.Seconds(), machine.Used().PeakBytes>>20, t.Conflicts, t.Exported,
		cmp.Or(bounds.Lower, "-"), cmp.Or(bounds.Upper, "-"), cmp.Or(bounds.Gap, "-"))
}

// CubeProgress describes the progress of cube-and-conquer.
func CubeProgress(p cnc.Progress) string {
	line := fmt.Sprintf("cubes: %s of the search space refuted, in %d cubes", figures.Percent(p.Refuted), p.Cubes)
	if left := TimeLeft(p); left != "" {
		line += "; " + left + " left"
	}
	return line
}

// TimeLeft describes the time that the cubes still need. It is empty until there is an estimate.
func TimeLeft(p cnc.Progress) string {
	if !checkpoint.CarriesEstimate(p.Refuted) || p.Workers == 0 {
		return ""
	}
	return "about " + figures.Roughly(p.Left/float64(p.Workers))
}

// Journal says what a run has found in its journal.
func Journal(out *answer.Printer, state *checkpoint.State) {
	if state.Torn > 0 {
		out.Comment("journal: dropping a torn tail of %d bytes", state.Torn)
	}
	switch p := state.Progress; {
	case state.Runs > 0 && state.Finished():
		out.Comment("journal: finished already, after %s", figures.Roughly(p.Elapsed))
	case state.Runs > 0:
		out.Comment("journal: resuming after %s, with %s of the search space refuted, %d facts and %d learnt clauses",
			figures.Roughly(p.Elapsed), figures.Percent(p.Refuted), state.Facts.Len(), len(state.Learnt))
	}
}

// Certificate says what a check has verified.
func Certificate(out *answer.Printer, elapsed time.Duration, c *check.Certificate, clauses int) {
	if c.Kind == check.Model {
		out.Comment("the model satisfies every clause")
		return
	}
	out.Comment("%s: checked %d of %d lemmas, %d of them RATs, by %.2f seconds", c.Kind, c.Checked, c.Lemmas, c.RATs, elapsed.Seconds())
	if c.Witnesses > 0 {
		out.Comment("%d lemmas have a witness", c.Witnesses)
	}
	if c.Bytes > 0 {
		out.Comment("the proof has %d bytes", c.Bytes)
	}
	if c.CoreLemmas > 0 {
		out.Comment("the core has %d of the %d clauses, and %d lemmas", c.CoreClauses, clauses, c.CoreLemmas)
	}
	if c.Absent > 0 && c.Kind != check.Search {
		out.Comment("ignored %d deletions of clauses that were not there", c.Absent)
	}
}

// Workers prints a row for each worker.
func Workers(out *answer.Printer, reports []worker.Report) {
	out.Comment("%-6s %-8s %12s %14s %10s %10s %10s", "worker", "strategy", "conflicts", "ticks", "exported", "imported", "used")
	for id, w := range reports {
		out.Comment("%-6d %-8s %12d %14d %10d %10d %10d", id, w.Strategy, w.Conflicts, w.Ticks, w.Exported, w.Imported, w.ImportedUsed)
	}
}

// Techniques prints a row for each technique that ran.
func Techniques(out *answer.Printer, stats inprocess.Stats) {
	if stats.Time == 0 {
		return
	}
	out.Comment("%-12s %6s %9s %13s %11s %11s", "technique", "runs", "seconds", "ticks", "tried", "yield")
	for t := range inprocess.All.Members() {
		if tally := stats.Techniques[t]; tally.Runs > 0 {
			out.Comment("%-12v %6d %9.2f %13d %11d %11d", t, tally.Runs, tally.Time.Seconds(), tally.Ticks, tally.Tried, tally.Found)
		}
	}
	out.Comment("%-12s %6s %9.2f %13d", "in all", "", stats.Time.Seconds(), stats.Ticks)
}

// Statistics prints the sum of all workers. It keeps to Kissat's columns, which client programs read.
func Statistics(out *answer.Printer, elapsed time.Duration, t worker.Report) {
	used, seconds := machine.Used(), elapsed.Seconds()
	counter := func(name string, n effort.Count, per float64, unit string) {
		rate := 0.0
		if per > 0 {
			rate = float64(n) / per
		}
		out.Comment("%-30s %12d %19.2f %s", name+":", n, rate, unit)
	}
	counter("conflicts", t.Conflicts, seconds, "per second")
	counter("decisions", t.Decisions, float64(t.Conflicts), "per conflict")
	counter("propagations", t.Propagations, seconds, "per second")
	counter("restarts", t.Restarts, seconds, "per second")
	counter("exported", t.Exported, seconds, "per second")
	counter("imported", t.Imported, seconds, "per second")
	counter("ticks", effort.Count(t.Ticks), seconds, "per second")
	out.Comment("%-30s %12d bytes %10.0f MB", "maximum-resident-set-size:", used.PeakBytes, float64(used.PeakBytes)/(1<<20))
	out.Comment("%-30s %32.2f seconds", "process-time:", used.ProcessTime.Seconds())
	out.Comment("%-30s %32.2f seconds", "wall-clock-time:", seconds)
}
