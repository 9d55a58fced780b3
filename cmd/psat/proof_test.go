package main

import (
	"fmt"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/psat-solver/psat/internal/check"
	"github.com/psat-solver/psat/internal/check/naive"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/gen"
	"github.com/psat-solver/psat/internal/proof"
	"github.com/psat-solver/psat/internal/testkit"
)

// forEachProof refutes formulas that are hard enough to reduce and share clauses.
func forEachProof(t *testing.T, verify func(f *cnf.Formula, input, output string, format proof.Format)) {
	t.Helper()
	formulas := []*cnf.Formula{gen.Commutativity(5), gen.Of([]int{1}, []int{-1}), gen.Parities(testkit.Rand(0), 60, 4, 2, true)}
	formulas = append(formulas, gen.WithRepeats(testkit.Rand(0), gen.Pigeonhole(6, 5)))
	if !testing.Short() {
		formulas = append(formulas, gen.Pigeonhole(8, 7), gen.VanDerWaerden(3, 8, 58))
	}
	for _, f := range formulas {
		input, output := fileOf(t, f), filepath.Join(t.TempDir(), "proof")
		for flags, format := range map[string]proof.Format{
			"--workers cnc,cnc,mixed":         proof.Binary,
			"-j 1":                            proof.Binary,
			"-j 8 --no-binary":                proof.Text,
			"--workers partial,evsids,mixed":  proof.Binary,
			"-j 2 --binary=false --no-share ": proof.Text,
		} {
			p := psat(t, append(strings.Fields(flags), input, output)...)
			if code := p.run(); code != exitUnsatisfiable {
				t.Fatalf("%s: exit status %d: %s", flags, code, &p.stderr)
			}
			verify(f, input, output, format)
		}
	}
}

func TestProofsPassTheOwnChecker(t *testing.T) {
	t.Parallel()
	forEachProof(t, func(f *cnf.Formula, input, output string, format proof.Format) {
		must(t, naive.Refutation(f, open(t, output), format))
		if p := psat(t, "check", input, output); p.run() != 0 {
			t.Errorf("psat check says: %s", &p.stderr)
		}
	})
}

// Lean's checker wants ids without gaps, no added variable, and no RAT step.
func TestLRATSuitsLean(t *testing.T) {
	t.Parallel()
	for _, f := range []*cnf.Formula{gen.Pigeonhole(7, 6), gen.Commutativity(5), gen.Parities(testkit.Rand(0), 30, 4, 2, true)} {
		input, output := fileOf(t, f), filepath.Join(t.TempDir(), "proof")
		p := psat(t, input, output, "--lrat", "--binary=true", "--quiet", "--shrink=0", "--unsat", "--workers", "evsids,partial,bcd,cnc")
		if code := p.run(); code != exitUnsatisfiable || p.stdout.String() != "s UNSATISFIABLE\n" {
			t.Fatalf("exit status %d: %s%s", code, &p.stdout, &p.stderr)
		}
		last := proof.ID(f.Len())
		for step, err := range proof.LRATSteps(open(t, output), proof.Binary) {
			must(t, err)
			if step.Delete {
				continue
			}
			last++
			if step.ID != last || slices.ContainsFunc(step.Clause, func(l cnf.Lit) bool { return int(l.Var()) >= f.Vars() }) {
				t.Fatalf("step %+v should have the id %d, and old variables", step, last)
			}
		}
		certificate, err := check.Verify(t.Context(), f, open(t, output), output, check.Options{})
		if err != nil || certificate.RATs > 0 {
			t.Fatalf("%+v, %v", certificate, err)
		}
	}
}

func TestLRATPassesCakeLPR(t *testing.T) {
	t.Parallel()
	checker := testkit.Program(t, "cake_lpr")
	forEachProof(t, func(_ *cnf.Formula, input, output string, format proof.Format) {
		p := psat(t, "check", input, output, "--lrat-out", output+".lrat", fmt.Sprint("--binary=", format == proof.Binary))
		if p.run() != 0 {
			t.Fatalf("psat check says: %s", &p.stderr)
		}
		if verdict, _ := exec.CommandContext(t.Context(), checker, input, output+".lrat").CombinedOutput(); !strings.Contains(string(verdict), "s VERIFIED UNSAT") {
			t.Errorf("cake_lpr says:\n%s", verdict)
		}
	})
}

