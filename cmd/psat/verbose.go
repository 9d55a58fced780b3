package main

import "github.com/psat-solver/psat/internal/job"

// This file is what --verbose adds.

func (r *run) printSettings(settings job.Config) {
	if r.verbosity == 0 {
		return
	}
	threads := settings.Threads
	if len(settings.Mix) > 0 {
		threads = len(settings.Mix)
	}
	r.out.comment("threads: %d", threads)
	r.out.comment("seed: %d", settings.Seed)
	r.out.comment("memory limit: %v", r.limiter.Limit())
	if r.time > 0 {
		r.out.comment("time limit: %.3f seconds", r.time.Seconds())
	}
	r.out.comment("techniques: %v", settings.Techniques)
}

func (r *run) printWorkers() {
	if r.verbosity == 0 || len(r.reports) == 0 {
		return
	}
	r.out.comment("%-6s %-8s %12s %14s %10s %10s %10s", "worker", "strategy", "conflicts", "ticks", "exported", "imported", "used")
	for id, w := range r.reports {
		r.out.comment("%-6d %-8s %12d %14d %10d %10d %10d", id, w.Strategy, w.Conflicts, w.Ticks, w.Exported, w.Imported, w.ImportedUsed)
	}
}
