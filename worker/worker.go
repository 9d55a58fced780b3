// Package worker joins an engine, a strategy and a port to the other workers,
// and runs the one loop that all strategies share. The loop owns everything
// between the engine's slices: the proof, exchange, simplification, local search,
// trials of all inputs, reports, the memory limit and cancellation.
//
// Programs have no need of this package: the portfolio drives it.
package worker

import (
	"cmp"
	"context"
	"math"
	"sync"
	"time"

	"github.com/psat-solver/psat/internal/cdcl"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/inprocess"
	"github.com/psat-solver/psat/internal/job"
	"github.com/psat-solver/psat/internal/proof"
	"github.com/psat-solver/psat/internal/sys/memlimit"
	"github.com/psat-solver/psat/share"
)

// A Worker searches one formula, and keeps what it learnt from call to call.
type Worker struct {
	spec job.Worker
	// solver and its engine are nil until a call has loaded a formula.
	solver *inprocess.Simplifier
	engine *cdcl.Engine
	// scouting says that the engine has the input, while the common formula is made.
	scouting bool
	// helped is the last of the maker's chores that it has run.
	helped *effort.Task
	// scouted is the work of that engine once it is gone, and counted that of its simplifier.
	scouted   cdcl.Stats
	counted   inprocess.Stats
	proof     *proof.Buffer
	port      *share.Port
	walker    walker
	guider    guider
	cuber     cuber
	exhauster exhauster
	diarist   diarist
	// phases are the call's, until the engine has them.
	phases   []cnf.Lit
	listener job.Listener
	pacer    pacer
	ledger   ledger
	exported effort.Count
	// squeezes is the ration's count, as far as the engine has heard.
	squeezes int64
	// charged are the ticks of loading and exchange. importTicks are the engine's, as
	// far as the ledger has them.
	charged, importTicks effort.Ticks

	// mutex guards report, the only field that other goroutines touch.
	mutex  sync.Mutex
	report job.Report
}

// New returns a worker, which does no work until it is run. With a nil port it
// shares nothing.
func New(spec job.Worker, port *share.Port) *Worker {
	return &Worker{
		spec:   spec,
		proof:  spec.Proof.NewBuffer(),
		port:   port,
		walker: newWalker(spec),
		ledger: newLedger(spec),
		report: job.Report{Strategy: spec.Strategy, State: job.Waiting},
	}
}

// Connect gives a port to a worker that has none. No call may be running.
func (w *Worker) Connect(port *share.Port) { w.port = port }

// Report returns the counters as of the last slice. Any goroutine may call it.
func (w *Worker) Report() job.Report {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	return w.report
}

// Run searches until it has an answer, reaches a limit, or ctx ends; the last
// two give the answer Unknown. A round of simplification or a decomposition may
// overdraw the limit on ticks. All proof steps are committed when Run returns. If the ration
// has ended ctx, the worker gives up its cube and its memory, and must not run again.
func (w *Worker) Run(ctx context.Context, call job.Call) (result job.Result, err error) {
	ctx = w.joinRace(ctx)
	defer func() {
		// The others of a shard might wait for ever for a cube that this one keeps.
		w.leaveRace(result.Verdict != cnf.Unknown || w.spec.OnlyCubes && !result.Retired)
		w.ledger.unlabel()
	}()
	result, err = w.loop(ctx, call)
	w.enter(job.Waiting)
	result.Retired = memlimit.Retired(ctx)
	if result.Retired {
		w.retire()
	}
	return result, err
}

func (w *Worker) loop(ctx context.Context, call job.Call) (job.Result, error) {
	start := w.Report()
	w.cuber.time, w.listener = time.Now(), call.Listener
	if w.solver != nil {
		w.ask(call)
	}
	for now := start; ctx.Err() == nil; {
		if err := w.load(ctx, call); err != nil || w.solver == nil {
			return job.Result{}, err
		}
		conflicts := call.Conflicts.Less(now.Conflicts - start.Conflicts)
		ticks := call.Ticks.Less(now.Ticks - start.Ticks)
		budget := effort.Budget{Ticks: ticks.Cap(w.spec.Tuning.PeriodTicks), Conflicts: conflicts.Cap(math.MaxInt64)}
		last := conflicts.Reached() || ticks.Reached()
		var (
			result job.Result
			err    error
		)
		w.enter(w.phase())
		switch {
		case w.catchesUp():
		case call.SearchOnly && !w.solver.Owed():
			result, err = w.advance(ctx, call, budget)
		case !last && w.helps(ctx):
		case !last && w.exhausting():
			result = w.exhaust(ctx, budget.Ticks)
		case w.walks(ctx, budget.Ticks):
		case !w.solver.Owed() && w.solver.Due() && w.skipsRound():
			w.solver.Skip()
		case w.solver.Owed() || !last && w.solver.Due():
			w.simplify(cmp.Or(call.Rounds, ctx))
		case !last && w.decomposing():
			w.decompose(ctx)
		default:
			result, err = w.advance(ctx, call, budget)
		}
		phase := w.ledger.phase
		if err = cmp.Or(err, w.send(), w.handInIfDue()); err != nil {
			return job.Result{}, err
		}
		w.recall()
		w.heedSqueeze()
		w.receive()
		now = w.publishReport(phase)
		if result.Verdict != cnf.Unknown || last || w.cuber.task.Action == job.Quit {
			return result, nil
		}
	}
	return job.Result{}, nil
}

// simplify runs a round, and passes on what it finds as it goes. A failed write
// of the proof stops it, and fails again for the caller.
func (w *Worker) simplify(ctx context.Context) {
	w.enter(job.Simplifying)
	w.solver.Simplify(ctx, func() bool {
		err := w.send()
		w.publishReport(job.Simplifying)
		return err == nil && ctx.Err() == nil
	})
}

// phase is that of the present task.
func (w *Worker) phase() job.State {
	switch c := &w.cuber; {
	case c.lookingAhead():
		return job.LookingAhead
	case c.task.Action == job.Conquer:
		return job.Conquering
	case c.task.Idle || w.spec.OnlyCubes:
		return job.Waiting
	case w.scouting:
		return job.EarlySearch
	}
	return job.Searching
}

// remaining counts the variables that are still open.
func (w *Worker) remaining() int { return w.engine.Vars() - int(w.engine.Stats().Fixed) }

func (w *Worker) publishReport(phase job.State) job.Report {
	w.enter(w.ledger.phase)
	report := job.Report{
		Stats:          w.engine.Stats(),
		Strategy:       w.spec.Strategy,
		Exported:       w.exported,
		Walks:          w.walker.walks,
		PhasesTaken:    w.walker.traded,
		Simplifying:    w.solver.Stats(),
		Decompositions: w.guider.decompositions,
		Costs:          w.ledger.costs,
		State:          phase,
	}
	report.AddWork(w.scouted)
	report.Simplifying.Add(w.counted)
	w.exhauster.addWork(&report.Simplifying)
	w.cuber.addWork(&report)
	report.Ticks, report.Remaining = w.ticks(), w.remaining()
	w.mutex.Lock()
	w.report = report
	w.mutex.Unlock()
	w.tell()
	return report
}
