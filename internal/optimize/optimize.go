// Package optimize finds a best model of a MaxSAT or pseudo-Boolean problem, on all cores. Its workers attack from both
// sides: cores raise a lower bound, while branch and bound and local search lower the best cost. The SAT portfolio of
// package session joins in while there is no model, and certifies the answer.
//
// What must hold: each clause that a worker has, and each lower bound, holds in every model that is cheaper than the best
// one which that worker knows. So workers may share them all, and a refutation shows that the best model is optimal.
package optimize

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"sync"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/pb"
	"github.com/psat-solver/psat/internal/session"
	"github.com/psat-solver/psat/portfolio"
	"github.com/psat-solver/psat/worker"
)

// A Status says how much is known.
type Status uint8

// The values of Status. A model of a problem without an objective is Optimal.
const (
	Unknown Status = iota
	Feasible
	Optimal
	Infeasible
)

// An Outcome is what is known at some time.
type Outcome struct {
	Status Status
	// Model has been checked against the problem, and Value is its objective. Both need HasModel.
	Model cnf.Model
	Value pb.Weight
	// Bound is a value that no model beats.
	Bound pb.Weight
}

// HasModel reports whether a model is known.
func (o Outcome) HasModel() bool { return o.Status == Feasible || o.Status == Optimal }

// Config describes an Optimizer.
type Config struct {
	// Session has the threads, the techniques, any journal, and whether to certify. It must ask for no proof file.
	Session session.Config
	// Methods, unless empty, has one for each worker.
	Methods []Method
	// The limits apply to each worker. With Renew, they count from the last time that a bound has moved.
	Conflicts effort.Limit[effort.Count]
	Ticks     effort.Limit[effort.Ticks]
	Renew     bool
	// Start, unless nil, is a model to begin with.
	Start *cnf.Model
	// Progress is told of each better model or bound, with the status Unknown or Feasible. Poll is called many times a
	// second. Either may be nil. Both are called on the caller's goroutine.
	Progress func(Outcome)
	Poll     func()
}

// An Optimizer solves one problem. Only Reports may be called while Run runs.
type Optimizer struct {
	problem *pb.Problem
	config  Config
	forms   *forms
	// known is all that is known between turns, and told what Progress has been told.
	known, told bounds
	journal     *journal
	// feasibility looks for a first model. It is nil until it is needed, and once there is one.
	feasibility *session.Session

	// mutex guards the rest against Reports.
	mutex sync.Mutex
	team  *team
	// searching is the portfolio of a session, while it has one. past has the counters of earlier ones.
	searching *portfolio.Solver
	past      []worker.Report
}

// bounds are what workers know of the optimum.
type bounds struct {
	best *pb.Solution
	// lower is at most the cost of best.
	lower pb.Weight
	// infeasible says that there is no model at all.
	infeasible bool
}

func (b bounds) closed() bool { return b.infeasible || b.best != nil && b.lower >= b.best.Cost }

// merge keeps its own model if the other's is no better.
func (b *bounds) merge(other bounds) {
	if other.best != nil && (b.best == nil || other.best.Cost < b.best.Cost) {
		b.best = other.best
	}
	b.lower = max(b.lower, other.lower)
	if b.best != nil {
		b.lower = min(b.lower, b.best.Cost)
	}
	b.infeasible = b.infeasible || other.infeasible
}

// New returns an optimizer, which does no work until it is run.
func New(problem *pb.Problem, config Config) *Optimizer {
	c := &config.Session.Solver
	c.Modes = portfolio.OneShot
	c.Threads = cmp.Or(len(config.Methods), c.Threads)
	return &Optimizer{problem: problem, config: config}
}

