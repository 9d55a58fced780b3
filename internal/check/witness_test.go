package check_test

import (
	"bytes"
	"errors"
	"io"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/psat-solver/psat/internal/check"
	"github.com/psat-solver/psat/internal/check/naive"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/gen"
	"github.com/psat-solver/psat/internal/inprocess"
	"github.com/psat-solver/psat/internal/proof"
	"github.com/psat-solver/psat/internal/testkit"
	"github.com/psat-solver/psat/portfolio"
	"github.com/psat-solver/psat/worker"
)

// symmetricRefutation returns a formula without a model, and a DSR proof that breaks its symmetries.
func symmetricRefutation(t *testing.T, random *rand.Rand) (*cnf.Formula, []proof.Step) {
	t.Helper()
	f := gen.Shuffled(random, testkit.Pick(random, gen.Pigeonhole(4, 3), gen.Pigeonhole(5, 4), gen.Teams(5, 2), gen.CliqueColouring(4, 3, 2)), 1)
	var file bytes.Buffer
	config := portfolio.Config{
		Threads: 1, Modes: portfolio.OneShot | portfolio.Witnesses, Techniques: inprocess.SetOf(inprocess.Symmetry),
		Tuning: inprocess.DefaultOptions(), Proof: proof.NewOutput(&file, proof.Binary),
	}
	config.Tuning.Workers.HeadStart = 0
	solver, err := portfolio.New(f, config)
	must(t, err)
	_, err = solver.Solve(t.Context(), worker.Call{})
	must(t, err)
	return f, collect(t, proof.Steps(&file, proof.Binary))
}

// falsifyWitness changes one literal of some step that has a witness, or drops a pair of it.
func falsifyWitness(random *rand.Rand, steps []proof.Step, vars int) []proof.Step {
	steps = slices.Clone(steps)
	for {
		step := &steps[random.IntN(len(steps))]
		lemma, witness := proof.Split(step.Clause)
		if witness.Empty() {
			continue
		}
		step.Clause = slices.Clone(step.Clause)
		at := len(lemma) + 1 + random.IntN(len(step.Clause)-len(lemma)-1)
		switch random.IntN(3) {
		case 0:
			step.Clause[at] = step.Clause[at].Not()
		case 1:
			step.Clause[at] = gen.RandomClause(random, vars, 1)[0]
		default:
			step.Clause = step.Clause[:max(len(lemma), len(step.Clause)-2)]
		}
		return steps
	}
}

// followLive gives the steps to a lane, and asks whether they refute the formula.
func followLive(f *cnf.Formula, steps []proof.Step) error {
	live := check.NewLive(f, check.LiveOptions{})
	log := proof.NewCheckedOutput(nil, proof.Binary, live).NewBuffer()
	log.OpenLane()
	log.FollowInput()
	for _, step := range steps {
		log.Repeat(&step)
	}
	return live.Conclude(nil)
}

func asLSR(t *testing.T, steps []proof.Step) io.Reader {
	t.Helper()
	var file bytes.Buffer
	must(t, proof.WriteHinted(&file, proof.LSR, proof.Binary, slices.Values(steps)))
	return &file
}

// hintedSteps returns the trimmed proof, once the naive checker has followed its lemmas.
func hintedSteps(t *testing.T, f *cnf.Formula, c *check.Certificate) []proof.Step {
	t.Helper()
	var file bytes.Buffer
	must(t, c.WriteHinted(&file, proof.LSR, proof.Binary))
	steps := collect(t, proof.LRATSteps(&file, proof.Binary))
	_, err := check.Verify(t.Context(), f, asLSR(t, steps), "trimmed", check.Options{})
	must(t, err)
	return steps
}

