package main

import (
	"context"
	"fmt"
	"math"
	"os"
	"time"

	"golang.org/x/term"

	"github.com/psat-solver/psat/internal/checkpoint"
	"github.com/psat-solver/psat/internal/job"
	"github.com/psat-solver/psat/internal/report/live"
	"github.com/psat-solver/psat/portfolio"
)

// Progress lines come at a tenth of the time spent, within these bounds, so that
// the log of a long run stays short.
const (
	shortestPause = time.Second
	longestPause  = time.Minute
	headingEvery  = 20
	// The live view is drawn once per frame.
	frame = 500 * time.Millisecond
)

func (r *run) pause() time.Duration {
	if r.verbosity > 0 {
		return shortestPause
	}
	return min(max(time.Since(r.start)/10, shortestPause), longestPause)
}

// watch shows progress until ctx ends: live if standard error is a terminal, and as c
// lines unless those would land in that view.
func (r *run) watch(ctx context.Context, solver *portfolio.Solver) {
	var frames, lines <-chan time.Time
	view := live.Open(os.Stderr)
	if view != nil {
		defer view.Clear()
		frames = time.Tick(frame)
	}
	nextLine := func() { lines = time.After(r.pause()) }
	if view == nil || !term.IsTerminal(int(os.Stdout.Fd())) {
		nextLine()
	}
	for printed := 0; ; {
		select {
		case <-ctx.Done():
			return
		case <-frames:
			p := solver.Progress()
			view.Draw(live.State{Elapsed: time.Since(r.start), PeakBytes: resourcesUsed().peakBytes, Reports: solver.Reports(), Progress: p, Left: timeLeft(p)})
		case <-lines:
			r.printProgress(solver, printed%headingEvery == 0)
			printed++
			nextLine()
		}
	}
}

func (r *run) printProgress(solver *portfolio.Solver, heading bool) {
	if heading {
		r.out.comment("%9s %7s %12s %10s %10s %11s %10s", "seconds", "MB", "conflicts", "restarts", "learnt", "shared", "variables")
	}
	t := sum(solver.Reports())
	r.out.comment("%9.1f %7d %12d %10d %10d %11d %10d",
		time.Since(r.start).Seconds(), resourcesUsed().peakBytes>>20, t.Conflicts, t.Restarts, t.Learnt, t.Exported, t.Remaining)
	if p := solver.Progress(); p.Workers > 0 {
		r.out.comment("%s", cubeProgress(p))
	}
}

// percent rounds a share down, so that 100% means all.
func percent(share float64) string { return fmt.Sprintf("%.2f%%", math.Floor(1e4*share)/100) }

func cubeProgress(p job.Progress) string {
	line := fmt.Sprintf("cubes: %s of the search space refuted, in %d cubes", percent(p.Refuted), p.Cubes)
	if left := timeLeft(p); left != "" {
		line += "; " + left + " left"
	}
	return line
}

// timeLeft is empty until there is an estimate.
func timeLeft(p job.Progress) string {
	if !checkpoint.CarriesEstimate(p.Refuted) || p.Workers == 0 {
		return ""
	}
	return "about " + roughly(p.Left/float64(p.Workers))
}
