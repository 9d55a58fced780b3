package main

import (
	"context"
	"os"
	"sync"
	"time"

	"golang.org/x/term"

	"github.com/psat-solver/psat/internal/check"
	"github.com/psat-solver/psat/internal/report/comments"
	"github.com/psat-solver/psat/internal/report/live"
	"github.com/psat-solver/psat/internal/sys/machine"
	"github.com/psat-solver/psat/portfolio"
)

// Progress lines come at a tenth of the time spent, within these bounds, so that the log of a long run stays short.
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

// watch shows progress until ctx ends: live if standard error is a terminal, and as c lines unless those would land in
// that view.
func (r *run) watch(ctx context.Context, solver *portfolio.Solver) {
	if r.quiet {
		return
	}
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
			view.Draw(live.State{Elapsed: time.Since(r.start), PeakBytes: machine.Used().PeakBytes, Reports: solver.Reports(), Progress: p, Left: comments.TimeLeft(p)})
		case <-lines:
			comments.Progress(r.out, time.Since(r.start), solver.Reports(), solver.Progress(), printed%headingEvery == 0)
			printed++
			nextLine()
		}
	}
}

// watchCheck prints the progress of a check until done is called, and then its result, unless that is nil.
func (r *run) watchCheck(progress *check.Progress) (done func(*check.Certificate)) {
	relaxCollector()
	stopWatching := inBackground(context.Background(), func(ctx context.Context) {
		for {
			select {
			case <-ctx.Done():
				return
			case <-time.After(r.pause()):
				r.out.Comment("checking at %.0f seconds: %d steps read, %.0f%% of the backward pass done",
					time.Since(r.start).Seconds(), progress.Steps.Load(), 100*progress.Passed.Load())
			}
		}
	})
	return func(certificate *check.Certificate) {
		stopWatching()
		if certificate != nil {
			comments.Certificate(r.out, time.Since(r.start), certificate)
		}
	}
}

// inBackground runs work until ctx ends or stop is called. stop waits for it.
func inBackground(ctx context.Context, work func(context.Context)) (stop func()) {
	var running sync.WaitGroup
	ctx, cancel := context.WithCancel(ctx)
	running.Go(func() { work(ctx) })
	return func() {
		cancel()
		running.Wait()
	}
}
