// Package portfolio runs diverse workers on one formula, in an errgroup. The
// first answer cancels the rest, and a model is checked against the input before
// it is given out.
//
// Programs have no need of this package: the psat command drives it.
package portfolio

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"

	"go.uber.org/atomic"

	"github.com/psat-solver/psat/cnc"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/job"
	"github.com/psat-solver/psat/internal/pace"
	"github.com/psat-solver/psat/internal/simplify"
	"github.com/psat-solver/psat/internal/walk"
	"github.com/psat-solver/psat/internal/walk/board"
	"github.com/psat-solver/psat/share"
	"github.com/psat-solver/psat/worker"
)

// A Solver owns workers, which keep what they learnt from call to call. Only
// Reports and Progress may be called while another method runs.
type Solver struct {
	settings job.Settings
	// input is the formula as read, and start the same for workers to load.
	input *cnf.Formula
	start *simplify.Start
	// common is what the first worker makes of it.
	common atomic.Pointer[job.Common]
	// hub is nil if workers do not share.
	hub *share.Hub
	// pace is nil unless the solver is deterministic. It then has a clock for each worker.
	pace   *pace.Group
	clocks []*pace.Clock
	// tree has the cubes for calls that assume the same. It is nil before the first.
	tree    atomic.Pointer[cnc.Tree]
	assumed []cnf.Lit
	// cubed has a literal of each variable of the given cubes.
	cubed []cnf.Lit
	// walkers says that the default mix has some. board is nil unless any mix has, and shares.
	walkers bool
	board   *board.Board
	// counter says that a scout counts, and not the maker.
	counter bool
	// hired counts the workers ever made, so that no two are alike.
	hired int
	// failure is the first error of any call. A worker may have stopped halfway
	// through a step, so no later answer could be trusted.
	failure error

	// mutex guards changes to the slice against Reports.
	mutex   sync.Mutex
	workers []*worker.Worker
}

// New returns a solver for the formula, which must not change afterwards.
func New(formula *cnf.Formula, settings job.Settings) (*Solver, error) {
	threads := settings.Threads
	if len(settings.Mix) > 0 {
		threads = len(settings.Mix)
	}
	settings.Tuning = settings.Tuning.Among(threads)
	if !settings.AnyModel || settings.Cubing.Given != nil {
		settings.Techniques &^= simplify.SetOf(simplify.Symmetry)
	}
	s := &Solver{settings: settings, input: formula, start: simplify.Input(formula)}
	sharing := settings.Tuning.Sharing
	if settings.Deterministic {
		s.pace, sharing = pace.NewGroup(settings.Tuning.Delay), settings.Tuning.Lossless()
	}
	if !settings.NoShare {
		s.hub = share.NewHub(sharing)
	}
	s.walkers = len(settings.Mix) == 0 && walk.Suits(s.start.Formula)
	if !settings.NoShare && (s.walkers || slices.Contains(settings.Mix, job.Walk)) {
		s.board = new(board.Board)
	}
	s.counter = threads > counterSeat && settings.Proof == nil && settings.Techniques.Has(simplify.Count) &&
		settings.Techniques != simplify.SetOf(simplify.Count)
	s.suitCubers()
	if settings.Cubing.Given != nil {
		s.adoptCubes()
	}
	if err := s.Resize(threads); err != nil {
		return nil, err
	}
	return s, nil
}

// Resize adds workers, or retires the latest, until there are that many.
func (s *Solver) Resize(threads int) error {
	if threads < 1 || threads > job.MaxThreads {
		return fmt.Errorf("the number of workers must be from 1 to %d, not %d", job.MaxThreads, threads)
	}
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if len(s.workers) != threads {
		s.tree.Store(nil)
	}
	for len(s.workers) < threads {
		s.workers = append(s.workers, s.hire())
	}
	s.workers = slices.Delete(s.workers, threads, len(s.workers))
	return nil
}

func (s *Solver) hire() *worker.Worker {
	spec := job.Worker{Input: s.start, Techniques: s.settings.Techniques, Proof: s.settings.Proof, Tuning: s.settings.Tuning}
	spec.Guidance, spec.Evaluation, spec.Cubed = s.settings.Guidance, s.settings.Cubing.Evaluation, s.cubed
	if spec.Techniques != 0 {
		spec.Common, spec.Makes = &s.common, s.hired == 0
	}
	if s.counter && spec.Makes {
		spec.Techniques &^= simplify.SetOf(simplify.Count)
	} else {
		spec.Counts = s.counter && s.hired == counterSeat
	}
	spec.Strategy, spec.Options = diversify(s.settings, len(s.workers), s.hired)
	if spec.Board = s.board; s.walkers && walks(len(s.workers)) {
		spec.Strategy, spec.Tuning.Walking.Share = job.Walk, spec.Tuning.Walking.UnaskedShare
	}
	if thrifty(s.settings, len(s.workers)) {
		spec.Tuning.Simplify.Thrift *= thriftiness
	}
	spec.Seat, spec.Labelled = len(s.workers), s.settings.Labelled
	if s.pace != nil {
		spec.Clock = s.pace.NewClock()
		s.clocks = append(s.clocks[:spec.Seat], spec.Clock)
	}
	s.hired++
	var port *share.Port
	if s.hub != nil {
		port = s.hub.Join()
	}
	return worker.New(spec, port)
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
	s.seatWorkers(call)
	result, err := s.race(ctx, call)
	if err == nil {
		err = s.settings.Proof.Flush()
	}
	if err == nil && result.Answer == job.Satisfiable {
		if err = result.Model.Check(s.input, call.Assumptions); err != nil {
			err = fmt.Errorf("internal error in worker %d: %w", result.Winner, err)
		}
	}
	if s.failure = err; err != nil {
		return none, err
	}
	return result, nil
}

func (s *Solver) checkAssumptions(call job.Call) error {
	if s.settings.AnyModel && len(call.Assumptions) > 0 {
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
	inner, known := s.start.Names.Inner(l)
	return !known || int(inner.Var()) >= s.start.Vars()
}
