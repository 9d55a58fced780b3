// Package cluster runs a problem from a folder of journals: as one run that resumes, or as shards
// and their collection. It schedules nothing, but writes scripts for Slurm.
package cluster

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/psat-solver/psat/internal/checkpoint"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/job"
	"github.com/psat-solver/psat/internal/sys/claim"
)

// A Problem is a formula, its cubes if any were given, and where its journals are.
type Problem struct {
	Formula, Cubes *cnf.Formula
	Folder         checkpoint.Folder
}

// A Run holds one journal open.
type Run struct {
	Problem
	writer *checkpoint.Writer
	// found is another journal, which has a model.
	found *checkpoint.State
	// refuted are the cores that a whole run takes from shards.
	refuted [][]cnf.Lit
}

// Open takes up the journal of a shard or of a whole run, or prepares a new one. The Run must be closed.
func (p Problem) Open(ctx context.Context, shard checkpoint.Shard, proofs bool) (*Run, error) {
	header := checkpoint.Header{Fingerprint: checkpoint.FingerprintOf(p.Formula, p.Cubes), Shard: shard, Proofs: proofs}
	writer, err := p.Folder.Open(ctx, header, func(ctx context.Context, stem string) (checkpoint.Claim, error) {
		return claim.Take(ctx, stem)
	})
	if err != nil {
		return nil, err
	}
	r := &Run{Problem: p, writer: writer}
	if !shard.Whole() && writer.IsNew() {
		var own []int
		own, err = Deal(ctx, p.Formula, p.Cubes, shard)
		writer.Assign(own)
	}
	switch state := r.State(); {
	case err != nil:
	case slices.ContainsFunc(state.Own, func(place int) bool { return place >= p.Cubes.Len() }):
		err = fmt.Errorf("the journal of shard %v is damaged: it has cubes that the file lacks", shard)
	case state.Verdict == cnf.Satisfiable:
		err = state.CheckModel(p.Formula)
	case !state.Finished():
		r.found = p.Folder.Found(ctx, p.Formula)
		if shard.Whole() && r.found == nil {
			err = r.borrow(ctx, header.Fingerprint)
		}
	}
	if err != nil {
		return nil, errors.Join(err, r.Close())
	}
	return r, nil
}

// borrow spares a whole run what the folder's shards have done.
func (r *Run) borrow(ctx context.Context, problem checkpoint.Fingerprint) error {
	if r.Cubes == nil {
		return nil
	}
	for state, err := range r.Folder.States(ctx, &problem) {
		if err != nil || state.Shard.Whole() {
			return err
		}
		if err := r.writer.Borrow(state); err != nil {
			return err
		}
		r.refuted = slices.AppendSeq(r.refuted, state.Cores())
	}
	return nil
}

// State returns the journal as it was opened.
func (r *Run) State() *checkpoint.State { return r.writer.State() }

// An Outcome is how a run has ended.
type Outcome struct {
	// The answer of a shard is never Unsatisfiable, and Satisfiable only if the model is its own.
	job.Result
	// Closed counts a shard's refuted cubes, of all its runs.
	Closed int
	// StoppedBy, unless nil, is another journal, which has a model.
	StoppedBy *checkpoint.Shard
}

// A Driver makes a solver with the settings and solves, until ctx ends.
type Driver func(ctx context.Context, settings job.Config) (job.Result, job.Progress, error)

// Solve goes on from the journal, unless there is nothing left to do.
func (r *Run) Solve(ctx context.Context, settings job.Config, drive Driver) (o Outcome, err error) {
	state := r.State()
	o = Outcome{Result: job.Result{Verdict: state.Verdict, Model: state.Model, Winner: job.NoWinner}, Closed: state.Closed()}
	switch {
	case state.Finished() && r.writer.IsNew():
		// A shard without cubes must still be seen to have run.
		_, err = r.writer.Begin()
	case !state.Finished() && r.found == nil:
		o, err = r.goOn(ctx, settings, drive)
	}
	switch {
	case err != nil:
		return Outcome{Result: job.Result{Winner: job.NoWinner}}, err
	case o.Verdict == cnf.Satisfiable && r.Cubes != nil:
		if err = r.Folder.Announce(state.Shard); err != nil {
			err = fmt.Errorf("the journal has a model, but the other shards cannot be told: %w", err)
		}
	case o.Verdict == cnf.Unsatisfiable && !state.Shard.Whole():
		o.Result, o.Closed = job.Result{Winner: job.NoWinner}, len(state.Own)
	case o.Verdict == cnf.Unknown && r.found != nil && state.Shard.Whole():
		o.Verdict, o.Model = cnf.Satisfiable, r.found.Model
	case o.Verdict == cnf.Unknown && r.found != nil:
		o.StoppedBy = &r.found.Shard
	}
	return o, err
}

func (r *Run) goOn(ctx context.Context, settings job.Config, drive Driver) (o Outcome, err error) {
	settings.Proof, err = r.writer.Begin()
	if err != nil {
		return o, err
	}
	settings.Journal, settings.Cubing.Given, settings.Cubing.Refuted = r.writer, r.Cubes, r.refuted
	if state := r.State(); !state.Shard.Whole() {
		all, own := slices.Collect(r.Cubes.Clauses()), new(cnf.Formula)
		for _, place := range state.Own {
			own.Add(all[place]...)
		}
		settings.Cubing.Given, settings.Cubing.Only = own, true
	}
	var watcher sync.WaitGroup
	defer watcher.Wait()
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	if r.Cubes != nil {
		watcher.Go(func() { r.found = r.awaitModel(ctx); stop() })
	}
	result, progress, err := drive(ctx, settings)
	return Outcome{Result: result, Closed: progress.Closed}, err
}

// awaitModel returns nil once ctx ends.
func (r *Run) awaitModel(ctx context.Context) *checkpoint.State {
	const pause = 500 * time.Millisecond
	for {
		select {
		case <-ctx.Done():
			return nil
		case <-time.After(pause):
			if found := r.Folder.Found(ctx, r.Formula); found != nil {
				return found
			}
		}
	}
}

// Close gives up the journal.
func (r *Run) Close() error { return r.writer.Close() }
