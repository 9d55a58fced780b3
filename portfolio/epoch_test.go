package portfolio

import (
	"bytes"
	"fmt"
	"testing"

	"github.com/psat-solver/psat/internal/check"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/gen"
	"github.com/psat-solver/psat/internal/inprocess"
	"github.com/psat-solver/psat/internal/proof"
	"github.com/psat-solver/psat/internal/solver"
	"github.com/psat-solver/psat/internal/testkit"
	"github.com/psat-solver/psat/worker"
)

// epochConfig makes rounds and epochs come after a few conflicts, and leaves the formula for search to decide.
func epochConfig(seed int) Config {
	random := testkit.Rand(seed)
	config := Config{Threads: 2 + seed%5, Seed: uint64(seed), Deterministic: seed%4 > 0, Tuning: testkit.Tuning(random)}
	config.Techniques = inprocess.Default() &^ inprocess.With(inprocess.Structural|inprocess.BetweenSlices) &^ inprocess.SetOf(inprocess.SimSweep)
	config.Cubing.Never = seed%3 > 0
	t := &config.Tuning
	t.Workers.Period, t.Workers.HeadStart = 300, 0
	t.Inprocess.PreprocessBase, t.Inprocess.MinBase, t.Inprocess.TicksPerClause = 500, 2000, 0
	t.Parts.MinClauses, t.Epoch.TicksPerClause = 1, 0
	return config
}

func epochFormula(seed int) *cnf.Formula {
	random := testkit.Rand(seed)
	if seed%3 == 0 {
		return gen.Miter(random, 10, 150, true)
	}
	return gen.Random(random, 120, 495, 3)
}

func TestWorkersMoveThroughEpochsSoundly(t *testing.T) {
	t.Parallel()
	seeds := 120
	if testing.Short() {
		seeds = 30
	}
	met := make(map[string]int)
	for seed := range seeds {
		f, config := epochFormula(seed), epochConfig(seed)
		var file bytes.Buffer
		config.Proof = proof.NewCheckedOutput(&file, proof.Binary, check.NewLive(f, check.LiveOptions{Remembered: config.Remembered()}))
		s := newSolver(t, f, config)
		result := solve(t, s, worker.Call{})
		if err := verify(f, result, &file); err != nil {
			t.Fatalf("seed %d: answer %v: %v", seed, result.Verdict, err)
		}
		for id, report := range s.Reports()[1:] {
			for _, technique := range []inprocess.Technique{inprocess.Eliminate, inprocess.Sweep, inprocess.Substitute} {
				if report.Simplifying.Techniques[technique].Runs > 0 {
					t.Fatalf("seed %d: worker %d has run %v for itself", seed, id+1, technique)
				}
			}
			if report.Epoch > solver.Preprocessed {
				met[fmt.Sprint("moves before the answer ", result.Verdict)]++
			}
		}
	}
	for _, verdict := range []cnf.Verdict{cnf.Satisfiable, cnf.Unsatisfiable} {
		if met[fmt.Sprint("moves before the answer ", verdict)] < seeds/15 {
			t.Errorf("too few moves: %v", met)
		}
	}
}

func TestEpochsAndSharedPassesRepeat(t *testing.T) {
	t.Parallel()
	moved := 0
	for seed := range 12 {
		var runs [2]string
		for i := range runs {
			config := epochConfig(seed)
			config.Deterministic = true
			s := newSolver(t, epochFormula(seed), config)
			result := solve(t, s, worker.Call{})
			runs[i] = fmt.Sprint(result.Verdict, result.Winner)
			for _, report := range s.Reports() {
				runs[i] += fmt.Sprint(" ", report.Epoch, report.Conflicts, report.Ticks, report.Imported)
				if report.Epoch > solver.Preprocessed {
					moved++
				}
			}
		}
		if runs[0] != runs[1] {
			t.Errorf("seed %d: %s, and then %s", seed, runs[0], runs[1])
		}
	}
	if moved < 10 {
		t.Errorf("only %d workers have moved", moved)
	}
}
