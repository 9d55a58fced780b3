package portfolio

import (
	"cmp"
	"context"
	"math"
	"os"
	"slices"
	"sync"

	"github.com/psat-solver/psat/internal/cdcl"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/gauss"
	"github.com/psat-solver/psat/internal/inprocess"
	"github.com/psat-solver/psat/internal/simulate"
	"github.com/psat-solver/psat/worker"
)

// Some techniques cannot work on a formula that must answer later calls, or whose proof cannot express them. A side
// solve gives a hard call those techniques all the same. It is a second portfolio, for the input with the assumptions as
// units, and it shares nothing with the first. It gives back only a model, or that the assumptions fail together. A
// refutation counts only if the run's proof allows: see side_proof.go.
//
// It begins with one worker, and ends at once unless that finds structure. Otherwise the two portfolios take turns on
// all cores, each turn twice as long as the last. So neither needs cores of its own, and deterministic runs repeat.

// A sideSolver decides when a side solve is worth trying, and keeps the counters of those that are over.
type sideSolver struct {
	config Config
	// tried says that there has been one. cost is the ticks of the last if that has won, and else 0.
	tried bool
	cost  effort.Ticks
	// patience multiplies the ticks that a call must spend before it gets one. It doubles with each that has not won.
	patience effort.Ticks
	// refuted says that one has refuted the input itself.
	refuted bool
	// current is nil between side solves.
	current *Solver
	past    []worker.Report
	// steps has the current one's proof, if that may become part of the run's.
	steps *os.File
}

// newSideSolver is given the resolved configuration, before its options are scaled.
func newSideSolver(c Config) sideSolver {
	// XOR reasoning finds one model for the main portfolio, and random phases ask for a new one in each call.
	drawsAgain := c.Modes.Has(RandomPhases) && c.sideTechniques != 0 && c.Techniques.Has(inprocess.XOR)
	if c.sideTechniques&inprocess.With(inprocess.Structural) == 0 && !drawsAgain {
		return sideSolver{}
	}
	config := Config{
		Threads: c.Threads, Mix: c.Mix, Seed: c.Seed, NoShare: c.NoShare, Deterministic: c.Deterministic, Pins: c.Pins, Labels: c.Labels,
		Techniques: c.Techniques | c.sideTechniques, Modes: OneShot | Witnesses | side, LazyWorkers: true, Guidance: c.Guidance,
		RandomPhases: c.RandomPhases, Cubing: c.Cubing, Memory: c.Memory, Tuning: c.Tuning,
	}
	config.Tuning.Workers.HeadStart = 0
	return sideSolver{config: config, patience: 1}
}

// addTo adds the work of all side solves to the workers' reports.
func (d *sideSolver) addTo(reports []worker.Report) []worker.Report {
	sides := d.past
	if d.current != nil {
		sides = worker.AddWork(slices.Clone(sides), d.current.Reports())
	}
	return worker.AddWork(reports, sides)
}

// raceBoth is conclude, with a side solve if the call is hard.
func (s *Solver) raceBoth(ctx context.Context, call worker.Call) (worker.Result, error) {
	d, tuning := &s.side, s.config.Tuning.Side
	switch {
	case d.refuted:
		return worker.Result{Verdict: cnf.Unsatisfiable}, nil
	case d.config.Techniques == 0 || len(call.Preferred) > 0 && !s.config.sideMayRefute():
		return s.conclude(ctx, call)
	}
	eager := !d.tried && s.config.sideMayRefute() && s.input.Literals() <= tuning.EagerLiterals
	wait := d.patience * max(tuning.Turn, tuning.Wait*effort.Ticks(s.input.Literals()))
	if eager || d.cost > 0 {
		// The call may be no harder for the main portfolio than the last one was for a side solve.
		wait = max(d.cost, s.config.Tuning.Workers.HeadStart)
	}
	t := turns{Solver: s, ctx: ctx, rest: call}
	t.take(s.conclude, wait)
	if t.over {
		return t.result, t.err
	}

	share := tuning.ModelShare
	if eager && len(call.Assumptions) == 0 {
		share = tuning.EagerShare
	} else if s.config.sideMayRefute() {
		share = 1
	}
	defer s.endSide()
	d.tried, d.cost = true, 0
	d.patience = min(2*d.patience, math.MaxInt16)
	t.take(s.beginSide, math.MaxInt64)
	for turn := tuning.Turn; d.current != nil && !t.over; turn = min(2*turn, math.MaxInt64>>16) {
		t.take(s.continueSide, effort.Ticks(share*float64(turn)))
		t.take(s.conclude, turn)
	}
	if t.over {
		return t.result, t.err
	}
	return s.conclude(ctx, t.rest)
}

// turns shares the limits of a call between the two portfolios.
type turns struct {
	*Solver
	ctx context.Context
	// rest is the call, less what has been spent on it. result and err are final once it is over.
	rest   worker.Call
	over   bool
	result worker.Result
	err    error
}

// take runs one of the portfolios for some ticks, unless the call is over.
func (t *turns) take(run func(context.Context, worker.Call) (worker.Result, error), ticks effort.Ticks) {
	if t.over {
		return
	}
	limited := t.rest
	limited.Ticks = effort.AtMost(t.rest.Ticks.Cap(ticks))
	before := t.spent()
	t.result, t.err = run(t.ctx, limited)
	t.over = t.err != nil || t.result.Verdict != cnf.Unknown || t.ctx.Err() != nil
	if !t.over {
		after := t.spent()
		t.rest.Ticks = t.rest.Ticks.Minus(after.Ticks - before.Ticks)
		t.rest.Conflicts = t.rest.Conflicts.Minus(after.Conflicts - before.Conflicts)
		t.rest.Phases = nil
		t.over = t.rest.Ticks.Reached() || t.rest.Conflicts.Reached()
	}
}

