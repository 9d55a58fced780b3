package worker

import (
	"context"
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/inprocess"
	"github.com/psat-solver/psat/internal/inprocess/lucky"
	"github.com/psat-solver/psat/internal/solver"
	"github.com/psat-solver/psat/internal/sys/memlimit"
	"github.com/psat-solver/psat/internal/walk"
)

// Two activities look for a model without search: the gambler tries the lucky assignments, and the seeker walks with
// clause weights. They belong to worker 1, since worker 0 is busy with preprocessing.

// The gambler runs once in a worker's life, when search has met its first conflict.
type gambler struct{ tallied }

func (g *gambler) due(w *Worker) bool {
	return g.tally.Runs == 0 && w.hasSearched() && w.maySeek(inprocess.Lucky, MaxThreads) && !w.solver.NeedsRestore()
}

func (g *gambler) run(ctx context.Context, w *Worker) (Result, error) {
	g.tally.Runs++
	g.tally.Tried += lucky.Tries
	return g.measure(w, func() (result Result) {
		w.metered(func(meter *effort.Meter) {
			tuning := &w.config.Tuning
			meter.Allow(tuning.Lucky.Least + tuning.Lucky.PerClause*effort.Ticks(w.solver.Passes().Clauses()))
			if model, found := w.solver.TryLucky(w.call.Assumptions, meter); found {
				result = Result{Verdict: cnf.Satisfiable, Model: model}
			}
		}, func() bool { return w.pause(ctx) })
		return result
	}), nil
}

// The seeker gets a share of the ticks that the worker spends on one question. The share is large while its walks are
// promising, and falls with time.
type seeker struct {
	tallied
	timeShare
	// search is nil until the share has paid for it. question is the input with the assumptions as units.
	search   *walk.Seeker
	question *solver.Snapshot
	// through and assumptions tell one question from the next.
	through     cnf.Place
	assumptions []cnf.Lit
	// askedAt is the worker's ticks when the question was first asked.
	askedAt effort.Ticks
}

// wholeInput returns the input as it is now.
func (w *Worker) wholeInput() *cnf.Formula {
	if w.config.Incremental != nil {
		return w.config.Incremental
	}
	return w.config.Input.Formula
}

// beginCall starts afresh unless the call asks what the last one asked.
func (s *seeker) beginCall(w *Worker) {
	through := w.wholeInput().End()
	if through != s.through || !slices.Equal(s.assumptions, w.call.Assumptions) {
		s.through, s.assumptions = through, append(s.assumptions[:0], w.call.Assumptions...)
		s.search, s.question = nil, nil
		s.askedAt = w.ticks()
		tuning := &w.config.Tuning.Seek
		s.dueAt = s.askedAt + effort.Ticks(float64(tuning.Wait)*float64(w.wholeInput().Literals())*tuning.Share/max(fullShare(w), tuning.LeastShare))
	}
}

func (s *seeker) due(w *Worker) bool {
	const oneIn = 8
	input := w.wholeInput()
	return w.maySeek(inprocess.Seek, oneIn) && s.reached(w) &&
		(s.search != nil || w.config.Memory.Affords(80*memlimit.Bytes(input.Len())+24*memlimit.Bytes(input.Literals())))
}

func (s *seeker) run(ctx context.Context, w *Worker) (Result, error) {
	before := w.ticks()
	result := s.measure(w, func() (result Result) {
		w.metered(func(meter *effort.Meter) {
			if s.search == nil {
				s.begin(w, meter)
			} else {
				result = s.walk(w, meter)
			}
		}, func() bool { return w.pause(ctx) })
		return result
	})
	s.pay(w, before, s.share(w))
	return result, nil
}

// fullShare is small for a formula with many variables. Most of those are then the gates of a circuit. Walks come close
// to its models at once, and never reach one.
func fullShare(w *Worker) float64 {
	tuning := &w.config.Tuning.Seek
	fit := min(1, float64(tuning.Vars)/float64(1+w.wholeInput().UsedVars()))
	return tuning.Share * fit * fit
}

func (s *seeker) share(w *Worker) float64 {
	tuning := &w.config.Tuning.Seek
	share := fullShare(w) * fading(tuning.Patience, w.ticks()-s.askedAt)
	if s.search != nil {
		share *= s.search.Promise()
	}
	return max(share, tuning.LeastShare)
}

func (s *seeker) begin(w *Worker, meter *effort.Meter) {
	c := &w.config
	s.question = c.Input
	if c.Incremental != nil {
		s.question = solver.Input(c.Incremental.Fork())
	}
	if len(s.assumptions) > 0 {
		f := s.question.External(0)
		for _, l := range s.assumptions {
			f.Add(l)
		}
		s.question = solver.Input(f)
	}
	s.search = walk.NewSeeker(s.question.Formula, c.Search.Seed, c.Tuning.Seek, meter)
	s.tally.Runs++
}

func (s *seeker) walk(w *Worker, meter *effort.Meter) Result {
	if s.search.Symmetries == nil {
		s.search.Symmetries = s.question.Internal(w.solver.Snapshot().Symmetries)
	}
	before := s.search.Turns()
	lits := s.search.Run(w.budget.Ticks, meter)
	s.tally.Tried += s.search.Turns() - before
	if lits == nil {
		return Result{}
	}
	var model cnf.Model
	for _, l := range lits {
		model.Set(s.question.VarMap.External(l))
	}
	return Result{Verdict: cnf.Satisfiable, Model: model}
}
