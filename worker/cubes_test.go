package worker_test

import (
	"bytes"
	"errors"
	"testing"

	"github.com/psat-solver/psat/cnc"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/gen"
	"github.com/psat-solver/psat/internal/inprocess"
	"github.com/psat-solver/psat/internal/proof"
	"github.com/psat-solver/psat/internal/testkit"
	"github.com/psat-solver/psat/internal/testkit/cubes"
	"github.com/psat-solver/psat/worker"
)

// Workers take turns, so the interleaving repeats for a seed.
func TestCubesAgainstBruteForceAndTheChecker(t *testing.T) {
	seen := map[string]effort.Count{}
	for seed := range 600 {
		random, small := testkit.Rand(seed), seed%3 == 0
		f := testkit.Pick(random, testkit.Formula(random, 90), gen.Pigeonhole(6, 5), gen.Commutativity(4), gen.VanDerWaerden(3, 6, 31+seed%2))
		if small {
			f = testkit.Formula(random, 22)
		}
		var file bytes.Buffer
		output, tuning, cubing := proof.NewOutput(&file, proof.Binary), testkit.Tuning(random), cubes.Choices(random)
		if seed%2 == 0 {
			cubing.Given = gen.Random(random, testkit.Pick(random, min(7, f.UsedVars()), f.UsedVars()), random.IntN(60), 1, 3, 5)
		}
		preprocessor, other := team(f, tuning, testkit.Techniques(random)&^inprocess.With(inprocess.OneShot), output)
		tree := cnc.New(cnc.Config{Cubing: cubing, Literals: f.Literals(), Proof: output, Tuning: tuning.Cube})
		roles := testkit.Pick(random, [2]cnc.Role{cnc.Cuber, cnc.Cuber}, [2]cnc.Role{cnc.Searcher, cnc.Cuber}, [2]cnc.Role{cnc.Sampler, cnc.Follower})
		preprocessor.Join(tree.Join(roles[0]))
		other.Join(tree.Join(roles[1]))

		var result worker.Result
		for result.Verdict == cnf.Unknown {
			result = run(t, testkit.Pick(random, preprocessor, other), worker.Call{Ticks: effort.AtMost[effort.Ticks](300)})
		}
		if err := errors.Join(output.Flush(), verify(f, result, &file)); err != nil || small && (result.Verdict == cnf.Satisfiable) != testkit.Satisfiable(f) {
			t.Fatalf("seed %d: answer %d: %v", seed, result.Verdict, err)
		}
		p, r := tree.Progress(), other.Report()
		seen["cubes"] += r.CubesRefuted
		seen["lookahead leaves"] += r.Lookahead.Leaves
		seen["pruned cubes"] += p.Pruned
		seen["cubes split again"] += p.Resplit
		seen["restored clauses"] += r.Simplifying.Restored
		seen["closed roots"] += effort.Count(p.Refuted)
		if roles[1] == cnc.Follower {
			seen["cubes of followers"] += r.CubesRefuted
		} else if roles[0] == cnc.Searcher {
			seen["exports to searchers"] += min(r.Exported, preprocessor.Report().Imported)
			seen["imports from searchers"] += r.Imported
		}
	}
	for what, n := range seen {
		t.Log(n, what)
		if n < 20 {
			t.Errorf("only %d %s", n, what)
		}
	}
}

func TestLimitsAndCancellationCoverLookahead(t *testing.T) {
	config := configFor(gen.VanDerWaerden(3, 15, 218), worker.CNC)
	config.Tuning.Workers.Period, config.Techniques = 1000, inprocess.SetOf()
	w := worker.New(config, nil)
	w.Join(cnc.New(cnc.Config{Tuning: config.Tuning.Cube}).Join(cnc.Cuber))
	run(t, w, conflicts(300))
	if w.Report().Conflicts != 300 || w.Report().Lookahead.Leaves == 0 {
		t.Errorf("at the limit: %+v", w.Report())
	}
	run(t, w, conflicts(3000))
	if w.Report().CubesRefuted == 0 || w.Report().Imported > 0 {
		t.Errorf("a lone worker must refute cubes, and import nothing: %+v", w.Report())
	}
	before := w.Report().Ticks
	if result, err := w.Run(testkit.Countdown(t.Context(), 20), worker.Call{}); err != nil || result.Verdict != cnf.Unknown || w.Report().Ticks-before > 200_000 {
		t.Errorf("got %+v and %v after %d ticks", result, err, w.Report().Ticks-before)
	}
}
