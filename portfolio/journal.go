package portfolio

import (
	"cmp"
	"context"

	"golang.org/x/sync/errgroup"

	"github.com/psat-solver/psat/internal/checkpoint"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/inprocess"
	"github.com/psat-solver/psat/internal/job"
)

// recall takes up a journal. Its facts join the input before anything is simplified. The
// variables of its cubes stay, as those of given ones do.
func (s *Solver) recall(state *checkpoint.State) {
	if state.Facts.Len() > 0 {
		known := s.input.Fork()
		for fact := range state.Facts.Clauses() {
			known.Add(fact...)
		}
		s.start = inprocess.Input(known)
		s.start.Through = s.input.End()
	}
	for i := range state.Trees {
		for n := range state.Trees[i].All() {
			if n.Children != nil {
				s.keep(n.Branch)
			}
		}
	}
	// With the same seed, search would begin by doing the same again.
	const stride = 0xd1342543de82ef95
	s.settings.Seed += stride * uint64(state.Runs)
}

// journalled runs a solve while the journal is kept, and then saves its end. After an error it
// saves nothing more.
func (s *Solver) journalled(ctx context.Context, call job.Call) (job.Result, error) {
	writer := s.settings.Journal
	s.seatWorkers(call)
	snapshot := func() checkpoint.Update {
		taken := s.tree.Load().Checkpoint()
		taken.Progress.Workers = s.threads
		return taken
	}
	keeping, done := context.WithCancel(ctx)
	defer done()
	keeper, keeping := errgroup.WithContext(keeping)
	keeper.Go(func() error { return writer.SavePeriodically(keeping, snapshot) })
	result, err := s.answer(keeping, call)
	done()
	err = cmp.Or(err, keeper.Wait())

	if err == nil && result.Verdict == cnf.Unknown && !s.Progress().Done {
		writer.MakeRoom()
		for _, w := range s.workers {
			err = cmp.Or(err, w.HandIn())
		}
	}
	if err == nil {
		last := snapshot()
		last.Verdict, last.Model = result.Verdict, result.Model
		err = writer.Save(last)
	}
	return result, err
}
