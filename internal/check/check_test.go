package check_test

import (
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"io"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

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

func square() *cnf.Formula { return gen.Of([]int{1, 2}, []int{-1, 2}, []int{1, -2}, []int{-1, -2}) }

func verify(t *testing.T, f *cnf.Formula, text string) (*check.Certificate, error) {
	t.Helper()
	return check.Verify(t.Context(), f, iotest.OneByteReader(strings.NewReader(text)), "x", check.Options{Threads: 2, Trim: true})
}

func TestEachKindIsKnownByItsContent(t *testing.T) {
	for text, want := range map[string]check.Kind{
		"2 0\n0\n":                                              check.TextDRAT,
		"c why\r\nd 3 4 0\r\n2\n0 0\nc end":                     check.TextDRAT,
		"2 0\nd 2 0\nd 1 2 0\n0\n1 0\n":                         check.TextDRAT,
		"1073741823 0\n2 0\n0\n":                                check.TextDRAT,
		"2 0\n0\ns UNSATISFIABLE\n":                             check.TextDRAT,
		"2 0\n1 0\n":                                            check.TextDRAT,
		"2 0 1 0 0\n":                                           check.TextDRAT,
		"\ufeff2 0\r\n0\r\n":                                    check.TextDRAT,
		"\xff\xfe2\x00 \x000\x00\n\x000\x00":                    check.TextDRAT,
		"c 50%\r100%\n2 0\nc 50%\r100%\n0\n":                    check.TextDRAT,
		"c old\r2 0\rc older\r0\r":                              check.TextDRAT,
		"a\x04\x00a\x00s UNSATISFIABLE\n":                       check.BinaryDRAT,
		"\ufeff5 2 0 1 2 0\n6 0 5 3 4 0\n":                      check.TextLRAT,
		"5 2 0 1 2 0\n5 d 1 0\n6 0 5 3 4 1 0\n":                 check.TextLRAT,
		"1 2 0 1 2 0\n6 0 1 3 4 0\n":                            check.TextLRAT,
		"5 2 0 1 2 0\n5 1 0 5 3 0\n6 0 5 2 4 0\n":               check.TextLRAT,
		"5 2 0 1 1 2 0\n6 0 5 3 4 0\n":                          check.TextLRAT,
		"5 7 0 -1 -9 0\n6 2 0 1 2 0\n7 0 6 3 4 0\n":             check.TextLRAT,
		"a\x04\x00a\x00":                                        check.BinaryDRAT,
		"d\x06\x08\x00a\x0a\x00a\x04\x00a\x00":                  check.BinaryDRAT,
		"5 2 0 1 2 0\n5 d 1 2 0\n9 0 5 3 4 0\n":                 check.TextLRAT,
		"4 d 0\n99999999999 2 0 1 2 0\n6 0 99999999999 3 4 0\n": check.TextLRAT,
		"a\x0a\x04\x00\x02\x04\x00a\x0c\x00\x0a\x06\x08\x00":    check.BinaryLRAT,
	} {
		var packed bytes.Buffer
		w := gzip.NewWriter(&packed)
		if _, err := io.WriteString(w, text); errors.Join(err, w.Close()) != nil {
			t.Fatal(err)
		}
		for _, file := range []string{text, packed.String()} {
			c, err := verify(t, square(), file)
			if err != nil || c.Kind != want {
				t.Fatalf("%q: got %+v, %v; want %s", text, c, err, want)
			}
			confirm(t, 0, square(), c)
		}
		if _, err := verify(t, square(), packed.String()[:packed.Len()-1]); err == nil {
			t.Errorf("%q passed with its compression cut short", text)
		}
	}
}

func TestFaultsNameTheirStepAndCause(t *testing.T) {
	for text, cause := range map[string]string{
		"":                                    "the proof is empty",
		"c nothing\n":                         "the proof is empty",
		"1 2 0\n3 0\n":                        "after step 2 without the empty clause",
		"0\n":                                 "step 1: the empty clause does not follow",
		"2 0\n1":                              "step 2: the proof ends within a step",
		"a\x04\x00a":                          "step 2: the proof ends within a step",
		"a\x04\x00x\x00":                      "step 2: a step starts with byte",
		"a\x01\x00":                           "step 1: some bytes encode no number",
		"1 2 0\n2\nc here\n0\n0\n":            "step 2: line 3: a comment must have a line of its own",
		"2 0 c here\n0\n":                     "step 2: line 1: a comment must",
		"2 0\nrubbish\n0\n":                   "step 2: line 2: expected a number",
		"o 1 1 2 0\n":                         "FRAT",
		"o\x01\x02\x04\x00":                   "FRAT",
		"2 0\n-0\n":                           `found "-0"`,
		"1073741824 0\n0\n":                   "beyond the limit",
		"d 1 2 0\n2 0\n0\n":                   "step 2: the clause [2] follows neither by propagation nor as a RAT",
		"5 0 0\n":                             "step 1: clause 5: its hints lead to no conflict",
		"5 2 0 0\n6 0 5 3 4 0\n":              "step 1: clause 5: its hints lead to no conflict, and none are for",
		"5 2 0 1 0\n6 0 5 3 4 0\n":            "step 1: clause 5: its hints lead to no conflict",
		"5 2 0 1 1 0\n6 0 5 3 4 0\n":          "step 1: clause 5: its hints lead to no conflict",
		"5 0 1 2 3 4 0\n":                     "the hint 1 is neither a unit nor false",
		"1 2 0 1 0\n6 0 1 3 4 0\n":            "step 1: clause 1: its hints lead to no conflict",
		"5 2 0 5 0\n":                         "the hint 5 names no live clause",
		"4 d 1 0\n5 2 0 1 2 0\n":              "step 2: clause 5: the hint 1 names no live clause",
		"5 2 0 1 2 0\n5 7 0 0\n6 0 5 3 4 0\n": "step 3: clause 6: the hint 3 is neither",
		"5 2 0 -1 0\n":                        "none are for its resolvent",
		"5 2 0 1 2 0\n6 0 5 3 4":              "step 2: the proof ends within a step",
		"5 2 0 1 2 0\n5 d -1 0\n":             "it deletes the id -1",
		"s UNSATISFIABLE\n":                   "needs a proof",
	} {
		if _, err := verify(t, square(), text); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("%q: got %v, want %q", text, err, cause)
		}
	}
}

