package session_test

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"io"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/psat-solver/psat/internal/check"
	"github.com/psat-solver/psat/internal/check/naive"
	"github.com/psat-solver/psat/internal/checkpoint"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/format/stream"
	"github.com/psat-solver/psat/internal/gen"
	"github.com/psat-solver/psat/internal/inprocess"
	"github.com/psat-solver/psat/internal/options"
	"github.com/psat-solver/psat/internal/proof"
	"github.com/psat-solver/psat/internal/session"
	"github.com/psat-solver/psat/internal/sys/claim"
	"github.com/psat-solver/psat/internal/testkit"
	"github.com/psat-solver/psat/portfolio"
	"github.com/psat-solver/psat/worker"
)

// proving returns the configuration of a one-shot run that goes straight to some techniques, and writes its proof.
func proving(techniques inprocess.Set, system proof.System, file *bytes.Buffer) session.Config {
	config := session.Config{Solver: portfolio.Config{Threads: 1, Modes: portfolio.OneShot, Techniques: techniques, Tuning: inprocess.DefaultOptions()}}
	tuning := &config.Solver.Tuning
	tuning.Workers.HeadStart, tuning.Simulate.Wait, tuning.Simulate.Patience, tuning.Symmetry.MinShare = 0, 0, 0, 0
	tuning.Simulate.Inputs = 20
	config.Proof = session.Proof{System: system, Certify: true}
	if file != nil {
		config.Proof.Create = func() (io.WriteCloser, error) { return stream.NopCloser{Writer: file}, nil }
	}
	return config
}

// answer makes one call and closes the session. It also returns what the techniques have done.
func answer(t *testing.T, f *cnf.Formula, config session.Config, call worker.Call) (worker.Result, inprocess.Stats) {
	t.Helper()
	s := session.New(f, config)
	result, err := s.Run(t.Context(), call)
	stats := worker.Sum(s.Reports()).Simplifying
	must(t, errors.Join(err, s.Close()))
	return result, stats
}

// withAliases replaces some occurrences of literals by new variables that are equivalent to them.
func withAliases(random *rand.Rand, f *cnf.Formula) *cnf.Formula {
	g, next := new(cnf.Formula), cnf.Var(f.Vars())
	for clause := range f.Clauses() {
		clause = slices.Clone(clause)
		if len(clause) > 0 && random.IntN(8) == 0 {
			g.Add(next.Neg(), clause[0])
			g.Add(next.Pos(), clause[0].Not())
			clause[0] = next.Pos()
			next++
		}
		g.Add(clause...)
	}
	return g
}

// crowded returns demands for several true literals, and supplies with room for several, in the direct encodings. There
// is one literal too little room.
func crowded(random *rand.Rand) *cnf.Formula {
	shape := testkit.Pick(random, [4]int{5, 4, 2, 2}, [4]int{7, 3, 1, 2}, [4]int{5, 3, 2, 3}, [4]int{4, 7, 2, 1}, [4]int{4, 5, 3, 2})
	demands, supplies, atLeast, room := shape[0], shape[1], shape[2], shape[3]
	f := new(cnf.Formula)
	rows, columns := make([][]cnf.Lit, demands), make([][]cnf.Lit, supplies)
	for x := range demands * supplies {
		rows[x/supplies] = append(rows[x/supplies], cnf.Var(x).Neg())
		columns[x%supplies] = append(columns[x%supplies], cnf.Var(x).Pos())
	}
	for _, row := range rows {
		gen.AtMost(supplies-atLeast)(f, row)
	}
	for _, column := range columns {
		gen.AtMost(room)(f, column)
	}
	return f
}

// doubled gives each pigeon several ways into each hole.
func doubled(holes, ways int) *cnf.Formula {
	f, byHole := new(cnf.Formula), make([][]cnf.Lit, holes)
	for pigeon := range holes + 1 {
		var clause []cnf.Lit
		for i := range holes * ways {
			l := cnf.Var(pigeon*holes*ways + i).Pos()
			clause, byHole[i%holes] = append(clause, l), append(byHole[i%holes], l)
		}
		f.Add(clause...)
	}
	for _, lits := range byHole {
		gen.AtMost(1)(f, lits)
	}
	return f
}

