package main

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/inprocess"
	"github.com/psat-solver/psat/internal/job"
	"github.com/psat-solver/psat/internal/session"
)

// sum adds up the counters that are printed. Remaining is the first worker's.
func sum(reports []job.Report) (t job.Report) {
	for _, r := range slices.Backward(reports) {
		t.AddWork(r.Stats)
		t.Learnt += r.Learnt
		t.Exported += r.Exported
		t.Imported += r.Imported
		t.Remaining = r.Remaining
		t.Simplifying.Add(r.Simplifying)
	}
	return t
}

// roughly words a time, with no more digits than an estimate deserves.
func roughly(seconds float64) string {
	units := [...]struct {
		name   string
		toNext float64
	}{{"seconds", 60}, {"minutes", 60}, {"hours", 24}, {"days", 365}}
	amount := seconds
	for _, unit := range units {
		if amount < 2*unit.toNext {
			return fmt.Sprintf("%.*f %s", max(0, min(2, 1-int(math.Floor(math.Log10(amount+1e-9))))), amount, unit.name)
		}
		amount /= unit.toNext
	}
	return fmt.Sprintf("%.2g years", amount)
}

// printResult prints the answer and the closing statistics.
func (r *run) printResult() exitCode {
	switch {
	case r.formula == nil:
		r.out.answer(cnf.Unknown)
	case r.queries == nil:
		r.printAnswer(r.result, r.formula.Stated(), r.assumptions)
	}
	if winner := r.result.Winner; winner != job.NoWinner && winner < len(r.reports) {
		r.out.comment("answered by worker %d (%s) of %d", winner, r.reports[winner].Strategy, len(r.reports))
	}
	if p := r.progress; p.Cubes > 0 {
		r.out.comment("cubes: %d refuted, %d pruned by cores, %d split again, in %.2f seconds of all workers", p.Cubes, p.Pruned, p.Resplit, p.Spent)
	}
	r.printWorkers()
	r.printTechniques(sum(r.reports).Simplifying)
	r.printStatistics()
	return exitFor(r.result.Verdict)
}

// printAnswer lists the failed assumptions unless those are nil.
func (r *run) printAnswer(result job.Result, vars int, assumptions []cnf.Lit) {
	r.out.answer(result.Verdict)
	switch {
	case result.Verdict == cnf.Satisfiable && !r.noModel:
		r.out.model(result.Model, vars)
	case result.Verdict == cnf.Unsatisfiable && assumptions != nil:
		r.out.wrapped('f', slices.Values(session.Failed(assumptions, result.Core)))
	}
}

// printDecided is for a command that is not asked for an answer, but may come by one.
func (r *run) printDecided(verdict cnf.Verdict) {
	if word := map[cnf.Verdict]string{cnf.Satisfiable: "satisfiable", cnf.Unsatisfiable: "unsatisfiable"}[verdict]; word != "" {
		r.out.comment("that decides the formula: it is %s", word)
	}
}

// printTechniques lists those that ran.
func (r *run) printTechniques(stats inprocess.Stats) {
	if stats.Time == 0 {
		return
	}
	r.out.comment("%-12s %6s %9s %13s %11s %11s", "technique", "runs", "seconds", "ticks", "tried", "yield")
	for t := range inprocess.All.Members() {
		if tally := stats.Techniques[t]; tally.Runs > 0 {
			r.out.comment("%-12v %6d %9.2f %13d %11d %11d", t, tally.Runs, tally.Time.Seconds(), tally.Ticks, tally.Tried, tally.Found)
		}
	}
	r.out.comment("%-12s %6s %9.2f %13d", "in all", "", stats.Time.Seconds(), stats.Ticks)
}

// printStatistics keeps to Kissat's columns, which client programs read.
func (r *run) printStatistics() {
	t, used, seconds := sum(r.reports), resourcesUsed(), time.Since(r.start).Seconds()
	counter := func(name string, n effort.Count, per float64, unit string) {
		rate := 0.0
		if per > 0 {
			rate = float64(n) / per
		}
		r.out.comment("%-30s %12d %19.2f %s", name+":", n, rate, unit)
	}
	counter("conflicts", t.Conflicts, seconds, "per second")
	counter("decisions", t.Decisions, float64(t.Conflicts), "per conflict")
	counter("propagations", t.Propagations, seconds, "per second")
	counter("restarts", t.Restarts, seconds, "per second")
	counter("exported", t.Exported, seconds, "per second")
	counter("imported", t.Imported, seconds, "per second")
	counter("ticks", effort.Count(t.Ticks), seconds, "per second")
	r.out.comment("%-30s %12d bytes %10.0f MB", "maximum-resident-set-size:", used.peakBytes, float64(used.peakBytes)/(1<<20))
	r.out.comment("%-30s %32.2f seconds", "process-time:", used.processTime.Seconds())
	r.out.comment("%-30s %32.2f seconds", "wall-clock-time:", seconds)
}

// resources are what the process has used so far, over all threads.
type resources struct {
	processTime time.Duration
	peakBytes   int64
}