// spent returns the work of worker 0 in both portfolios. It takes part in every turn.
func (t *turns) spent() effort.Budget {
	report := t.side.addTo([]worker.Report{t.workers[0].Report()})[0]
	return effort.Budget{Ticks: report.Ticks, Conflicts: report.Conflicts}
}

// beginSide has one worker preprocess the call's formula. If there is a core to spare and the run need not repeat,
// worker 0 of the main portfolio searches meanwhile.
func (s *Solver) beginSide(ctx context.Context, call worker.Call) (worker.Result, error) {
	f := s.input.Fork()
	for _, l := range call.Assumptions {
		f.Add(l)
	}
	config := s.side.config
	config.Threads, config.Mix = s.threads, config.Mix[:min(len(config.Mix), s.threads)]
	if config.RandomPhases {
		config.Seed += uint64(s.calls) << 32
	}
	if err := s.beginSideProof(f, &config); err != nil {
		return worker.NoAnswer(), err
	}
	current, err := New(f, config)
	if err != nil {
		return worker.NoAnswer(), err
	}
	s.mutex.Lock()
	s.side.current = current
	s.mutex.Unlock()

	if s.threads == 1 || s.config.Deterministic {
		return s.probe(ctx, call)
	}
	ctx, stop := context.WithCancel(ctx)
	var (
		probing  sync.WaitGroup
		probed   worker.Result
		probeErr error
	)
	// The probe must end even if a listener never returns.
	defer func() { stop(); probing.Wait() }()
	probing.Go(func() {
		defer stop()
		probed, probeErr = s.probe(ctx, worker.Call{Assumptions: call.Assumptions, Preferred: call.Preferred})
	})
	searchOnly := call
	searchOnly.SearchOnly = true
	result, err := s.run(ctx, 0, searchOnly)
	stop()
	probing.Wait()
	if err != nil || probeErr != nil || result.Verdict == cnf.Unknown {
		return probed, cmp.Or(err, probeErr)
	}
	return result, s.confirm(result)
}

// probe runs the preprocessing of a new side solve. It ends the side solve if the formula has no structure.
func (s *Solver) probe(ctx context.Context, call worker.Call) (worker.Result, error) {
	current := s.side.current
	// A round of inprocessing overdraws any limit.
	call.Ticks = effort.AtMost[effort.Ticks](1)
	probing, giveUp := context.WithCancel(ctx)
	defer giveUp()
	lastStructural := inprocess.Symmetry
	if !current.config.Techniques.Has(lastStructural) {
		lastStructural = inprocess.XOR
	}
	judged, poll := false, call.Listener.Poll
	call.Listener.Poll = func() {
		if poll != nil {
			poll()
		}
		if stats := current.workers[0].Report().Simplifying; stats.Techniques[lastStructural].Runs > 0 && !judged {
			judged = true
			if !current.hasStructure(probing, stats) {
				giveUp()
			}
		}
	}
	threads := current.threads
	current.threads = 1
	result, err := s.continueSide(probing, call)
	current.threads = threads
	if probing.Err() != nil {
		s.endSide()
	}
	return result, err
}

// hasStructure reports whether symmetries were broken, most XOR constraints have yielded something, long ones
// overlap, or there are few enough inputs to simulate.
func (s *Solver) hasStructure(ctx context.Context, stats inprocess.Stats) bool {
	xor := stats.Techniques[inprocess.XOR]
	if stats.Techniques[inprocess.Symmetry].Found > 0 || 2*xor.Found > xor.Tried {
		return true
	}
	f, c := s.start.Formula, &s.config
	if c.Techniques.Has(inprocess.Gauss) && gauss.New(ctx, f, cdcl.DefaultOptions(), c.Tuning.Gauss, effort.Until(ctx)) != nil {
		return true
	}
	return c.Techniques.Has(inprocess.Simulate) && simulate.New(f, s.start.VarMap, simulate.Progress{}, c.Tuning.Simulate, effort.Until(ctx)) != nil
}

// continueSide gives the side solve a turn. An answer that the call cannot use ends it.
func (s *Solver) continueSide(ctx context.Context, call worker.Call) (worker.Result, error) {
	d := &s.side
	result, err := d.current.Solve(ctx, worker.Call{Conflicts: call.Conflicts, Ticks: call.Ticks, Listener: worker.Listener{Poll: call.Listener.Poll}})
	switch {
	case err != nil || result.Verdict == cnf.Unknown:
		return result, err
	case result.Verdict == cnf.Satisfiable && len(call.Preferred) > 0, result.Verdict == cnf.Unsatisfiable && !s.canAdoptSideProof():
		s.endSide()
		return worker.NoAnswer(), nil
	case result.Verdict == cnf.Unsatisfiable:
		result.Core = slices.Clone(call.Assumptions)
		if err := s.adoptSideProof(ctx, result.Core); err != nil || ctx.Err() != nil {
			return worker.NoAnswer(), err
		}
		d.refuted = len(result.Core) == 0
	}
	d.cost, d.patience = 1+d.current.workers[0].Report().Ticks, 1
	return result, nil
}

func (s *Solver) endSide() {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if d := &s.side; d.current != nil {
		d.past, d.current = worker.AddWork(d.past, d.current.Reports()), nil
	}
	s.dropSideProof()
}