// Each structural technique refutes alone, so that its proof is what the checkers follow.
func TestEachStructuralTechniqueWritesAValidProof(t *testing.T) {
	t.Parallel()
	for technique, draw := range map[inprocess.Technique]func(*rand.Rand) *cnf.Formula{
		inprocess.Cardinality: func(random *rand.Rand) *cnf.Formula {
			n := 3 + random.IntN(3)
			return testkit.Pick(random, gen.Lodging(n+1, n, testkit.Pick(random, gen.AtMost(1), gen.Sequential, gen.Bitwise)), crowded(random), crowded(random),
				doubled(n-1, 2), gen.Teams(2*n-1, 2), gen.Teams(5, 3), gen.Teams(6, 5), gen.Dominoes(4, true), gen.Regular(random))
		},
		inprocess.Symmetry: func(random *rand.Rand) *cnf.Formula {
			f := testkit.Pick(random, gen.Pigeonhole(6, 5), gen.CliqueColouring(6, 4, 3), gen.Teams(7, 2), gen.Symmetric(random, 14), gen.Regular(random),
				gen.Parities(random, 12, 3, 2, true), gen.VanDerWaerden(3, 3, 9), crowded(random))
			return testkit.Pick(random, f, withAliases(random, f), gen.Blemished(random, f))
		},
		inprocess.Simulate: func(random *rand.Rand) *cnf.Formula {
			return testkit.Pick(random, gen.Commutativity(2+random.IntN(3)), gen.Miter(random, 7, 40, true), gen.Structured(random, 6, 30),
				gen.Cipher(random, 3+random.IntN(2), 3, 6))
		},
	} {
		refuted := 0
		for seed := range cases(60) {
			random := testkit.Rand(seed)
			f := gen.Shuffled(random, draw(random), 1)
			techniques := inprocess.SetOf(technique) | testkit.Pick(random, 0, inprocess.SetOf(inprocess.Substitute))
			var steps, hinted bytes.Buffer
			config := proving(techniques, proof.DSR, &steps)
			config.Solver.Threads = 1 + seed%3/2
			result, stats := answer(t, f, config, worker.Call{})
			for _, other := range []session.Config{proving(techniques, proof.LSR, &hinted), proving(techniques, proof.DRAT, nil)} {
				if again, _ := answer(t, f, other, worker.Call{}); again.Verdict != result.Verdict {
					t.Fatalf("%v, seed %d: the verdicts are %v and %v", technique, seed, result.Verdict, again.Verdict)
				}
			}
			if result.Verdict == cnf.Satisfiable {
				continue
			}
			refuted += int(min(1, stats.Techniques[technique].Found))
			err := naive.Refutation(f, bytes.NewReader(steps.Bytes()), proof.Binary)
			for _, how := range []check.Options{{Threads: 2}, {Forward: true}} {
				_, checkErr := check.DRAT(t.Context(), f, bytes.NewReader(steps.Bytes()), proof.Binary, how)
				err = cmp.Or(err, checkErr)
			}
			if _, hintsErr := check.Verify(t.Context(), f, &hinted, "the LSR proof", check.Options{}); err != nil || hintsErr != nil {
				t.Fatalf("%v, seed %d: %v", technique, seed, cmp.Or(err, hintsErr))
			}
		}
		if refuted < cases(60)/3 {
			t.Errorf("%v had a part in only %d refutations", technique, refuted)
		}
	}
}

func TestACountingProofIsPolynomial(t *testing.T) {
	var sizes []int
	for _, holes := range []int{10, 20} {
		var steps bytes.Buffer
		answer(t, gen.Pigeonhole(holes+1, holes), proving(inprocess.SetOf(inprocess.Cardinality), proof.DRAT, &steps), worker.Call{})
		sizes = append(sizes, bytes.Count(steps.Bytes(), []byte{0}))
	}
	if sizes[1] > 10*sizes[0] {
		t.Errorf("twice the holes take %d steps instead of %d", sizes[1], sizes[0])
	}
}

// behind returns f with a guard: its clauses hold only if that is assumed.
func behind(f *cnf.Formula) (_ *cnf.Formula, guard cnf.Lit) {
	g, guard := new(cnf.Formula), cnf.Var(f.Vars()).Pos()
	for clause := range f.Clauses() {
		g.Add(append(slices.Clone(clause), guard.Not())...)
	}
	return g, guard
}

// enough is a limit within which only structural reasoning answers the formulas below.
var enough = effort.AtMost[effort.Ticks](30_000_000)