func TestADeletionCountsFromItsOwnStep(t *testing.T) {
	f := square()
	f.Add(cnf.Clause(-5, 6)...)
	const rest = "-7 1 0\n-5 1 0\nd 1 2 0\n1 0\n0\n"
	for text, cause := range map[string]string{
		"d -5 6 0\n5 7 0\n" + rest:                                     "",
		"5 7 0\nd -5 6 0\n" + rest:                                     "step 1: the clause [5 7] follows neither",
		"900000 2 0 1 2 0\n900001 0 900000 3 4 0\n":                    "",
		"900000 2 0 1 2 0\n900000 d 900000 0\n900001 0 900000 3 4 0\n": "names no live clause",
	} {
		if _, err := verify(t, f, text); (err == nil) != (cause == "") || err != nil && !strings.Contains(err.Error(), cause) {
			t.Errorf("%q: got %v, want %q", text, err, cause)
		}
	}
}

func TestModels(t *testing.T) {
	f := gen.Of([]int{1, 2}, []int{-1, 4})
	for text, cause := range map[string]string{
		"c hi\ns SATISFIABLE\nv 1 -2\nv 3 4 0\n": "",
		"SAT\n-1 2 -4 0\n":                       "",
		"1 2 4 0":                                "",
		"v 1 4 0\n":                              "partial: it gives no value to variable 2",
		"v 1 2 -1 4 0\n":                         "both ways",
		"v 1 2 -4 0\n":                           "clause 2 false",
		"v 1 2 4 5 0\n":                          "variable 5",
		"v 1 2 4\n":                              "cut short",
		"s SATISFIABLE\n":                        "no model",
	} {
		if _, err := verify(t, f, text); (err == nil) != (cause == "") || err != nil && !strings.Contains(err.Error(), cause) {
			t.Errorf("%q: got %v, want %q", text, err, cause)
		}
	}
}

