package portfolio

import (
	"cmp"
	"context"

	"golang.org/x/sync/errgroup"

	"github.com/psat-solver/psat/internal/checkpoint"
	"github.com/psat-solver/psat/internal/clausedb"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/extend"
	"github.com/psat-solver/psat/internal/solver"
	"github.com/psat-solver/psat/worker"
)

// resumeFrom continues from a journal's state: from its snapshot, or else with its facts added to the input.
func (s *Solver) resumeFrom(state *checkpoint.State) {
	switch saved := state.Snapshot; {
	case saved != nil:
		origin := clausedb.Origin{VarMap: saved.VarMap, NextExternal: cnf.Var(saved.Vars), Stack: extend.Of(saved.Stack), Witnesses: saved.Witnesses}
		s.team.StartFrom(&solver.Snapshot{Formula: saved.Formula, Origin: origin, Through: s.input.End(), Epoch: solver.Preprocessed})
	case state.Facts.Len() > 0:
		known := s.input.Fork()
		for fact := range state.Facts.Clauses() {
			known.Add(fact...)
		}
		s.start = solver.Input(known)
		s.start.Through = s.input.End()
	}
	// Joining the proofs renames the added variables, which it knows by their being above the input's.
	s.start.Gap = cnf.Gap{}
	if state.Snapshot == nil && s.config.Techniques != 0 {
		s.config.Journal.ExpectSnapshot()
	}
	// With the same seed, search would repeat the start of the previous run.
	const stride = 0xd1342543de82ef95
	s.config.Seed += stride * uint64(state.Runs)
}

// answerWithJournal is answer with periodic checkpoints, and a final one. After an error it saves nothing more.
func (s *Solver) answerWithJournal(ctx context.Context, call worker.Call) (worker.Result, error) {
	writer := s.config.Journal
	s.joinTree(call)
	update := func() checkpoint.Update {
		taken := s.tree.Load().Checkpoint()
		taken.Progress.Workers = s.threads
		taken.Simulated = checkpoint.Simulated(s.team.Simulated())
		return taken
	}
	saving, done := context.WithCancel(ctx)
	defer done()
	saver, saving := errgroup.WithContext(saving)
	saver.Go(func() error { return writer.SavePeriodically(saving, update) })
	result, err := s.answer(saving, call)
	done()
	err = cmp.Or(err, saver.Wait())

	if err == nil && result.Verdict == cnf.Unknown && !s.Progress().Done {
		writer.RaiseAllowance()
		for _, w := range s.workers {
			err = cmp.Or(err, w.SaveLemmas())
		}
	}
	if err == nil {
		last := update()
		last.Verdict, last.Model = result.Verdict, result.Model
		err = writer.Save(last)
	}
	return result, err
}
