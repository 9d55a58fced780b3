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

// An audit drives a Solver, and checks every proof step, every clause that it offers and every formula that it makes.
type audit struct {
	*solver.Solver
	t       *testing.T
	seed    int
	random  *rand.Rand
	input   *cnf.Formula
	steps   bytes.Buffer
	output  *proof.Output
	log     *proof.Buffer
	checker *naive.Checker
	common  *solver.Snapshot
	// lasting are the common clauses in the proof, which others may build on.
	lasting [][]cnf.Lit
	// offered counts the clauses that rounds have offered.
	offered int
	// interrupt makes some rounds end early.
	interrupt bool
	// chore is the last one offered, and helped what helpers have spent.
	chore  effort.Task
	helped effort.Ticks
}

func newAudit(t *testing.T, seed int, f *cnf.Formula, set inprocess.Set, tuning options.Values) *audit {
	a := &audit{t: t, seed: seed, random: testkit.Rand(seed), input: f, checker: naive.New(f)}
	set &^= inprocess.With(inprocess.Unproved)
	a.output = proof.NewOutput(&a.steps, proof.Binary)
	a.log = a.output.NewBuffer()
	config := preprocessing(set, tuning, a.publish)
	if seed%4 == 1 {
		config.Delegate = a.help
	}
	config.Search = testkit.Options(a.random)
	a.Solver = solver.New(t.Context(), solver.Input(f), config, a.log)
	a.Engine().SetExportLimits(2, 10)
	return a
}

func (a *audit) publish(common *solver.Snapshot) {
	a.common = common
	a.checkProof()
	for clause := range common.Formula.Clauses() {
		var names []cnf.Lit
		for _, l := range clause {
			names = append(names, common.VarMap.External(l))
		}
		if a.checker.Holds(names) {
			a.lasting = append(a.lasting, names)
		}
	}
}

// isInputUnderUnits reports whether a clause needs no step of its own. A copy in the proof is then another clause's.
func (a *audit) isInputUnderUnits(clause []cnf.Lit) bool {
	for given := range a.input.Clauses() {
		open := func(l cnf.Lit) bool { return !slices.Contains(clause, l) && !a.checker.Implies([]cnf.Lit{l.Not()}) }
		if len(given) > len(clause) && cnf.Within(clause, given) && !slices.ContainsFunc(given, open) {
			return true
		}
	}
	return false
}

// help has two helpers begin a chore before the maker does, and one come too late. They may stop early.
func (a *audit) help(chore effort.Task) {
	run := func(pauses int) effort.Ticks {
		var meter effort.Meter
		meter.Start(10, func() bool {
			a.checkProof()
			pauses--
			return pauses > 0
		})
		a.chore(&meter)
		return meter.Spent()
	}
	if chore != nil {
		a.chore = chore
		a.helped += run(a.random.IntN(20)) + run(1<<a.random.IntN(10))
	} else if spent := run(math.MaxInt); spent > 0 {
		a.t.Fatalf("seed %d: a helper spent %d ticks on a withdrawn chore", a.seed, spent)
	}
}

func (a *audit) must(err error) {
	a.t.Helper()
	if err != nil {
		a.t.Fatalf("seed %d: %v", a.seed, err)
	}
}

func (a *audit) checkProof() (offered int) {
	a.t.Helper()
	a.must(a.log.Commit())
	a.must(a.output.Flush())
	// Most pauses have no step, and a reader's buffer costs more than they do.
	if a.steps.Len() > 0 {
		a.must(a.checker.Apply(&a.steps, proof.Binary))
	}
	for clause := range a.Exports {
		offered++
		if !a.checker.Implies(clause) {
			a.t.Fatalf("seed %d: the proof lacks the offered clause %v", a.seed, clause)
		}
	}
	return offered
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
		a.offered += a.checkProof()
		pauses--
		if pauses < 0 {
			cancel()
		}
		return ctx.Err() == nil
	})
	a.offered += a.checkProof()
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

func (a *audit) checkStart(s *solver.Snapshot) {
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
