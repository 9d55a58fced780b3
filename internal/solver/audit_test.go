package solver_test

import (
	"bytes"
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/psat-solver/psat/internal/cdcl"
	"github.com/psat-solver/psat/internal/check/naive"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/inprocess"
	"github.com/psat-solver/psat/internal/options"
	"github.com/psat-solver/psat/internal/proof"
	"github.com/psat-solver/psat/internal/solver"
	"github.com/psat-solver/psat/internal/testkit"
)

// An audit drives a Solver, and checks every proof step, every exported clause and every snapshot.
type audit struct {
	*solver.Solver
	t        *testing.T
	seed     int
	random   *rand.Rand
	input    *cnf.Formula
	steps    bytes.Buffer
	output   *proof.Output
	log      *proof.Buffer
	checker  *naive.Checker
	snapshot *solver.Snapshot
	// lasting are the snapshot's clauses that are in the proof. Other workers may build on them, so they must stay.
	lasting [][]cnf.Lit
	// exported counts the clauses that rounds have exported.
	exported int
	// interrupt makes some rounds end early.
	interrupt bool
	// task is the last one delegated, and helped is the ticks that helpers have spent.
	task   effort.Task
	helped effort.Ticks
}

func newAudit(t *testing.T, seed int, f *cnf.Formula, set inprocess.Set, tuning options.Values) *audit {
	a := &audit{t: t, seed: seed, random: testkit.Rand(seed), input: f, checker: naive.New(f)}
	set &^= inprocess.With(inprocess.NeedsWitnesses)
	a.output = proof.NewOutput(&a.steps, proof.Binary)
	a.log = a.output.NewBuffer()
	config := preprocessing(set, tuning, a.publish)
	if seed%4 == 1 {
		config.Crew = a
	}
	config.Search = testkit.Options(a.random)
	a.Solver = solver.New(t.Context(), solver.Input(f), config, a.log)
	a.Engine().SetExportLimits(2, 10)
	return a
}

func (a *audit) publish(snapshot *solver.Snapshot) {
	a.snapshot = snapshot
	a.checkProof()
	for clause := range snapshot.Formula.Clauses() {
		var external []cnf.Lit
		for _, l := range clause {
			external = append(external, snapshot.VarMap.External(l))
		}
		if a.checker.Holds(external) {
			a.lasting = append(a.lasting, external)
		}
	}
}

// isInputUnderUnits reports whether a clause is an input clause without its false literals. It then needs no proof
// step, and a copy of it in the proof belongs to another clause.
func (a *audit) isInputUnderUnits(clause []cnf.Lit) bool {
	for given := range a.input.Clauses() {
		open := func(l cnf.Lit) bool { return !slices.Contains(clause, l) && !a.checker.Implies([]cnf.Lit{l.Not()}) }
		if len(given) > len(clause) && cnf.Subset(clause, given) && !slices.ContainsFunc(given, open) {
			return true
		}
	}
	return false
}

// Wait is part of effort.Crew. Its helpers never lag.
func (a *audit) Wait() { a.t.Fatalf("seed %d: waiting for a helper that has ended", a.seed) }

// Offer lets two helpers begin a task before the preprocessing worker does, and one arrive after it is withdrawn. The
// first two may stop early.
func (a *audit) Offer(task effort.Task) {
	run := func(pauses int) effort.Ticks {
		var meter effort.Meter
		meter.Start(10, func() bool {
			a.checkProof()
			pauses--
			return pauses > 0
		})
		a.task(&meter)
		return meter.Spent()
	}
	if task != nil {
		a.task = task
		a.helped += run(a.random.IntN(20)) + run(1<<a.random.IntN(10))
	} else if spent := run(math.MaxInt); spent > 0 {
		a.t.Fatalf("seed %d: a helper spent %d ticks on a withdrawn task", a.seed, spent)
	}
}

func (a *audit) must(err error) {
	a.t.Helper()
	if err != nil {
		a.t.Fatalf("seed %d: %v", a.seed, err)
	}
}