// If deleting a unit freed its variable for the RAT test but not for propagation, this would refute a formula with a
// model.
func TestADeletedUnitStillCounts(t *testing.T) {
	if _, err := verify(t, gen.Of([]int{1}), "d 1 0\n-1 0\n0\n"); err == nil {
		t.Error("it passed")
	}
}

// refutation returns a small formula without a model, and the steps of a solve's proof.
func refutation(t *testing.T, random *rand.Rand) (*cnf.Formula, []proof.Step) {
	t.Helper()
	for {
		f := testkit.Pick(random, gen.Regular(random), testkit.Formula(random, 25), gen.Pigeonhole(5, 4), gen.Commutativity(3))
		var file bytes.Buffer
		solver, err := portfolio.New(f, portfolio.Config{
			Threads: 1, Techniques: testkit.Techniques(random), Tuning: testkit.Tuning(random), Proof: proof.NewOutput(&file, proof.Binary),
		})
		must(t, err)
		result, err := solver.Solve(t.Context(), worker.Call{})
		must(t, err)
		if result.Verdict == cnf.Unsatisfiable {
			return f, collect(t, proof.Steps(&file, proof.Binary))
		}
	}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func collect(t *testing.T, steps func(func(proof.Step, error) bool)) (all []proof.Step) {
	t.Helper()
	for step, err := range steps {
		must(t, err)
		step.Clause, step.Hints = slices.Clone(step.Clause), slices.Clone(step.Hints)
		all = append(all, step)
	}
	return all
}

func asDRAT(steps []proof.Step) io.Reader {
	var text []byte
	for _, step := range steps {
		if step.Delete {
			text = append(text, "d "...)
		}
		text = cnf.AppendClause(text, step.Clause, nil)
	}
	return bytes.NewReader(text)
}

// confirm has the naive checker follow the lemmas that were kept, from the core alone.
func confirm(t *testing.T, seed int, f *cnf.Formula, c *check.Certificate) []proof.Step {
	t.Helper()
	var file bytes.Buffer
	format := proof.Format(seed % 2)
	must(t, c.WriteHinted(&file, proof.LRAT, format))
	steps := collect(t, proof.LRATSteps(bytes.NewReader(file.Bytes()), format))
	confirmLiterally(t, seed, f, steps)
	if _, err := check.Verify(t.Context(), f, &file, "trimmed", check.Options{}); err != nil {
		t.Fatalf("seed %d: %v", seed, err)
	}
	core := c.Core()
	clauses, plain := slices.Collect(f.Clauses()), []proof.Step(nil)
	for i, step := range steps {
		if !step.Delete {
			clauses, plain = append(clauses, step.Clause), append(plain, step)
		} else if i > 0 {
			for _, gone := range step.Hints {
				plain = append(plain, proof.Step{Delete: true, Clause: clauses[gone-1]})
			}
		}
	}
	if err := naive.Refutation(core, asDRAT(plain), proof.Text); err != nil {
		t.Fatalf("seed %d: the trimmed proof of the core: %v", seed, err)
	}
	return steps
}

// confirmLiterally holds hints to the strictest reading, in which a literal counts as often as it is written: each
// leaves one free literal, or none. It stops at a lemma's first resolvent.
func confirmLiterally(t *testing.T, seed int, f *cnf.Formula, steps []proof.Step) {
	t.Helper()
	clauses := slices.Collect(f.Clauses())
	for _, step := range steps {
		if step.Delete {
			continue
		}
		falsified := slices.Clone(step.Clause)
		for _, hint := range step.Hints {
			if hint < 0 {
				break
			}
			free := slices.DeleteFunc(slices.Clone(clauses[hint-1]), func(l cnf.Lit) bool { return slices.Contains(falsified, l) })
			if len(free) > 1 || len(free) == 1 && slices.Contains(falsified, free[0].Not()) {
				t.Fatalf("seed %d: in lemma %d, the hint %d leaves %v", seed, step.ID, hint, free)
			}
			falsified = append(falsified, cnf.Negated(free)...)
		}
		clauses = append(clauses, step.Clause)
	}
}

func TestRepeatedLiteralsAreRestated(t *testing.T) {
	for seed := range 40 {
		random := testkit.Rand(seed)
		f, steps := refutation(t, random)
		f = gen.WithRepeats(random, f)
		c, err := check.DRAT(t.Context(), f, asDRAT(steps), proof.Text, check.Options{Trim: true})
		must(t, err)
		confirm(t, seed, f, c)
	}
}

func TestAFormulaThatPropagationRefutesNeedsNoStep(t *testing.T) {
	for _, f := range []*cnf.Formula{gen.Of([]int{1}, []int{}), gen.Of([]int{1}, []int{-1, 2}, []int{-2})} {
		c, err := verify(t, f, "")
		must(t, err)
		confirm(t, 0, f, c)
	}
}

// The hint -48 is the byte 'a', so these hints also read as an empty clause of DRAT.
func TestHintsThatLookLikeAStep(t *testing.T) {
	f := square()
	for f.Len() < 47 {
		f.Add(cnf.Clause(3, 4)...)
	}
	f.Add(cnf.Clause(-5, -6)...)
	const lemma, end = "a\x62\x0a\x0c\x00a\x00", "a\x64\x04\x00\x02\x04\x00a\x66\x00\x64\x06\x08\x00"
	for _, padding := range []int{0, 100_000} {
		text := lemma + strings.Repeat("a\x64\x04\x00\x02\x04\x00", padding) + end
		if c, err := check.Verify(t.Context(), f, strings.NewReader(text), "x", check.Options{}); err != nil || c.Kind != check.BinaryLRAT {
			t.Errorf("with %d more lemmas: got %+v, %v", padding, c, err)
		}
	}
}

func mutate(random *rand.Rand, steps []proof.Step, vars int) []proof.Step {
	steps = slices.Clone(steps)
	at, other := random.IntN(len(steps)), random.IntN(len(steps))
	step := &steps[at]
	step.Clause, step.Hints = slices.Clone(step.Clause), slices.Clone(step.Hints)
	switch kind := random.IntN(8); {
	case kind == 0:
		steps[at], steps[other] = steps[other], steps[at]
	case kind == 1 && len(step.Hints) > 0:
		step.Hints[random.IntN(len(step.Hints))] *= -1
	case kind == 2 && len(step.Hints) > 0:
		step.Hints = step.Hints[1:]
	case kind <= 3 && len(step.Clause) > 0:
		step.Clause = step.Clause[1:]
	case kind == 4 && len(step.Clause) > 0:
		step.Clause[random.IntN(len(step.Clause))] ^= 1
	case kind == 5:
		step.Clause = gen.RandomClause(random, vars+1, 1+random.IntN(2))
	case len(steps) > 1:
		steps = slices.Delete(steps, at, at+1)
	}
	return steps
}

// weakened returns f with one clause made true, so that the others keep their ids.
func weakened(random *rand.Rand, f *cnf.Formula) *cnf.Formula {
	weaker, chosen := new(cnf.Formula), random.IntN(f.Len())
	for clause := range f.Clauses() {
		if weaker.Len() == chosen {
			clause = cnf.Clause(1, -1)
		}
		weaker.Add(clause...)
	}
	return weaker
}

// A backward check may accept what the naive one rejects, if the fault is in a lemma that is not needed. But then the
// naive one must accept what is left.
func TestMutatedProofsAgainstTheNaiveChecker(t *testing.T) {
	verdicts, rats := map[bool]int{}, int64(0)
	seeds := 300
	if testing.Short() {
		seeds = 60
	}
	for seed := range seeds {
		random := testkit.Rand(seed)
		whole, valid := refutation(t, random)
		for turn := range 6 {
			f, steps := whole, valid
			if turn%2 == 1 {
				steps = mutate(random, steps, f.Vars())
			}
			if turn >= 4 {
				f = weakened(random, f)
			}
			c, err := check.DRAT(t.Context(), f, asDRAT(steps), proof.Text, check.Options{Threads: 1 + turn%3, Trim: true})
			verdicts[err == nil]++
			if err != nil {
				if naive.Refutation(f, asDRAT(steps), proof.Text) == nil {
					t.Fatalf("seed %d, turn %d: a valid proof failed: %v", seed, turn, err)
				}
				continue
			}
			rats += c.RATs
			mutateLRAT(t, seed, random, f, confirm(t, seed, f, c))
		}
	}
	if verdicts[true] < 2*seeds || verdicts[false] < seeds/2 || rats < int64(seeds/3) {
		t.Errorf("verdicts %v, with %d RAT steps", verdicts, rats)
	}
}

func mutateLRAT(t *testing.T, seed int, random *rand.Rand, f *cnf.Formula, steps []proof.Step) {
	t.Helper()
	for _, f := range []*cnf.Formula{f, f, weakened(random, f)} {
		var file bytes.Buffer
		must(t, proof.WriteHinted(&file, proof.LRAT, proof.Text, slices.Values(mutate(random, steps, f.Vars()))))
		if c, err := check.Verify(t.Context(), f, &file, "mutated", check.Options{Trim: true}); err == nil {
			confirm(t, seed, f, c)
		}
	}
}

func TestManyThreadsShareALongProof(t *testing.T) {
	f := gen.Pigeonhole(8, 7)
	var file bytes.Buffer
	solver, err := portfolio.New(f, portfolio.Config{Threads: 1, Tuning: inprocess.DefaultOptions(), Proof: proof.NewOutput(&file, proof.Binary)})
	must(t, err)
	_, err = solver.Solve(t.Context(), worker.Call{})
	must(t, err)
	c, err := check.DRAT(t.Context(), f, bytes.NewReader(file.Bytes()), proof.Binary, check.Options{Threads: 5, Trim: true})
	must(t, err)
	confirm(t, 0, f, c)

	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := check.DRAT(ctx, f, &file, proof.Binary, check.Options{}); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled check gave %v", err)
	}
}