func TestFalseWitnessesAreRefused(t *testing.T) {
	refused := map[string]int{}
	const seeds = 150
	for seed := range seeds {
		random := testkit.Rand(seed)
		f, valid := symmetricRefutation(t, random)
		c, err := check.DRAT(t.Context(), f, asDRAT(valid), proof.Text, check.Options{Trim: true, Forward: seed%2 == 0})
		if err != nil || c.Kind != "text DSR" {
			t.Fatalf("seed %d: %+v, %v", seed, c, err)
		}
		steps := falsifyWitness(random, valid, f.Vars())
		want := naive.Refutation(f, asDRAT(steps), proof.Text)
		_, forward := check.DRAT(t.Context(), f, asDRAT(steps), proof.Text, check.Options{Forward: true})
		if live := followLive(f, steps); (forward == nil) != (want == nil) || (live == nil) != (want == nil) {
			t.Fatalf("seed %d: the naive checker says %v, the forward one %v, and the live one %v", seed, want, forward, live)
		}
		if backward, err := check.DRAT(t.Context(), f, asDRAT(steps), proof.Text, check.Options{Trim: true}); err == nil {
			hintedSteps(t, f, backward)
		} else if want == nil {
			t.Fatalf("seed %d: a valid proof failed: %v", seed, err)
		} else {
			refused["backward"]++
		}
		if _, err := check.Verify(t.Context(), f, asLSR(t, falsifyWitness(random, hintedSteps(t, f, c), f.Vars())), "x", check.Options{}); err != nil {
			refused["hinted"]++
		}
	}
	if min(refused["backward"], refused["hinted"]) < seeds/4 {
		t.Errorf("of %d false witnesses, the checkers refused %v", seeds, refused)
	}
}

// A twin lacks one clause, and so has a model. No proof may pass for it, however it is changed.
func TestNoProofRefutesASatisfiableTwin(t *testing.T) {
	twins := 0
	for seed := range 300 {
		random := testkit.Rand(seed)
		f, steps := symmetricRefutation(t, random)
		c, err := check.DRAT(t.Context(), f, asDRAT(steps), proof.Text, check.Options{Trim: true})
		must(t, err)
		twin, hinted := weakened(random, f), hintedSteps(t, f, c)
		if !testkit.Satisfiable(twin) {
			continue
		}
		twins++
		if seed%2 == 1 {
			steps, hinted = mutate(random, steps, f.Vars()), mutate(random, hinted, f.Vars())
		}
		_, backward := check.DRAT(t.Context(), twin, asDRAT(steps), proof.Text, check.Options{})
		_, forward := check.DRAT(t.Context(), twin, asDRAT(steps), proof.Text, check.Options{Forward: true})
		_, byHints := check.Verify(t.Context(), twin, asLSR(t, hinted), "x", check.Options{})
		if live := followLive(twin, steps); backward == nil || forward == nil || byHints == nil || live == nil {
			t.Fatalf("seed %d: backward: %v, forward: %v, by hints: %v, live: %v", seed, backward, forward, byHints, live)
		}
	}
	if twins < 150 {
		t.Errorf("only %d twins had a model", twins)
	}
}

func TestWitnessesAsOtherToolsWriteThem(t *testing.T) {
	// Either variable may be true. The second formula is not symmetric.
	f, lopsided := gen.Of([]int{1, 2}, []int{-1, -2}), gen.Of([]int{1, 2}, []int{-1, -2}, []int{-1, 3}, []int{-1, -3})
	for text, steps := range map[string]string{
		"DPR": "1 1 -2 0\n", "DSR": "1 1 1 2 1 0\n", "DSR that moves its pivot": "1 1 1 1 2 2 1 0\n", "binary DSR": "\x01\x02\x02\x05\x00",
	} {
		format := map[bool]proof.Format{false: proof.Text}[strings.HasPrefix(text, "binary")]
		for _, c := range []struct {
			formula *cnf.Formula
			cause   string
		}{{f, "without the empty clause"}, {lopsided, "witness fails"}} {
			_, err := check.DRAT(t.Context(), c.formula, strings.NewReader(steps), format, check.Options{Forward: true})
			if err == nil || !strings.Contains(err.Error(), c.cause) {
				t.Errorf("%s: got %v, want %q", text, err, c.cause)
			}
		}
	}
}

func TestARepeatedFirstLiteralCanBeReadEitherWay(t *testing.T) {
	f := new(cnf.Formula)
	gen.AddParity(f, cnf.Clause(1, 2, 3, 4), true)
	gen.AddParity(f, cnf.Clause(1, 2, 3, 4), false)
	const steps = "1 1 2 3 0\n1 2 0\n1 3 0\n1 0\n2 3 0\n2 0\n3 0\n0\n"
	if _, err := check.Verify(t.Context(), f, strings.NewReader(steps), "x", check.Options{Forward: true}); !errors.Is(err, check.ErrMayRepeat) {
		t.Errorf("with witnesses: %v", err)
	}
	if _, err := check.Verify(t.Context(), f, strings.NewReader(steps), "x", check.Options{NoWitnesses: true}); err != nil {
		t.Errorf("without witnesses: %v", err)
	}
}
