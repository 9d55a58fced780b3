package worker_test

import (
	"context"
	"testing"

	"github.com/psat-solver/psat/internal/bcd/guide"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/gen"
	"github.com/psat-solver/psat/internal/inprocess"
	"github.com/psat-solver/psat/internal/solver"
	"github.com/psat-solver/psat/internal/testkit"
	"github.com/psat-solver/psat/worker"
)

func conflicts(n effort.Count) worker.Call { return worker.Call{Conflicts: effort.AtMost(n)} }

func TestWithoutGuidanceBCDIsEVSIDS(t *testing.T) {
	// It has over 30 clauses per variable, which only BCD3 minds.
	f := gen.Random(testkit.Rand(1), 40, 1700, 6)
	report := func(strategy worker.Strategy, mode guide.Mode) worker.Report {
		config := configFor(f, strategy)
		config.Guidance.Mode = mode
		w := worker.New(config, nil)
		run(t, w, conflicts(200))
		return w.Report()
	}
	plain, unguided, guided := report(worker.EVSIDS, guide.BCD1), report(worker.BCD, guide.BCD3), report(worker.BCD, guide.BCD1)
	if plain.Stats != unguided.Stats || unguided.Decompositions > 0 || guided.Guided == 0 || guided.Decompositions != 1 {
		t.Errorf("evsids: %+v\nBCD3: %+v\nBCD1: %+v", plain.Stats, unguided.Stats, guided.Stats)
	}
}

func TestDecompositionWaitsForThePreprocessedFormulaAndHoldsNobodyUp(t *testing.T) {
	config := configFor(gen.Commutativity(14), worker.BCD)
	config.Techniques, config.Role = inprocess.SetOf(inprocess.Eliminate, inprocess.Compact), worker.SearchesEarly
	config.Tuning.Workers.HeadStart, config.Tuning.Workers.Period = 0, 1000
	early := worker.New(config, nil)
	run(t, early, conflicts(50))
	if early.Report().Guided+early.Report().Decompositions > 0 {
		t.Errorf("during early search: %+v", early.Report())
	}

	// The preprocessing worker publishes first, and is then cancelled a few periods into decomposing.
	config.Role = worker.Preprocesses
	preprocessor := worker.New(config, nil)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	looks := 0
	_, err := preprocessor.Run(spy{ctx, func() {
		// The time of a round is reported once it is over.
		if preprocessor.Report().Simplifying.Time > 0 {
			looks++
			if looks == 5 {
				cancel()
			}
		}
	}}, worker.Call{})
	r := preprocessor.Report()
	decomposing := r.Ticks - r.Simplifying.Ticks - r.Costs[worker.Loading].Ticks
	if config.Newest() == nil || r.Conflicts+r.Decompositions > 0 || decomposing < 3000 || decomposing > 10_000 {
		t.Errorf("when cancelled: %+v", r)
	}
	for _, w := range []*worker.Worker{preprocessor, early} {
		run(t, w, conflicts(200))
		if err != nil || w.Report().Guided == 0 || w.Report().Decompositions != 1 {
			t.Errorf("with the preprocessed formula: %+v, %v", w.Report(), err)
		}
	}
}

func TestGuidedAnswersAgainstBruteForce(t *testing.T) {
	var guided, again effort.Count
	for seed := range 400 {
		random := testkit.Rand(seed)
		f, tuning := testkit.Formula(random, 24), testkit.Tuning(random)
		config := worker.Config{Team: new(worker.Team), Input: solver.Input(f), Strategy: worker.BCD, Search: testkit.Options(random), Techniques: testkit.Techniques(random), Tuning: tuning}
		config.Guidance = worker.Guidance{Mode: guide.BCD1, Again: seed%2 == 0}
		w := worker.New(config, nil)
		for _, size := range []int{2, 1, 0} {
			assumed := gen.RandomClause(random, f.UsedVars(), size)
			result := run(t, w, worker.Call{Assumptions: assumed})
			if sat := result.Verdict == cnf.Satisfiable; sat != testkit.Satisfiable(f, assumed...) || sat && result.Model.Check(f, assumed) != nil {
				t.Fatalf("seed %d, assuming %v: %+v", seed, assumed, result)
			}
		}
		r := w.Report()
		guided, again = guided+r.Guided, again+max(0, r.Decompositions-1)
		if !config.Guidance.Again && r.Decompositions > 1 {
			t.Fatalf("seed %d: %d decompositions", seed, r.Decompositions)
		}
	}
	if guided < 200 || again < 20 {
		t.Errorf("only %d guided decisions, and %d further decompositions", guided, again)
	}
}
