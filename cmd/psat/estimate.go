package main

import (
	"cmp"
	"context"
	"errors"
	"time"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/format/answer"
	"github.com/psat-solver/psat/internal/report/figures"
	"github.com/psat-solver/psat/internal/session"
	"github.com/psat-solver/psat/internal/sys/cores"
	"github.com/psat-solver/psat/portfolio"
	"github.com/psat-solver/psat/worker"
)

// Sampling goes on in rounds of about a tenth of a second. It ends with enough samples, or at a limit of time or ticks,
// or without one after about a minute.
const (
	roundTicks    = 4_000_000
	enoughSamples = 300
	maxRounds     = 600
)

// printEstimate samples with the cores at hand, and takes more threads to scale perfectly.
func (r *cubeRun) printEstimate(ctx context.Context) error {
	threads := cmp.Or(r.solver.Threads, cores.Usable())
	r.solver.Threads, r.solver.Cubing.SampleOnly = min(threads, cores.Usable()), true
	if err := r.readFor(ctx); err != nil {
		return err
	}
	expect := func() {
		stopped := *r
		r.watchdog.Expect(r.fallback(func(out *answer.Printer, _ error) (exitCode, error) {
			stopped.out = out
			return exitUnknown, errors.Join(stopped.printSampled(threads), out.Flush())
		}), false)
	}
	expect()
	r.printOmissions(portfolio.Conquer)
	s := r.newSession(portfolio.Conquer, session.Observer{})
	var err error
	for round := 0; err == nil && r.sampling(ctx, round); round++ {
		r.result, err = s.Run(ctx, worker.Call{Ticks: effort.AtMost[effort.Ticks](roundTicks)})
		r.progress = s.Progress()
		expect()
	}
	r.watchdog.Dismiss()
	if err != nil {
		return err
	}
	return r.printSampled(threads)
}

func (r *cubeRun) printSampled(threads int) error {
	p, seconds := r.progress, time.Since(r.start).Seconds()
	switch {
	case r.result.Verdict != cnf.Unknown:
		r.printDecided(r.result.Verdict)
	case p.Refuted == 0:
		return errors.New("no estimate: no sampled cube was refuted; allow more with --time")
	default:
		r.out.Comment("%d samples refuted %.2g%% of the search space, in %.2f seconds", p.Samples, 100*p.Refuted, seconds)
		// What did not go into cubes went into reading and simplifying.
		seconds = max(0, seconds-p.Spent/float64(r.solver.Threads)) + (p.Spent+p.Left)/float64(threads)
		r.out.Comment("estimate: %s on %d threads", figures.Roughly(seconds), threads)
	}
	r.out.Seconds(seconds)
	return nil
}

func (r *cubeRun) sampling(ctx context.Context, round int) bool {
	more := r.time > 0 || round < maxRounds && r.progress.Samples < enoughSamples
	if r.ticks != (effort.Limit[effort.Ticks]{}) {
		more = !r.ticks.Less(effort.Ticks(round) * roundTicks).Reached()
	}
	return more && r.result.Verdict == cnf.Unknown && ctx.Err() == nil
}
