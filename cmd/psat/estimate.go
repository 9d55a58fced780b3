package main

import (
	"cmp"
	"context"
	"errors"
	"time"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/job"
	"github.com/psat-solver/psat/internal/sys/cores"
	"github.com/psat-solver/psat/portfolio"
)

// Sampling goes on in rounds of about a tenth of a second. It ends with enough samples,
// or at a limit of time or ticks, or without one after about a minute.
const (
	roundTicks    = 4_000_000
	enoughSamples = 300
	maxRounds     = 600
)

// printEstimate samples with the cores at hand, and takes more threads to scale perfectly.
func (r *cubeRun) printEstimate(ctx context.Context) error {
	threads := cmp.Or(r.threads, cores.Usable())
	r.threads, r.cubing.SampleOnly = min(threads, cores.Usable()), true
	if err := errors.Join(r.cubeAlways(), r.readFor(ctx)); err != nil {
		return err
	}
	expect := func() {
		stopped := *r
		r.watchdog.expect(func(out *printer, _ error) (exitCode, error) {
			stopped.out = out
			return exitUnknown, errors.Join(stopped.printSampled(threads), out.flush())
		}, false)
	}
	expect()
	solver, err := portfolio.New(r.formula, r.settings())
	for round := 0; err == nil && r.sampling(ctx, round); round++ {
		r.result, err = solver.Solve(ctx, job.Call{Ticks: effort.AtMost[effort.Ticks](roundTicks)})
		r.progress = solver.Progress()
		expect()
	}
	r.watchdog.dismiss()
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
		r.out.comment("%d samples refuted %.2g%% of the search space, in %.2f seconds", p.Samples, 100*p.Refuted, seconds)
		// What did not go into cubes went into reading and simplifying.
		seconds = max(0, seconds-p.Spent/float64(r.threads)) + (p.Spent+p.Left)/float64(threads)
		r.out.comment("estimate: %s on %d threads", roughly(seconds), threads)
	}
	r.out.seconds(seconds)
	return nil
}

func (r *cubeRun) sampling(ctx context.Context, round int) bool {
	more := r.time > 0 || round < maxRounds && r.progress.Samples < enoughSamples
	if r.ticks != (effort.Limit[effort.Ticks]{}) {
		more = !r.ticks.Less(effort.Ticks(round) * roundTicks).Reached()
	}
	return more && r.result.Verdict == cnf.Unknown && ctx.Err() == nil
}
