package main

import (
	"context"
	"time"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/job"
	"github.com/psat-solver/psat/internal/proof"
	"github.com/psat-solver/psat/portfolio"
)

// This file is the last word of a solve.

// expectUnknown makes the last word that of a solve without an answer. solver may be nil. If one
// has a journal, that is saved once its workers have stopped.
func (r *run) expectUnknown(ctx context.Context, solver *portfolio.Solver) {
	r.watchdog.expect(r.unknown(ctx, solver), solver != nil && r.journalDir != "")
}

func (r *run) unknown(ctx context.Context, solver *portfolio.Solver) fallbackOutput {
	stopped := *r
	// One query's model stands, whatever becomes of the others.
	if r.queries == nil || r.result.Verdict != cnf.Satisfiable {
		stopped.result = job.Result{Winner: job.NoWinner}
	}
	return func(out *printer, fault error) (exitCode, error) {
		stopped.out = out
		if solver != nil {
			stopped.reports, stopped.progress = solver.Reports(), solver.Progress()
		}
		if stopped.steps != nil {
			flushBriefly(stopped.steps)
		}
		if stopped.queries != nil {
			out.answer(cnf.Unknown)
		}
		stopped.histories = make([]job.History, len(stopped.reports))
		return stopped.conclude(ctx, fault)
	}
}

// flushBriefly gives up soon, since the proof's reader may be what holds the work up.
func flushBriefly(steps *proof.Output) {
	flushed := make(chan struct{})
	go func() {
		// There is no answer that a failure could undo.
		_ = steps.Flush()
		close(flushed)
	}()
	select {
	case <-flushed:
	case <-time.After(grace / 2):
	}
}
