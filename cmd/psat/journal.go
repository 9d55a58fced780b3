package main

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/psat-solver/psat/internal/checkpoint"
	"github.com/psat-solver/psat/internal/cluster"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/inprocess"
	"github.com/psat-solver/psat/internal/job"
	"github.com/psat-solver/psat/portfolio"
)

// This file is a solve with --journal, whole or as a shard.

func (r *run) problem() cluster.Problem {
	return cluster.Problem{Formula: r.formula, Cubes: r.cubing.Given, Folder: checkpoint.Folder(r.journalDir)}
}

// checkJournal refuses the flags that cannot go with --journal or --shard.
func (o *choices) checkJournal() error {
	switch shard := !o.shard.Whole(); {
	case o.journalDir != "" && o.steered():
		return errors.New("--assume, --phases and --prefer cannot go with --journal")
	case shard && o.journalDir == "":
		return errors.New("--shard needs --journal DIR, the folder in which the shards meet")
	case shard && slices.ContainsFunc(o.mix, func(s job.Strategy) bool { return s != job.CNC }):
		return errors.New("a shard solves only its own cubes, so --workers may name only cnc")
	case shard && o.proofPath != "":
		complain("warning", "a shard keeps its proof in the journal; psat collect --proof writes "+o.proofPath)
		o.proofPath, o.lrat, o.certify = "", false, true
	}
	return nil
}

// resume goes on from the journal. It opens the proof only after that, so that a refusal leaves an old one alone.
func (r *run) resume(ctx context.Context, settings job.Config, call job.Call) (err error) {
	held, err := r.problem().Open(ctx, r.shard, r.proves())
	if err != nil {
		return unlessStopped(ctx, err)
	}
	defer func() { err = errors.Join(err, held.Close()) }()
	state := held.State()
	r.printJournal(state)
	var proving proving
	defer func() { err = errors.Join(err, proving.close()) }()
	if r.shard.Whole() {
		proving, err = r.beginProof()
		if err != nil {
			return err
		}
	}
	outcome, err := held.Solve(ctx, settings, func(ctx context.Context, settings job.Config) (job.Result, job.Progress, error) {
		if state.Proofs {
			settings.Techniques = r.provable(settings.Techniques &^ inprocess.Extending)
		}
		err := r.drive(ctx, r.formula, settings, func(ctx context.Context, solver *portfolio.Solver) (err error) {
			r.result, err = solver.Solve(ctx, call)
			return err
		})
		return r.result, r.progress, err
	})
	r.result = outcome.Result
	switch {
	case err != nil:
		return err
	case !r.shard.Whole():
		r.printShard(outcome, len(state.Own))
	case r.result.Verdict == cnf.Unsatisfiable && proving.output != nil:
		err = errors.Join(held.Folder.Join(ctx, proving.output.NewBuffer(), true), proving.output.Flush())
		return r.endJoined(ctx, proving, err)
	}
	return nil
}

// unlessStopped drops an error that only says that ctx has ended.
func unlessStopped(ctx context.Context, err error) error {
	if cause := context.Cause(ctx); cause != nil && errors.Is(err, cause) {
		return nil
	}
	return err
}

// endJoined is endProof after an attempt to join one.
func (r *run) endJoined(ctx context.Context, p proving, joining error) error {
	if joining == nil {
		return r.endProof(ctx, p)
	}
	r.result = (job.Result{Winner: job.NoWinner})
	if unlessStopped(ctx, joining) == nil {
		return nil
	}
	return fmt.Errorf("cannot join the proof: %w", joining)
}

func (r *run) printJournal(state *checkpoint.State) {
	if state.Torn > 0 {
		r.out.comment("journal: dropping a torn tail of %d bytes", state.Torn)
	}
	switch p := state.Progress; {
	case state.Runs > 0 && state.Finished():
		r.out.comment("journal: finished already, after %s", roughly(p.Elapsed))
	case state.Runs > 0:
		r.out.comment("journal: resuming after %s, with %s of the search space refuted, %d facts and %d learnt clauses",
			roughly(p.Elapsed), percent(p.Refuted), state.Facts.Len(), len(state.Learnt))
	}
	if state.Proofs && !state.Finished() {
		r.out.comment("journal: keeping a proof, so adding no variables")
	}
}

func (r *run) printShard(outcome cluster.Outcome, cubes int) {
	done := fmt.Sprintf("shard %v has refuted %d of its %d cubes", r.shard, outcome.Closed, cubes)
	r.out.comment("%s", done)
	switch {
	case outcome.Closed == cubes:
		r.reason = done + "; psat collect gives the answer"
	case outcome.StoppedBy != nil && outcome.StoppedBy.Whole():
		r.reason = "another run has found a model; psat collect prints it"
	case outcome.StoppedBy != nil:
		r.reason = fmt.Sprintf("shard %v has found a model; psat collect prints it", *outcome.StoppedBy)
	}
}
