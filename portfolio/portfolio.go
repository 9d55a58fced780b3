// Package portfolio runs diverse workers on one formula, in an errgroup. The first answer cancels the rest, and a model
// is checked against the input before it is given out.
//
// Programs should use package psat. This one may change in any release.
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
	"github.com/psat-solver/psat/internal/clock"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/solver"
	"github.com/psat-solver/psat/internal/walk"
	"github.com/psat-solver/psat/share"
	"github.com/psat-solver/psat/worker"
)

// A Solver owns workers, which keep what they learnt from call to call. Only Reports and Progress may be called while
// another method runs.
type Solver struct {
	config Config
	notes  []string
	// input is the formula as read, and start the same for new workers to load.
	input *cnf.Formula
	start *solver.Snapshot
	team  worker.Team
	// hub is nil until workers share.
	hub *share.Hub
	// group is nil unless the run is deterministic. It then has a clock for each worker.
	group  *clock.Group
	clocks []*clock.Clock
	// tree has the cubes for the calls that assume the same. It is nil before the first.
	tree    atomic.Pointer[cnc.Tree]
	assumed []cnf.Lit
	side    sideSolver
	// last checks the models of an incremental solver. It is nil before the first.
	last *lastModel
	// walkers says that the default mix has dedicated walk workers.
	walkers bool
	// threads are the workers of a hard call. spawned counts those ever made, so that no two are alike. retired counts
	// the last workers, which the memory limit has ended.
	threads, spawned, retired int
	calls                     int
	// failure is the first error of any call. A worker may have stopped halfway through a step, so no later answer
	// could be trusted.
	failure error

	// mutex guards changes to the slice, and to the side solve, against Reports.
	mutex   sync.Mutex
	workers []*worker.Worker
}

// New returns a solver for the formula, which must not change afterwards unless the mode is Incremental.
func New(formula *cnf.Formula, config Config) (*Solver, error) {
	s := &Solver{input: formula, start: solver.Input(formula.Fork())}
	config.Threads = config.Memory.Admit(cmp.Or(len(config.Mix), config.Threads), needOf(s.start.Formula, config.Proof.Checked()))
	config.Mix = config.Mix[:min(len(config.Mix), max(1, config.Threads))]
	var err error
	s.config, s.notes, err = Resolve(config)
	if err != nil {
		return nil, err
	}
	c := &s.config
	s.side = newSideSolver(*c)
	c.scaleTuning()
	s.team = worker.Team{
		Guidance: c.Guidance, Evaluation: c.Cubing.Evaluation, OnlyCubes: c.Cubing.Only, Help: !c.NoShare, Epochs: c.hasEpochs(),
		RandomPhases: c.RandomPhases, Propagators: c.Propagators,
		Labels: c.Labels, Timelines: !c.LazyWorkers, Proof: c.Proof, OneShot: c.Modes.Has(OneShot), ProofIsKept: c.Modes.Has(ProofIsKept), Journal: c.Journal, Memory: c.Memory,
	}
	if s.incremental() {
		s.team.Incremental = formula
	}
	if c.Deterministic {
		s.group = clock.NewGroup(clock.Delay(c.Tuning.Delay))
	}
	s.walkers = len(c.Mix) == 0 && (c.Threads > 1 || !c.LazyWorkers) && c.Propagators == nil && walk.Suits(s.start.Formula)
	if !c.NoShare && (s.walkers || slices.Contains(c.Mix, worker.Walk)) {
		s.team.Phases = new(share.PhaseExchange)
	}
	s.adoptCubes()
	if c.Journal != nil {
		s.resumeFrom(c.Journal.State())
	}
	if err := s.Resize(c.Threads); err != nil {
		return nil, err
	}
	return s, nil
}

func (s *Solver) incremental() bool { return s.config.Modes.Has(Incremental) }

// Config returns the configuration as it was resolved, and what Resolve had to say of it.
func (s *Solver) Config() (_ Config, notes []string) { return s.config, s.notes }

// Reports returns each worker's counters. Those of a worker that has not started are 0.
func (s *Solver) Reports() []worker.Report {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	reports := make([]worker.Report, len(s.workers))
	for i, w := range s.workers {
		reports[i] = w.Report()
	}
	return s.side.addTo(reports)
}

// Histories returns each worker's timeline, and whose clauses it has used.
func (s *Solver) Histories() []worker.History {
	histories := make([]worker.History, len(s.Reports()))
	for i, w := range s.workers {
		histories[i] = w.History()
	}
	return histories
}

// Solve answers the call. The verdict is Unknown if every worker reaches a limit or ctx ends. When Solve returns, its
// goroutines have ended and the proof is flushed. After an error there is no answer, in this call or any later one.
func (s *Solver) Solve(ctx context.Context, call worker.Call) (worker.Result, error) {
	if err := cmp.Or(s.failure, s.checkAssumptions(call)); err != nil {
		return worker.NoAnswer(), err
	}
	if ctx.Err() == nil && !s.config.Modes.Has(RandomPhases|Propagators) && s.last.answers(call) {
		return worker.Result{Verdict: cnf.Satisfiable, Model: s.last.model}, nil
	}
	s.dropRetired()
	s.calls++
	call.Serial = s.calls
	solve := s.answer
	if s.config.Journal != nil {
		solve = s.answerWithJournal
	}
	result, err := solve(ctx, call)
	if err != nil {
		s.failure = err
		return worker.NoAnswer(), err
	}
	if s.config.Propagators != nil {
		for _, w := range s.workers {
			w.EndCall()
		}
	}
	return result, nil
}

// answer runs the workers, and checks a model.
func (s *Solver) answer(ctx context.Context, call worker.Call) (worker.Result, error) {
	result, err := s.raceBoth(ctx, call)
	if s.incremental() && result.Verdict != cnf.Unknown {
		s.dropTree()
	}
	if err == nil {
		err = s.config.Proof.Flush()
	}
	if err == nil && result.Verdict == cnf.Satisfiable {
		if err = s.check(result.Model, call.Assumptions); err != nil {
			err = fmt.Errorf("internal error in worker %d: %w", result.Winner, err)
		}
	}
	return result, err
}

func (s *Solver) checkAssumptions(call worker.Call) error {
	switch {
	case len(call.Assumptions) == 0 || s.incremental():
		return nil
	case s.config.Modes.Has(OneShot | Journal):
		return errors.New("this solver is for one question, so it takes no assumptions")
	}
	if at := slices.IndexFunc(call.Assumptions, s.lacks); at >= 0 {
		return fmt.Errorf("assumption %v is on a variable that no clause holds", call.Assumptions[at])
	}
	return nil
}

// lacks reports whether no engine would have a literal's variable.
func (s *Solver) lacks(l cnf.Lit) bool {
	internal, known := s.start.VarMap.Internal(l)
	return !known || int(internal.Var()) >= s.start.Vars()
}
