package session

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/psat-solver/psat/internal/check"
	"github.com/psat-solver/psat/internal/checkpoint"
	"github.com/psat-solver/psat/internal/cluster"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/proof"
	"github.com/psat-solver/psat/portfolio"
	"github.com/psat-solver/psat/worker"
)

// Journal says where a session saves its work. The zero value saves nothing. A session with a journal is for one
// question about a formula that does not grow.
type Journal struct {
	Folder checkpoint.Folder
	// Shard, unless it is the zero value, makes the session solve only that share of the given cubes.
	Shard checkpoint.Shard
	// Proofs has a new journal keep a proof.
	Proofs bool
	// Claim keeps other writers away from a journal, and Held reports whether one has claimed it.
	Claim checkpoint.Claimer
	Held  func(stem string) bool
}

// openJournal is the journal that a session holds.
type openJournal struct {
	writer *checkpoint.Writer
	// found is another journal of the folder, which has a model.
	found *checkpoint.State
	// superseded says that a later generation of shards has the cubes that this one has left.
	superseded bool
	// cubes are all the given ones. closed counts those of this shard that are refuted, over all its runs.
	cubes  *cnf.Formula
	closed int
	// checked says that all which the journal rests on has been verified, and that this run verifies its own part.
	checked bool
}

// A ShardOutcome says how far a shard has come. Its verdict is never Unsatisfiable, and Satisfiable only if the model
// is its own.
type ShardOutcome struct {
	// Closed of its Cubes are refuted.
	Closed, Cubes int
	// StoppedBy, unless nil, is another journal, which has a model.
	StoppedBy *checkpoint.Shard
	// Superseded says that it has stopped because a later generation of shards has its other cubes.
	Superseded bool
}

// Shard reports false unless the session is a shard that has opened its journal.
func (s *Session) Shard() (outcome ShardOutcome, ok bool) {
	j := s.journal
	if j == nil || s.config.Journal.Shard.Whole() {
		return outcome, false
	}
	outcome = ShardOutcome{Closed: j.closed, Cubes: len(j.writer.State().Own), Superseded: j.superseded}
	if j.found != nil {
		outcome.StoppedBy = &j.found.Shard
	}
	return outcome, true
}

// resume goes on from the journal. It opens the proof only after that, so that a refusal leaves an old proof alone.
func (s *Session) resume(ctx context.Context, call worker.Call) (worker.Result, error) {
	if err := s.openJournal(ctx); err != nil {
		return worker.NoAnswer(), unlessStopped(ctx, err)
	}
	if state := s.journal.writer.State(); !s.config.Proof.canHold(state) {
		return s.startOver(ctx, call)
	}
	if err := s.openFile(); err != nil {
		return worker.NoAnswer(), err
	}
	result, err := s.goOn(ctx, call)
	j, folder, shard := s.journal, s.config.Journal.Folder, s.config.Journal.Shard
	switch {
	case err != nil:
		return worker.NoAnswer(), err
	case result.Verdict == cnf.Satisfiable && j.cubes != nil:
		j.found = nil
		if err := folder.Announce(shard); err != nil {
			return result, fmt.Errorf("the journal has a model, but the other shards cannot be told: %w", err)
		}
	case result.Verdict == cnf.Unsatisfiable && shard.Whole():
		return s.finishJoined(ctx, result, j.checked, func(log *proof.Buffer) error { return folder.Join(ctx, log, true) })
	case result.Verdict == cnf.Unsatisfiable:
		j.closed = len(j.writer.State().Own)
		return worker.NoAnswer(), nil
	case j.found != nil && shard.Whole():
		result.Verdict, result.Model = cnf.Satisfiable, j.found.Model
	}
	return result, nil
}

// startOver leaves alone a journal whose proof the wanted system cannot express, and solves without it.
func (s *Session) startOver(ctx context.Context, call worker.Call) (worker.Result, error) {
	if warn := s.config.Observer.Warn; warn != nil {
		warn(needsWitnesses(s.config.Journal.Folder).Error() + "; this run starts over, and saves nothing")
	}
	err := s.journal.writer.Close()
	s.journal, s.config.Journal = nil, Journal{}
	if err != nil {
		return worker.NoAnswer(), err
	}
	return s.Run(ctx, call)
}

func needsWitnesses(folder checkpoint.Folder) error {
	return fmt.Errorf("the proof in %s breaks symmetries, so it needs --proof-format dsr or lsr", folder)
}

// openJournal takes up the journal of a shard or of a whole run, or prepares a new one. It does so only once.
func (s *Session) openJournal(ctx context.Context) error {
	if s.journal != nil {
		return nil
	}
	wanted, cubes := s.config.Journal, s.config.Solver.Cubing.Given
	header := checkpoint.Header{Fingerprint: checkpoint.FingerprintOf(s.formula, cubes), Shard: wanted.Shard, Proofs: wanted.Proofs}
	writer, err := wanted.Folder.Open(ctx, header, wanted.Claim)
	if err != nil {
		return err
	}
	j := &openJournal{writer: writer, cubes: cubes}
	if err := s.examine(ctx, j); err != nil {
		return errors.Join(err, writer.Close())
	}
	s.journal, j.closed = j, writer.State().ClosedCubes()
	if s.config.Observer.Opened != nil {
		s.config.Observer.Opened(writer.State())
	}
	return nil
}

