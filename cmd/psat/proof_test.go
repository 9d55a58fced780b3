package main

import (
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/psat-solver/psat/internal/check"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/gen"
	"github.com/psat-solver/psat/internal/proof"
	"github.com/psat-solver/psat/internal/testkit"
)

// forEachProof refutes formulas that are hard enough to reduce and share clauses.
func forEachProof(t *testing.T, verify func(f *cnf.Formula, input, output string, format proof.Format)) {
	t.Helper()
	formulas := []*cnf.Formula{gen.Commutativity(5), gen.Of([]int{1}, []int{-1}), gen.Parities(testkit.Rand(0), 60, 4, 2, true)}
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
	forEachProof(t, func(f *cnf.Formula, _, output string, format proof.Format) {
		must(t, check.Refutation(f, open(t, output), format))
	})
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
			must(t, check.Refutation(f, open(t, output), proof.Binary))
		}
	}
}
