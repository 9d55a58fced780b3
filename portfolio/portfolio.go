// Package portfolio runs diverse workers on one formula, in an errgroup. The
// first answer cancels the rest, and a model is checked against the input before
// it is given out.
//
// Programs have no need of this package: package psat drives it.
package portfolio

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"

	"go.uber.org/atomic"

	"github.com/psat-solver/psat/cnc"
	"github.com/psat-solver/psat/internal/checkpoint"
	"github.com/psat-solver/psat/internal/clock"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/inprocess"
	"github.com/psat-solver/psat/internal/job"
	"github.com/psat-solver/psat/internal/simulate"
	"github.com/psat-solver/psat/internal/walk"
	"github.com/psat-solver/psat/internal/walk/board"
	"github.com/psat-solver/psat/share"
	"github.com/psat-solver/psat/worker"
)

// A Solver owns workers, which keep what they learnt from call to call. Only
// Reports and Progress may be called while another method runs.
type Solver struct {
	settings job.Config
	// input is the formula as read, and start the same for workers to load.
	input *cnf.Formula
	start *inprocess.Snapshot
	// common is what the first worker makes of it.
	common atomic.Pointer[job.Common]
	// chore is the work that it offers meanwhile.
	chore atomic.Pointer[effort.Task]
	// trials are those of an input whose variables follow from a few.
	trials atomic.Pointer[simulate.Simulation]
	// last checks the models of a growing input. It is nil before the first.
	last *lastModel
	// hub is nil until workers share.
	hub *share.Hub
	// pace is nil unless the solver is deterministic. It then has a clock for each worker.
	pace   *clock.Group
	clocks []*clock.Clock
	// tree has the cubes for calls that assume the same. It is nil before the first.
	tree    atomic.Pointer[cnc.Tree]
	assumed []cnf.Lit
	// cubed has a literal of each variable of the given cubes, and of saved ones.
	cubed   []cnf.Lit
	isCubed map[cnf.Var]bool
	// saved is what the journal held at the start, or nil.
	saved *checkpoint.State
	// walkers says that the default mix has some. board is nil unless any mix has, and shares.
	walkers bool
	board   *board.Board
	// counter says that a scout counts, and not the maker.
	counter bool
	// threads are the workers of a hard call. hired counts those ever made, so that no two are alike.
	threads, hired int
	// retired counts the last workers, which the ration has ended.
	retired int
	// failure is the first error of any call. A worker may have stopped halfway
	// through a step, so no later answer could be trusted.
	failure error

	// mutex guards changes to the slice against Reports.
	mutex   sync.Mutex
	workers []*worker.Worker
}

// New returns a solver for the formula, which must not change afterwards, unless the settings let it grow.
func New(formula *cnf.Formula, settings job.Config) (*Solver, error) {
	start := inprocess.Input(formula.Fork())
	threads := settings.Memory.Admit(cmp.Or(len(settings.Mix), settings.Threads), needOf(start.Formula))
	settings.Threads, settings.Mix = threads, settings.Mix[:min(len(settings.Mix), max(1, threads))]
	settings.Tuning = settings.Tuning.Among(threads)
	if !settings.OneShot || settings.Cubing.Given != nil || settings.Journal != nil {
		settings.Techniques &^= inprocess.SetOf(inprocess.Symmetry, inprocess.Simulate)
	}
	// Trials write no proof steps, and would be a switch away from an exact mix.
	if settings.Proof != nil || len(settings.Mix) > 0 {
		settings.Techniques &^= inprocess.SetOf(inprocess.Simulate)
	}
	s := &Solver{settings: settings, input: formula, start: start}
	if settings.Deterministic {
		s.pace = clock.NewGroup(settings.Tuning.Delay)
	}
	s.walkers = len(settings.Mix) == 0 && (threads > 1 || !settings.LazyWorkers) && walk.Suits(s.start.Formula)
	if !settings.NoShare && (s.walkers || slices.Contains(settings.Mix, job.Walk)) {
		s.board = new(board.Board)
	}
	s.counter = threads > counterSeat && settings.Proof == nil && settings.Techniques.Has(inprocess.Cardinality) &&
		settings.Techniques != inprocess.SetOf(inprocess.Cardinality)
	s.suitCubers()
	if settings.Cubing.Given != nil {
		s.adoptCubes()
	}
	if settings.Journal != nil {
		s.saved = settings.Journal.State()
		s.recall(s.saved)
	}
	if err := s.Resize(threads); err != nil {
		return nil, err
	}
	return s, nil
}

// Reports returns each worker's counters. Those of a worker that has not
// started are 0.
func (s *Solver) Reports() []job.Report {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	reports := make([]job.Report, len(s.workers))
	for i, w := range s.workers {
		reports[i] = w.Report()
	}
	return reports
}

// Histories returns each worker's timeline, and whose clauses it has used.
func (s *Solver) Histories() []job.History {
	histories := make([]job.History, len(s.workers))
	for i, w := range s.workers {
		histories[i] = w.History()
	}
	return histories
}

// Solve answers the call. The answer is Unknown if every worker reaches a limit
// or ctx ends. When Solve returns, its goroutines have ended and the proof is
// flushed. After an error there is no answer, in this call or any later one.
func (s *Solver) Solve(ctx context.Context, call job.Call) (job.Result, error) {
	none := job.Result{Winner: job.NoWinner}
	if s.failure != nil {
		return none, s.failure
	}
	if err := s.checkAssumptions(call); err != nil {
		return none, err
	}
	if ctx.Err() == nil && s.last.answers(call) {
		return job.Result{Verdict: cnf.Satisfiable, Model: s.last.model}, nil
	}
	s.dropRetired()
	solve := s.answer
	if s.settings.Journal != nil {
		solve = s.journalled
	}
	result, err := solve(ctx, call)
	s.failure = err
	if err != nil {
		return none, err
	}
	return result, nil
}

// answer runs the workers, and checks a model.
func (s *Solver) answer(ctx context.Context, call job.Call) (job.Result, error) {
	result, err := s.race(ctx, call)
	if s.settings.Incremental && result.Verdict != cnf.Unknown {
		s.unseat()
	}
	if err == nil {
		err = s.settings.Proof.Flush()
	}
	if err == nil && result.Verdict == cnf.Satisfiable {
		if err = s.check(result.Model, call.Assumptions); err != nil {
			err = fmt.Errorf("internal error in worker %d: %w", result.Winner, err)
		}
	}
	return result, err
}

func (s *Solver) checkAssumptions(call job.Call) error {
	if s.settings.Journal != nil && (s.settings.Incremental || len(call.Assumptions) > 0) {
		return errors.New("a journal is for one formula, without assumptions")
	}
	if s.settings.Incremental {
		return nil
	}
	if s.settings.OneShot && len(call.Assumptions) > 0 {
		return errors.New("this solver may have dropped models, so it takes no assumptions")
	}
	for _, l := range call.Assumptions {
		if s.lacks(l) {
			return fmt.Errorf("assumption %v is on a variable that no clause holds", l)
		}
	}
	return nil
}

// lacks reports whether no engine would have a literal's variable.
func (s *Solver) lacks(l cnf.Lit) bool {
	inner, known := s.start.VarMap.Internal(l)
	return !known || int(inner.Var()) >= s.start.Vars()
}
