// Package worker is one member of a portfolio: a solver, a strategy, and a port to the other workers.
//
// All strategies share one loop. In each turn it gives a slice of ticks to the first activity that is due, or else to
// search. Then it commits its proof steps, exchanges clauses, updates its report and looks for cancellation.
//
// Programs should use package psat. This one may change in any release.
package worker

import (
	"cmp"
	"context"
	"math"
	"slices"
	"sync"
	"time"

	"golang.org/x/sys/cpu"

	"github.com/psat-solver/psat/cnc"
	"github.com/psat-solver/psat/internal/cdcl"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/inprocess"
	"github.com/psat-solver/psat/internal/proof"
	"github.com/psat-solver/psat/internal/solver"
	"github.com/psat-solver/psat/internal/sys/memlimit"
	"github.com/psat-solver/psat/share"
)

// An activity is one kind of work between two exchanges. It owns its state.
type activity interface {
	// due reports whether it wants the next slice. It changes nothing.
	due(w *Worker) bool
	run(ctx context.Context, w *Worker) (Result, error)
	// addTo adds its counters to a report.
	addTo(report *Report)
}

// uncounted is embedded by the activities that have no counters.
type uncounted struct{}

func (uncounted) addTo(*Report) {}

// A Worker searches one formula, and keeps what it learnt from call to call.
type Worker struct {
	config Config
	// solver and its engine are nil until a call has loaded a formula.
	solver *solver.Solver
	engine *cdcl.Engine
	proof  *proof.Buffer

	// call is the present one, and budget that of the slice. last says that a limit of the call leaves no more slices.
	call   Call
	budget effort.Budget
	last   bool

	// activities are in the order of their priority. The five below are those that other parts must ask.
	activities []activity
	updater    updater
	helper     helper
	seeker     seeker
	walker     walker
	searcher   searcher

	snapshots    share.FeedReader[*solver.Snapshot]
	exchange     exchange
	checkpointer checkpointer
	timer        timer
	profile      profile

	// mutex guards report, the only field that other goroutines touch.
	mutex  sync.Mutex
	report Report
	// Workers are made one after another.
	_ cpu.CacheLinePad
}

// New returns a worker, which does no work until it is run. With a nil port it shares no clauses.
func New(config Config, port *share.Port) *Worker {
	w := &Worker{
		config: config, proof: config.Proof.NewBuffer(), walker: newWalker(config), exchange: exchange{port: port},
		profile: newProfile(config), report: Report{Strategy: config.Strategy, State: Waiting},
	}
	w.snapshots, w.helper.offers = config.snapshots.Follow(), config.offers.Follow()
	w.seeker.technique = inprocess.Seek
	w.activities = []activity{
		&w.updater, quickSearch{}, &gambler{tallied{technique: inprocess.Lucky}}, &w.helper,
		&decoder{tallied: tallied{technique: inprocess.Gauss}},
		&simulator{tallied: tallied{technique: inprocess.Simulate}}, &w.seeker, &w.walker, mover{}, inprocessor{},
	}
	if config.Role == Preprocesses && config.Techniques&inprocess.With(inprocess.NeedsWitnesses) != 0 {
		w.proof.Reserve()
	}
	config.Strategy.setUp(w)
	w.activities = append(w.activities, &w.searcher)
	return w
}

// Run searches until it has an answer, reaches a limit, or ctx ends. The last two give the verdict Unknown. A round of
// inprocessing or a decomposition may overdraw the limit on ticks. All proof steps are committed when Run returns.
//
// If the memory limit has ended ctx, the worker gives up its cube and its memory, and must not run again.
func (w *Worker) Run(ctx context.Context, call Call) (result Result, err error) {
	ctx = w.joinRace(ctx)
	defer func() {
		// The other workers of a shard might wait for ever for a cube that this one keeps.
		w.leaveRace(result.Verdict != cnf.Unknown || w.config.OnlyCubes && !result.Retired)
		w.profile.unlabel()
	}()
	w.call, w.searcher.reportedAt = call, time.Now()
	if w.solver != nil {
		w.updater.beginCall(w)
	}
	result, err = w.loop(ctx)
	w.enter(Waiting)
	result.Retired = memlimit.Retired(ctx)
	if result.Retired {
		w.retire()
	}
	return result, err
}

func (w *Worker) loop(ctx context.Context) (Result, error) {
	start := w.Report()
	for now := start; ctx.Err() == nil && w.load(ctx); {
		w.setBudget(now.Conflicts-start.Conflicts, now.Ticks-start.Ticks)
		w.enter(w.searcher.state(w))
		result, err := w.next().run(ctx, w)
		state := w.profile.state
		w.conclude(result.Core)
		if err = cmp.Or(err, w.export(), w.checkpointer.saveIfDue(w)); err != nil {
			return Result{}, err
		}
		w.checkpointer.importSaved(w)
		w.heedMemoryLimit()
		w.catchUp()
		w.importShared()
		now = w.publishReport(state)
		if result.Verdict != cnf.Unknown || w.last || w.searcher.task.Action == cnc.Quit {
			return result, nil
		}
	}
	return Result{}, nil
}

// next returns the first activity that is due. The last always is.
func (w *Worker) next() activity {
	return w.activities[slices.IndexFunc(w.activities, func(a activity) bool { return a.due(w) })]
}

// setBudget is given what the call has spent so far.
func (w *Worker) setBudget(spentConflicts effort.Count, spentTicks effort.Ticks) {
	conflicts, ticks := w.call.Conflicts.Minus(spentConflicts), w.call.Ticks.Minus(spentTicks)
	w.budget = effort.Budget{Ticks: ticks.Cap(w.config.Tuning.Workers.Period), Conflicts: conflicts.Cap(math.MaxInt64)}
	w.last = conflicts.Reached() || ticks.Reached()
}

// retire leaves all but the counters to the garbage collector.
func (w *Worker) retire() {
	w.searcher.member.Leave()
	w.solver, w.engine, w.activities = nil, nil, nil
	w.snapshots, w.helper = share.FeedReader[*solver.Snapshot]{}, helper{}
	w.searcher.formula = nil
	w.seeker.search, w.seeker.question = nil, nil
	w.walker, w.searcher.lookahead, w.exchange.port = walker{}, nil, nil
}