// Run solves the problem, once. If ctx ends or a limit is reached, it returns what it has found so far. With Certify, the
// statuses Optimal and Infeasible have passed their check.
func (o *Optimizer) Run(ctx context.Context) (_ Outcome, err error) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	o.forms = newForms(ctx, pb.Linearize(o.problem), o.config.Session.Solver.Tuning.Encode)
	defer func() { err = errors.Join(err, o.endFeasibility(), o.journal.close()) }()
	if err := o.begin(ctx, cancel); err != nil {
		return Outcome{}, err
	}
	if err := o.search(ctx); err != nil {
		return Outcome{}, err
	}
	o.tell(o.known)
	proved := o.known.closed()
	if proved && o.config.Session.Proof.Certify {
		proved, err = o.certify(ctx)
	}
	outcome := o.outcomeOf(o.known)
	if proved && o.known.infeasible {
		outcome.Status = Infeasible
	} else if proved {
		outcome.Status = Optimal
	}
	return outcome, err
}

// begin takes in what the caller and the journal know. stop is for a journal that cannot be written.
func (o *Optimizer) begin(ctx context.Context, stop func()) (err error) {
	if o.config.Session.Journal.Folder != "" {
		o.journal, o.known, err = openJournal(ctx, o.config.Session.Journal, o.forms.Linear, stop)
	}
	if err == nil && o.config.Start != nil {
		err = o.adopt(o.forms.ValuesOf(*o.config.Start))
	}
	if err == nil {
		o.told.lower = -1
		o.tell(o.known)
	}
	return err
}

func (o *Optimizer) adopt(values pb.Values) error {
	solution, err := o.forms.Check(values)
	if err != nil {
		return fmt.Errorf("internal error: %w", err)
	}
	o.known.merge(bounds{best: solution})
	return nil
}

func (o *Optimizer) outcomeOf(b bounds) Outcome {
	outcome := Outcome{Bound: o.forms.Value(b.lower)}
	if b.best != nil {
		outcome.Status, outcome.Model, outcome.Value = Feasible, b.best.Model, o.forms.Value(b.best.Cost)
	}
	return outcome
}

// tell passes on what is new.
func (o *Optimizer) tell(b bounds) {
	before := o.told
	o.told.merge(b)
	if o.told == before {
		return
	}
	o.journal.note(o.told)
	if o.config.Progress != nil {
		o.config.Progress(o.outcomeOf(o.told))
	}
}

// search runs the team in turns. The first is short and has few workers, since most problems are easy. Until there is a
// model, the SAT portfolio gets a turn after each of the team's. It has techniques that need the formula to stay as it is.
func (o *Optimizer) search(ctx context.Context) error {
	// Without an objective, the team is only there for what an encoding hides.
	const firstWorkers, decisionFactor = 2, 4
	solver := &o.config.Session.Solver
	tuning := solver.Tuning.Optimize
	o.known.infeasible = o.known.infeasible || o.known.best == nil && o.forms.refutedByCounting(ctx, solver)
	if o.known.closed() {
		return nil
	}
	t, err := newTeam(o)
	if err != nil {
		return err
	}
	o.mutex.Lock()
	o.team = t
	o.mutex.Unlock()
	decides := len(o.forms.Objective) == 0
	workers, turn := firstWorkers, tuning.Turn
	for !o.known.closed() && ctx.Err() == nil {
		limited, err := t.run(ctx, workers, turn)
		if err != nil || limited {
			return err
		}
		if o.known.best == nil && !o.known.closed() && len(o.config.Methods) == 0 && o.forms.encodable && (decides || turn >= tuning.Wait) {
			share := turn
			if decides {
				share *= decisionFactor
			}
			if err := o.seekModel(ctx, share); err != nil {
				return err
			}
		}
		workers, turn = worker.MaxThreads, min(2*turn, longestTurn)
		if o.known.best != nil {
			turn = longestTurn
			if err := o.endFeasibility(); err != nil {
				return err
			}
		}
	}
	return nil
}

// longestTurn takes centuries, and leaves room to multiply it.
const longestTurn effort.Ticks = math.MaxInt64 >> 4

// Reports returns each worker's counters, with those of the SAT portfolio's worker of the same number.
func (o *Optimizer) Reports() []worker.Report {
	o.mutex.Lock()
	defer o.mutex.Unlock()
	reports := worker.AddWork(o.team.reports(), o.past)
	if o.searching != nil {
		reports = worker.AddWork(reports, o.searching.Reports())
	}
	return reports
}