func FuzzNothingRefutesAFormulaWithAModel(f *testing.F) {
	for _, text := range []string{"2 0\n-1 0\n0\n", "a\x04\x00a\x00", "4 2 0 1 2 0\n5 -1 0 -1 2 -3 0\n6 0 4 3 5 0\n", "a\x08\x04\x00\x02\x04\x00a\x0a\x00\x08\x06\x00"} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if c, err := verify(t, gen.Of([]int{1, 2}, []int{-1, 2}, []int{1, -2}), text); err == nil && c.Kind != check.Model {
			t.Errorf("%q passed as %s", text, c.Kind)
		}
	})
}

func TestBinaryProofsThatBeginWithDeletionsKeepTheirKind(t *testing.T) {
	for _, deletions := range []int{1, 2, 5, 200_000} {
		for text, want := range map[string]check.Kind{
			strings.Repeat("d\x06\x08\x00", min(deletions, 5)) + "a\x05\x00a\x00":                                check.BinaryDRAT,
			strings.Repeat("d\x06\x09\x00", deletions) + "a\x04\x00a\x00":                                        check.BinaryDRAT,
			"d" + strings.Repeat("\x0e", 2*deletions) + "\x00a\x10\x04\x00\x02\x04\x00a\x12\x00\x10\x06\x08\x00": check.BinaryLRAT,
		} {
			f := square()
			for range 3 {
				f.Add(cnf.Clause(3, 4)...)
			}
			if c, err := check.Verify(t.Context(), f, strings.NewReader(text), "x", check.Options{}); err != nil || c.Kind != want {
				t.Errorf("%d deletions, then %q: got %+v, %v", deletions, text[len(text)-6:], c, err)
			}
		}
	}
}
