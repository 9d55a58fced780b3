package portfolio

import (
	"io"
	"testing"

	"github.com/psat-solver/psat/internal/cdcl"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/gen"
	"github.com/psat-solver/psat/internal/inprocess"
	"github.com/psat-solver/psat/internal/job"
	"github.com/psat-solver/psat/internal/proof"
	"github.com/psat-solver/psat/internal/testkit"
)

func solveWith(t *testing.T, f *cnf.Formula, settings job.Config, call job.Call) (*Solver, job.Result) {
	t.Helper()
	solver, err := New(f, settings)
	if err != nil {
		t.Fatal(err)
	}
	result, err := solver.Solve(t.Context(), call)
	if err != nil {
		t.Fatal(err)
	}
	return solver, result
}

func TestSymmetryIsBrokenOnlyIfAnyModelWillDo(t *testing.T) {
	f := gen.Pigeonhole(6, 6)
	for _, c := range []struct {
		anyModel, broken bool
		cubes            *cnf.Formula
	}{{true, true, nil}, {false, false, nil}, {true, false, gen.Of([]int{1})}} {
		settings := job.Config{Threads: 1, Techniques: inprocess.All, OneShot: c.anyModel, Tuning: job.DefaultTuning()}
		settings.Tuning.HeadStartTicks, settings.Cubing.Given = 0, c.cubes
		solver, _ := solveWith(t, f, settings, job.Call{})
		if tally := solver.Reports()[0].Simplifying.Techniques[inprocess.Symmetry]; (tally.Found > 0) != c.broken {
			t.Errorf("%+v: %+v", c, tally)
		}
		for x := range cnf.Var(f.Vars()) {
			result, err := solver.Solve(t.Context(), job.Call{Assumptions: []cnf.Lit{x.Pos()}})
			if c.anyModel != (err != nil) || err == nil && result.Verdict != cnf.Satisfiable {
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
		settings := job.Config{Threads: 2, Deterministic: true, Techniques: inprocess.Default, Tuning: job.DefaultTuning()}
		solver, result := solveWith(t, c.formula, settings, job.Call{Conflicts: effort.AtMost[effort.Count](5000)})
		if second := solver.Reports()[1]; (second.Strategy == job.Walk) != c.walks || (result.Winner == 1) != c.walks {
			t.Errorf("the second worker is %s, and the winner %d", second.Strategy, result.Winner)
		}
	}
}

func TestWorkersTradePhasesAndThatRepeats(t *testing.T) {
	for _, noShare := range []bool{false, true} {
		var first [2]job.Report
		for run := range 3 {
			settings := job.Config{Mix: []job.Strategy{job.Walk, job.EVSIDS}, NoShare: noShare, Deterministic: true, Tuning: testkit.Tuning(testkit.Rand(1))}
			settings.Tuning.WalkShare, settings.Tuning.PeriodTicks = 1, 300
			solver, result := solveWith(t, gen.Pigeonhole(7, 6), settings, job.Call{})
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

func TestOnlyAPlainSolveTriesAllInputs(t *testing.T) {
	for name, c := range map[string]struct {
		change func(*job.Config)
		tried  bool
	}{
		"one thread":    {func(s *job.Config) { s.Threads = 1 }, true},
		"three threads": {func(*job.Config) {}, true},
		"deterministic": {func(s *job.Config) { s.Deterministic = true }, true},
		"assumptions":   {func(s *job.Config) { s.OneShot = false }, false},
		"an exact mix":  {func(s *job.Config) { s.Mix = []job.Strategy{job.EVSIDS} }, false},
		"a proof":       {func(s *job.Config) { s.Proof = proof.NewOutput(io.Discard, proof.Binary) }, false},
	} {
		settings := job.Config{Threads: 3, Techniques: inprocess.SetOf(inprocess.Simulate), OneShot: true, Tuning: job.DefaultTuning()}
		settings.Tuning.Exhaust.Wait, settings.Tuning.Exhaust.Patience = 0, 0
		c.change(&settings)
		solver, result := solveWith(t, gen.Commutativity(5), settings, job.Call{})
		winner := solver.Reports()[result.Winner].Simplifying.Techniques[inprocess.Simulate]
		if result.Verdict != cnf.Unsatisfiable || (winner.Found > 0) != c.tried {
			t.Errorf("%s: answer %d, with %+v", name, result.Verdict, winner)
		}
	}
}