func TestLSRPassesLSRCheck(t *testing.T) {
	t.Parallel()
	checker, output := testkit.Program(t, "lsr-check"), filepath.Join(t.TempDir(), "proof.lsr")
	for _, f := range []*cnf.Formula{gen.CliqueColouring(10, 7, 6), gen.Pigeonhole(13, 12), gen.Teams(11, 3), gen.VanDerWaerden(4, 4, 35)} {
		for _, format := range []string{"--binary", "--no-binary"} {
			input := fileOf(t, f)
			if p := psat(t, input, output, format); p.run() != exitUnsatisfiable {
				t.Fatalf("psat says: %s", &p.stderr)
			}
			if verdict, _ := exec.CommandContext(t.Context(), checker, input, output).CombinedOutput(); !strings.Contains(string(verdict), "s VERIFIED UNSAT") {
				t.Errorf("lsr-check says:\n%s", verdict)
			}
		}
	}
}

func TestCadicalsProofsPass(t *testing.T) {
	t.Parallel()
	cadical, output := testkit.Program(t, "cadical"), filepath.Join(t.TempDir(), "proof")
	for _, f := range []*cnf.Formula{gen.Pigeonhole(8, 7), gen.Commutativity(5), gen.Miter(testkit.Rand(0), 20, 150, true)} {
		input := fileOf(t, f)
		for flags, kind := range map[string]check.Kind{
			"--factor": check.BinaryDRAT, "--no-binary": check.TextDRAT, "--lrat --factor": check.BinaryLRAT, "--lrat --no-binary": check.TextLRAT,
		} {
			code := exitCodeOf(exec.CommandContext(t.Context(), cadical, append(strings.Fields(flags), input, output)...).Run())
			certificate, err := check.Verify(t.Context(), f, open(t, output), output, check.Options{Threads: 2})
			if code != exitUnsatisfiable || err != nil || certificate.Kind != kind {
				t.Errorf("%s: exit status %d, %+v, %v", flags, code, certificate, err)
			}
		}
	}
}

func TestProofsPassDratTrim(t *testing.T) {
	t.Parallel()
	checker := testkit.Program(t, "drat-trim")
	forEachProof(t, func(_ *cnf.Formula, input, output string, _ proof.Format) {
		// Its exit status is 1 for some proofs that it accepts.
		if verdict, _ := exec.CommandContext(t.Context(), checker, input, output).Output(); !strings.Contains(string(verdict), "s VERIFIED") {
			t.Errorf("drat-trim says:\n%s", verdict)
		}
	})
}

// This tests the checker and the proof formats as well, on another solver's proofs.
func TestCadicalAgrees(t *testing.T) {
	t.Parallel()
	cadical, output := testkit.Program(t, "cadical"), filepath.Join(t.TempDir(), "proof")
	for seed := range 20 {
		f := testkit.Formula(testkit.Rand(seed), 120)
		input := fileOf(t, f)
		want := exitCodeOf(exec.CommandContext(t.Context(), cadical, "--plain", input, output).Run())
		if got := psat(t, input).run(); got != want {
			t.Errorf("seed %d: exit status %d, but CaDiCaL's is %d", seed, got, want)
		}
		if want == exitUnsatisfiable {
			must(t, naive.Refutation(f, open(t, output), proof.Binary))
		}
	}
}

// Resolution needs far more conflicts than these runs get, so parity must find variables for its proof.
func TestAProofFindsVariablesWhenTheInputHasTheHighest(t *testing.T) {
	t.Parallel()
	low, high := gen.Parities(testkit.Rand(0), 60, 4, 2, true), new(cnf.Formula)
	for clause := range low.Clauses() {
		var moved []cnf.Lit
		for _, l := range clause {
			moved = append(moved, (cnf.MaxVars - 1 - 1000*l.Var()).Lit(!l.Negated()))
		}
		high.Add(moved...)
	}
	low.Declare(cnf.MaxVars)
	for _, f := range []*cnf.Formula{low, high} {
		p := psat(t, fileOf(t, f), "--certify", "--threads", "1", "--conflicts", "10000")
		if code := p.run(); code != exitUnsatisfiable || !strings.Contains(p.stdout.String(), "RATs") {
			t.Errorf("exit status %d: %s", code, &p.stderr)
		}
	}
}