// examine deals a new shard its cubes, checks what an old journal says, and looks at the folder's other journals.
func (s *Session) examine(ctx context.Context, j *openJournal) error {
	folder, shard := s.config.Journal.Folder, s.config.Journal.Shard
	if !shard.Whole() && j.writer.IsNew() {
		own, err := cluster.Deal(ctx, s.formula, j.cubes, shard)
		if err != nil {
			return err
		}
		j.writer.Assign(own)
	}
	state := j.writer.State()
	// A shard checks its part on its own node. A journal that was checked from its start stays so.
	j.checked = state.Checked || state.Proofs && state.Runs == 0 && (s.config.Proof.Certify || !shard.Whole())
	switch {
	case slices.ContainsFunc(state.Own, func(place int) bool { return place >= j.cubes.Len() }):
		return fmt.Errorf("the journal of shard %v is damaged: it has cubes that the file lacks", shard)
	case state.Verdict == cnf.Satisfiable:
		return state.CheckModel(s.formula)
	case state.Finished():
		return nil
	}
	s.lookAround(ctx, j)
	if j.found != nil || !shard.Whole() || j.cubes == nil {
		return nil
	}
	// A whole run is spared what the folder's shards have refuted.
	for other, err := range folder.States(ctx, &state.Fingerprint) {
		if err != nil || other.Shard.Whole() {
			return err
		}
		if err := j.writer.DependOn(other); err != nil {
			return err
		}
		j.checked = j.checked && other.Checked
		s.config.Solver.Cubing.Refuted = slices.AppendSeq(s.config.Solver.Cubing.Refuted, other.Cores())
	}
	return nil
}

// goOn searches, unless there is nothing left to do. It stops when others have made its work needless.
func (s *Session) goOn(ctx context.Context, call worker.Call) (worker.Result, error) {
	j, state := s.journal, s.journal.writer.State()
	saved := worker.Result{Verdict: state.Verdict, Model: state.Model, Winner: worker.NoWinner}
	switch {
	case state.Finished() && j.writer.IsNew():
		// A shard without cubes must still be seen to have run.
		_, err := j.writer.Begin(nil)
		return saved, err
	case state.Finished() || j.relieved():
		return saved, nil
	case s.solver == nil:
		if err := s.beginRun(); err != nil {
			return saved, err
		}
	}
	var watcher sync.WaitGroup
	defer watcher.Wait()
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	if j.cubes != nil {
		watcher.Go(func() {
			s.awaitRelief(ctx)
			stop()
		})
	}
	result, err := s.search(ctx, call)
	j.closed = s.Progress().Closed
	return result, err
}

// beginRun has the portfolio write to the journal, and keep to a shard's own cubes.
func (s *Session) beginRun() (err error) {
	j, config := s.journal, &s.config.Solver
	config.Journal = j.writer
	switch state := j.writer.State(); {
	case state.Snapshot != nil && s.config.Proof.Create == nil:
		// Preprocessing is over, so nothing is left out.
		config.Modes |= portfolio.Witnesses
	case state.Snapshot == nil && state.HasSegments():
		// A witness would have to work for the lemmas of the earlier runs.
		config.Modes &^= portfolio.Witnesses
	}
	if j.writer.State().Proofs && s.config.Proof.Create == nil {
		// A later run may ask for DRAT. A mere reflection gains too little to rule that out.
		config.Tuning.Symmetry.MinOrbit = max(3, config.Tuning.Symmetry.MinOrbit)
	}
	var checker proof.Checker
	if j.checked {
		s.live = s.resumeCheck()
		checker = s.live
	}
	config.Proof, err = j.writer.Begin(checker)
	if state := j.writer.State(); !state.Shard.Whole() {
		all, own := slices.Collect(j.cubes.Clauses()), new(cnf.Formula)
		for _, place := range state.Own {
			own.Add(all[place]...)
		}
		config.Cubing.Given, config.Cubing.Only = own, true
	}
	return err
}

// resumeCheck returns a checker that trusts what earlier runs have verified and saved.
func (s *Session) resumeCheck() *check.Live {
	state, config := s.journal.writer.State(), &s.config.Solver
	live := check.NewLive(s.formula, check.LiveOptions{Remembered: config.Remembered()})
	if state.Snapshot != nil {
		live.Seal()
		for clause := range state.Snapshot.Clauses {
			live.Trust(clause)
		}
	}
	for fact := range state.Facts.Clauses() {
		live.Trust(fact)
	}
	for _, lemma := range state.Learnt {
		live.Trust(lemma.Lits)
	}
	for _, core := range slices.AppendSeq(slices.Clone(config.Cubing.Refuted), state.Cores()) {
		live.Trust(cnf.Negated(core))
	}
	return live
}

// relieved reports whether other runs have made this one's work needless.
func (j *openJournal) relieved() bool { return j.found != nil || j.superseded }

// lookAround notes what other runs have done.
func (s *Session) lookAround(ctx context.Context, j *openJournal) {
	folder := s.config.Journal.Folder
	j.found = folder.Found(ctx, s.formula)
	j.superseded = !s.config.Journal.Shard.Whole() && folder.Superseded()
}

// awaitRelief returns once the run is relieved, or ctx ends.
func (s *Session) awaitRelief(ctx context.Context) {
	const pause = 500 * time.Millisecond
	for !s.journal.relieved() {
		select {
		case <-ctx.Done():
			return
		case <-time.After(pause):
			s.lookAround(ctx, s.journal)
		}
	}
}