func (a *audit) checkProof() (exported int) {
	a.t.Helper()
	a.must(a.log.Commit())
	a.must(a.output.Flush())
	// Most pauses have no step, and a reader's buffer costs more than they do.
	if a.steps.Len() > 0 {
		a.must(a.checker.Apply(&a.steps, proof.Binary))
	}
	for clause := range a.Exports {
		exported++
		if !a.checker.Implies(clause) {
			a.t.Fatalf("seed %d: the proof lacks the exported clause %v", a.seed, clause)
		}
	}
	return exported
}

// rounds runs one round of each kind.
func (a *audit) rounds() {
	a.t.Helper()
	for a.Passes().Hurry(); a.NeedsRestore() || a.Passes().Due(); {
		a.round()
	}
}

func (a *audit) round() {
	a.t.Helper()
	ctx, cancel := context.WithCancel(a.t.Context())
	defer cancel()
	pauses := math.MaxInt
	if a.interrupt && a.random.IntN(2) == 0 {
		pauses = a.random.IntN(1 << a.random.IntN(10))
	}
	a.Inprocess(ctx, func() bool {
		a.exported += a.checkProof()
		pauses--
		if pauses < 0 {
			cancel()
		}
		return ctx.Err() == nil
	})
	a.exported += a.checkProof()
}

func (a *audit) search(conflicts effort.Count) cdcl.Status {
	a.t.Helper()
	for a.NeedsRestore() {
		a.round()
	}
	status := a.Engine().Run(effort.Budget{Ticks: math.MaxInt32, Conflicts: conflicts})
	a.checkProof()
	return status
}

// solve checks the answer under some assumptions against brute force.
func (a *audit) solve(assumptions []cnf.Lit) {
	a.t.Helper()
	a.Assume(assumptions)
	a.search(3)
	a.rounds()
	status := cdcl.Paused
	for status == cdcl.Paused {
		status = a.search(math.MaxInt32)
	}
	if status == cdcl.Satisfiable {
		a.must(a.Model().Check(a.input, assumptions))
		return
	}
	core := a.Core()
	stray := slices.ContainsFunc(core, func(l cnf.Lit) bool { return !slices.Contains(assumptions, l) })
	if stray || !a.checker.Implies(cnf.Negated(core)) || testkit.Satisfiable(a.input, core...) {
		a.t.Fatalf("seed %d: %v is no core of the assumptions %v", a.seed, core, assumptions)
	}
}

// remaining returns the engine's units and irredundant clauses.
func (a *audit) remaining() *cnf.Formula {
	f, e := new(cnf.Formula), a.Engine()
	if !e.PropagateRoot() {
		f.Add()
		return f
	}
	for _, l := range e.Units() {
		f.Add(l)
	}
	for clause := range e.Irredundant() {
		f.Add(clause...)
	}
	return f
}

// checkModels draws models of a simplified formula with an engine that has none of the learnt clauses. There must be
// some if the input has any, and each must extend to one of the input.
func (a *audit) checkModels(f *cnf.Formula, vars int, extend func([]cnf.Lit) cnf.Model) {
	a.t.Helper()
	for range 4 {
		options := cdcl.DefaultOptions()
		options.Seed, options.Phase = a.random.Uint64(), cdcl.PhaseRandom
		e, status := cdcl.New(a.t.Context(), f, vars, options, nil), cdcl.Paused
		for status == cdcl.Paused {
			status = e.Run(effort.Budget{Ticks: math.MaxInt32, Conflicts: math.MaxInt32})
		}
		if status == cdcl.Unsatisfiable {
			if testkit.Satisfiable(a.input) {
				a.t.Fatalf("seed %d: simplifying lost every model", a.seed)
			}
			return
		}
		a.must(extend(e.Model()).Check(a.input, nil))
	}
}

func (a *audit) checkSnapshot(s *solver.Snapshot) {
	a.t.Helper()
	a.checkModels(s.Formula, s.Vars(), func(lits []cnf.Lit) cnf.Model {
		return s.Stack.Fork().Extend(s.VarMap, lits)
	})
}

// preprocessing configures a solver that makes the preprocessed formula.
func preprocessing(set inprocess.Set, tuning options.Values, publish func(*solver.Snapshot)) solver.Config {
	return solver.Config{
		Config: inprocess.Config{Techniques: set, Start: inprocess.Preprocess, Tuning: tuning}, Search: cdcl.DefaultOptions(), Publish: publish,
	}
}