func TestAHardCallGetsEveryTechniqueOnTheSide(t *testing.T) {
	t.Parallel()
	for name, hard := range map[string]*cnf.Formula{"count": gen.Pigeonhole(15, 14), "symmetry": gen.CliqueColouring(12, 9, 8), "exhaust": gen.Commutativity(8)} {
		for run := range 3 {
			f, guard := behind(hard)
			config := session.Library(1 + run%2)
			config.Proof.Certify, config.Solver.Deterministic = run > 0, run == 2
			s := session.New(f, config)
			result, err := s.Solve(t.Context(), worker.Call{Assumptions: []cnf.Lit{guard}, Ticks: effort.AtMost[effort.Ticks](300_000_000)})
			if err != nil || result.Verdict != cnf.Unsatisfiable || !slices.Equal(result.Core, []cnf.Lit{guard}) {
				t.Fatalf("%s, run %d: %+v, %v", name, run, result, err)
			}
			// Nothing that rests on the assumption or on a broken symmetry may be left.
			for x := range cnf.Var(10) {
				if _, err := s.Solve(t.Context(), worker.Call{Assumptions: []cnf.Lit{x.Lit(x%2 == 0)}}); err != nil {
					t.Fatal(err)
				}
			}
			if result, err := s.Solve(t.Context(), worker.Call{}); err != nil || result.Verdict != cnf.Satisfiable {
				t.Fatalf("%s, run %d: without the assumption: %+v, %v", name, run, result, err)
			}
		}
	}
}

func TestASideSolvesProofDerivesTheFailedAssumptions(t *testing.T) {
	for _, system := range []proof.System{proof.DRAT, proof.LRAT} {
		f, guard := behind(gen.Pigeonhole(15, 14))
		var file bytes.Buffer
		config := proving(inprocess.Default(), system, &file)
		config.Solver.Modes |= portfolio.Assumptions
		if result, _ := answer(t, f, config, worker.Call{Assumptions: []cnf.Lit{guard}, Ticks: enough}); result.Verdict != cnf.Unsatisfiable {
			t.Fatalf("%v: %+v", system, result)
		}
		queries := []cnf.Query{{Assumptions: []cnf.Lit{guard}, Clauses: f.Len()}, {Assumptions: []cnf.Lit{guard.Not()}, Clauses: f.Len()}}
		c, err := check.Verify(t.Context(), f, &file, "the proof", check.Options{Queries: queries})
		if err != nil || !slices.Equal(c.Refuted, []bool{true, false}) {
			t.Fatalf("%v: %+v, %v", system, c, err)
		}
	}
}

func TestWithDRATSymmetryGivesOnlyModels(t *testing.T) {
	verdicts := map[cnf.Verdict]int{}
	for seed := range cases(100) {
		random := testkit.Rand(seed)
		f := testkit.Pick(random, gen.Pigeonhole(6, 5), gen.Queens(9), gen.CliqueColouring(7, 4, 3+seed%2), gen.Teams(12, 2))
		var steps bytes.Buffer
		config := proving(inprocess.SetOf(inprocess.Symmetry), proof.DRAT, &steps)
		config.Solver.Tuning.Side = options.Side{Turn: 50, ModelShare: 100}
		config.Solver.Tuning.Workers.Period = 50
		result, stats := answer(t, f, config, worker.Call{})
		if stats.Techniques[inprocess.Symmetry].Found > 0 {
			verdicts[result.Verdict]++
		}
		for step, err := range proof.Steps(bytes.NewReader(steps.Bytes()), proof.Binary) {
			if _, witness := proof.Split(step.Clause); err != nil || !witness.Empty() {
				t.Fatalf("seed %d: the step %v, %v", seed, step.Clause, err)
			}
		}
		if result.Verdict == cnf.Unsatisfiable {
			must(t, naive.Refutation(f, &steps, proof.Binary))
		}
	}
	if min(verdicts[cnf.Satisfiable], verdicts[cnf.Unsatisfiable]) < cases(20) {
		t.Errorf("symmetries were broken beside the verdicts %v", verdicts)
	}
}

