package portfolio

import (
	"io"
	"testing"

	"github.com/psat-solver/psat/internal/cdcl"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/gen"
	"github.com/psat-solver/psat/internal/inprocess"
	"github.com/psat-solver/psat/internal/proof"
	"github.com/psat-solver/psat/internal/testkit"
	"github.com/psat-solver/psat/worker"
)

func solveWith(t *testing.T, f *cnf.Formula, config Config, call worker.Call) (*Solver, worker.Result) {
	t.Helper()
	s := newSolver(t, f, config)
	return s, solve(t, s, call)
}

func TestSymmetryIsBrokenOnlyIfAnyModelWillDo(t *testing.T) {
	f := gen.Pigeonhole(6, 6)
	for _, c := range []struct {
		oneShot, broken bool
		cubes           *cnf.Formula
	}{{true, true, nil}, {false, false, nil}, {true, false, gen.Of([]int{1})}} {
		config := Config{Threads: 1, Techniques: inprocess.All, Modes: map[bool]Mode{true: OneShot}[c.oneShot], Tuning: inprocess.DefaultOptions()}
		config.Techniques &^= inprocess.SetOf(inprocess.Lucky, inprocess.Seek)
		config.Tuning.Workers.HeadStart, config.Cubing.Given = 0, c.cubes
		solver, _ := solveWith(t, f, config, worker.Call{})
		if tally := solver.Reports()[0].Simplifying.Techniques[inprocess.Symmetry]; (tally.Found > 0) != c.broken {
			t.Errorf("%+v: %+v", c, tally)
		}
		for x := range cnf.Var(f.Vars()) {
			result, err := solver.Solve(t.Context(), worker.Call{Assumptions: []cnf.Lit{x.Pos()}})
			if c.oneShot != (err != nil) || err == nil && result.Verdict != cnf.Satisfiable {
				t.Fatalf("%+v, assuming %v: answer %d, error %v", c, x.Pos(), result.Verdict, err)
			}
		}
	}
}

func TestTheDefaultMixWalksWhereThatSuits(t *testing.T) {
	if cdcl.Checked || testing.Short() {
		t.Skip("the formulas are too large for the checks")
	}
	random := testkit.Rand(0)
	for _, c := range []struct {
		formula *cnf.Formula
		walks   bool
	}{{gen.Random(random, 3000, 11_700, 3), true}, {gen.Commutativity(12), false}} {
		config := Config{Threads: 2, Deterministic: true, Techniques: inprocess.Default(), Tuning: inprocess.DefaultOptions()}
		solver, result := solveWith(t, c.formula, config, worker.Call{Conflicts: effort.AtMost[effort.Count](5000)})
		if second := solver.Reports()[1]; (second.Strategy == worker.Walk) != c.walks || (result.Winner == 1) != c.walks {
			t.Errorf("the second worker is %s, and the winner %d", second.Strategy, result.Winner)
		}
	}
}

func TestWorkersTradePhasesAndThatRepeats(t *testing.T) {
	for _, noShare := range []bool{false, true} {
		var first [2]worker.Report
		for run := range 3 {
			config := Config{Mix: []worker.Strategy{worker.Walk, worker.EVSIDS}, NoShare: noShare, Deterministic: true, Tuning: testkit.Tuning(testkit.Rand(1))}
			config.Tuning.Walk.Effort, config.Tuning.Workers.Period = 1, 300
			solver, result := solveWith(t, gen.Pigeonhole(7, 6), config, worker.Call{})
			for i, report := range solver.Reports() {
				if run == 0 {
					first[i] = report
				}
				if result.Verdict != cnf.Unsatisfiable || (report.PhasesTaken == 0) != noShare || report.Stats != first[i].Stats || report.PhasesTaken != first[i].PhasesTaken {
					t.Errorf("without sharing %v, run %d: worker %d took phases %d times, with %+v", noShare, run, i, report.PhasesTaken, report.Stats)
				}
			}
		}
	}
}

func TestOnlyAOneShotSolveOfTheDefaultMixSimulates(t *testing.T) {
	for name, c := range map[string]struct {
		change func(*Config)
		tried  bool
	}{
		"one thread":    {func(s *Config) { s.Threads = 1 }, true},
		"three threads": {func(*Config) {}, true},
		"deterministic": {func(s *Config) { s.Deterministic = true }, true},
		"assumptions":   {func(s *Config) { s.Modes = 0 }, false},
		"an exact mix":  {func(s *Config) { s.Mix = []worker.Strategy{worker.EVSIDS} }, false},
		"a proof":       {func(s *Config) { s.Threads, s.Proof = 1, proof.NewOutput(io.Discard, proof.Binary) }, true},
	} {
		config := Config{Threads: 3, Techniques: inprocess.SetOf(inprocess.Simulate), Modes: OneShot, Tuning: inprocess.DefaultOptions()}
		config.Tuning.Workers.HeadStart, config.Tuning.Simulate.Wait, config.Tuning.Simulate.Patience = 0, 0, 0
		c.change(&config)
		bits := 5
		if c.tried && config.Threads > 1 {
			// Workers race, so search must have no chance to finish first.
			bits = 9
		}
		solver, result := solveWith(t, gen.Commutativity(bits), config, worker.Call{})
		winner := solver.Reports()[result.Winner].Simplifying.Techniques[inprocess.Simulate]
		if result.Verdict != cnf.Unsatisfiable || (winner.Found > 0) != c.tried {
			t.Errorf("%s: answer %d, with %+v", name, result.Verdict, winner)
		}
	}
}