func TestQueriesAreCertifiedAndTheirProofChecks(t *testing.T) {
	answers := map[bool]int{}
	for seed := range cases(150) {
		random := testkit.Rand(seed)
		f := testkit.Formula(random, 18)
		var queries []cnf.Query
		for i := range 5 {
			queries = append(queries, cnf.Query{Assumptions: gen.RandomClause(random, 18, random.IntN(4)), Clauses: f.Len() * (6 + i) / 10, Source: f})
		}
		var file bytes.Buffer
		config := proving(testkit.Techniques(random), proof.System(seed%4), &file)
		config.Solver.Modes, config.Solver.Threads, config.Solver.Tuning = portfolio.Queries, 1+seed%3, testkit.Tuning(random)
		s := session.New(f, config)
		var refuted []bool
		inTurn := func(yield func(cnf.Query, error) bool) {
			for i := 0; i < len(queries) && yield(queries[i], nil); {
				i++
			}
		}
		for answered, err := range s.Queries(t.Context(), inTurn, worker.Call{}) {
			must(t, err)
			refuted = append(refuted, answered.Verdict == cnf.Unsatisfiable)
			answers[answered.Verdict == cnf.Unsatisfiable]++
		}
		must(t, s.Close())
		c, err := check.Verify(t.Context(), f, &file, "the proof", check.Options{Queries: queries})
		if err != nil || !slices.Equal(c.Refuted, refuted) {
			t.Fatalf("seed %d: the answers were %v, and the check gave %+v, %v", seed, refuted, c, err)
		}
	}
	if min(answers[true], answers[false]) < cases(100) {
		t.Errorf("the answers were %v", answers)
	}
}

func TestPhasesTurnNothingOff(t *testing.T) {
	hints := worker.Call{Phases: cnf.Clause(1, -2), Ticks: enough}
	config := proving(inprocess.Default()&^inprocess.SetOf(inprocess.Cardinality), proof.DRAT, nil)
	if result, stats := answer(t, gen.Pigeonhole(15, 14), config, hints); result.Verdict != cnf.Unsatisfiable {
		t.Errorf("%+v, with %+v", result, stats)
	}
	// Breaking the symmetry would lose this model.
	f := gen.Pigeonhole(9, 9)
	for shift := range 9 {
		hints.Phases = nil
		for x := range cnf.Var(f.Vars()) {
			hints.Phases = append(hints.Phases, x.Lit(int(x%9) == (int(x/9)+shift)%9))
		}
		if result, _ := answer(t, f, config, hints); result.Model.Check(f, hints.Phases) != nil {
			t.Errorf("the model with the shift %d was not kept", shift)
		}
	}
}

// Each run is too short to finish alone, so the work of simulation, and of its proof, must add up.
func TestSimulationResumesFromAJournal(t *testing.T) {
	for _, proofs := range []bool{false, true} {
		f, ticks := gen.Commutativity(11), effort.Ticks(300_000)
		if proofs {
			f, ticks = gen.Commutativity(6), 30_000
		}
		folder, runs := checkpoint.Folder(t.TempDir()), 0
		var steps bytes.Buffer
		for result := worker.NoAnswer(); result.Verdict == cnf.Unknown; runs++ {
			if runs == 60 {
				t.Fatalf("with proofs %v, %d runs gave no answer", proofs, runs)
			}
			config := proving(inprocess.SetOf(inprocess.Simulate), proof.DRAT, &steps)
			config.Solver.Tuning.Workers.Period = 5000
			if !proofs {
				config.Solver.Tuning.Simulate.Inputs = 22
				config.Proof = session.Proof{}
			}
			config.Journal = session.Journal{Folder: folder, Proofs: proofs, Held: claim.Held}
			config.Journal.Claim = func(ctx context.Context, stem string) (checkpoint.Claim, error) { return claim.Take(ctx, stem) }
			var stats inprocess.Stats
			config.Observer.Searching = func(solver *portfolio.Solver) func() {
				return func() { stats = solver.Reports()[0].Simplifying }
			}
			result, _ = answer(t, f, config, worker.Call{Ticks: effort.AtMost(ticks + 20*effort.Ticks(f.Literals()))})
			if result.Verdict == cnf.Satisfiable || result.Verdict == cnf.Unsatisfiable && (runs < 2 || stats.Techniques[inprocess.Simulate].Found == 0) {
				t.Fatalf("with proofs %v, run %d gave %+v, with %+v", proofs, runs, result, stats.Techniques[inprocess.Simulate])
			}
		}
		if proofs {
			must(t, naive.Refutation(f, &steps, proof.Binary))
		}
	}
}
