package main

import (
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/psat-solver/psat/cnc"
	"github.com/psat-solver/psat/internal/check/naive"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/format/dimacs"
	"github.com/psat-solver/psat/internal/gen"
	"github.com/psat-solver/psat/internal/proof"
	"github.com/psat-solver/psat/internal/report/comments"
	"github.com/psat-solver/psat/internal/testkit"
)

// Chvátal, and Beeler and O'Neil, published these.
func TestVanDerWaerdenNumbers(t *testing.T) {
	t.Parallel()
	for _, c := range [][3]int{{3, 3, 9}, {3, 4, 18}, {3, 5, 22}, {3, 6, 32}, {3, 7, 46}, {3, 8, 58}, {3, 9, 77}, {4, 4, 35}, {4, 5, 55}} {
		for n, want := range map[int]exitCode{c[2] - 1: exitSatisfiable, c[2]: exitUnsatisfiable} {
			if got := psat(t, "--workers", "cnc,cnc", fileOf(t, gen.VanDerWaerden(c[0], c[1], n))).run(); got != want {
				t.Errorf("w(2;%d,%d) is %d, but at %d the exit status is %d", c[0], c[1], c[2], n, got)
			}
		}
	}
}

// forEachSplit writes the cubes of formulas that lookahead decides, and that it does not.
func forEachSplit(t *testing.T, conquer func(f *cnf.Formula, cubes string, want exitCode)) {
	t.Helper()
	for f, want := range map[*cnf.Formula]exitCode{
		gen.VanDerWaerden(4, 5, 55): exitUnsatisfiable, gen.VanDerWaerden(4, 5, 54): exitSatisfiable, gen.Commutativity(5): exitUnsatisfiable,
		gen.Queens(8): exitSatisfiable, gen.Of([]int{1}, []int{-1}): exitUnsatisfiable, gen.Of(): exitSatisfiable,
	} {
		for _, flags := range []string{"--cutoff free", "--cutoff adaptive --plain", "--cutoff assigned=9 --cube-order discrepancy"} {
			cubes := filepath.Join(t.TempDir(), "cubes.icnf")
			if p := psat(t, append(strings.Fields(flags), "cube", fileOf(t, f), "-o", cubes)...); p.run() != 0 {
				t.Fatalf("%s: %s", flags, &p.stderr)
			}
			conquer(f, cubes, want)
		}
	}
}

func TestConqueringProvesTheInput(t *testing.T) {
	if testing.Short() {
		t.Skip("too slow under the race detector; package fuzz runs given cubes there")
	}
	t.Parallel()
	forEachSplit(t, func(f *cnf.Formula, cubes string, want exitCode) {
		input, err := dimacs.Read(open(t, cubes), cubes, dimacs.Options{Syntax: dimacs.ClausesThenCubes, Strict: true})
		clauses := input.Formula
		must(t, err)
		if testkit.DIMACS(t, clauses) != testkit.DIMACS(t, f) {
			t.Error("the clauses were changed")
		}
		output := filepath.Join(t.TempDir(), "proof")
		if p := psat(t, "conquer", "-j", "3", cubes, output); p.run() != want {
			t.Fatalf("want exit status %d: %s%s", want, &p.stdout, &p.stderr)
		}
		if want == exitUnsatisfiable {
			must(t, naive.Refutation(f, open(t, output), proof.Binary))
		}
	})
}

func TestCadicalReadsTheCubes(t *testing.T) {
	t.Parallel()
	cadical := testkit.Program(t, "cadical")
	forEachSplit(t, func(_ *cnf.Formula, cubes string, want exitCode) {
		if text, err := exec.CommandContext(t.Context(), cadical, "-q", cubes).CombinedOutput(); exitCodeOf(err) != want {
			t.Errorf("CaDiCaL ends with %v, want %d: %s", err, want, text)
		}
	})
}

func TestProgressLine(t *testing.T) {
	for want, p := range map[string]cnc.Progress{
		"0.00% of the search space refuted, in 0 cubes":                           {Workers: 1},
		"99.99% of the search space refuted, in 7 cubes; about 0.25 seconds left": {Workers: 4, Refuted: 0.999999, Cubes: 7, Left: 1},
		"50.00% of the search space refuted, in 1 cubes; about 42 minutes left":   {Workers: 2, Refuted: 0.5, Cubes: 1, Left: 5000},
		"0.00% of the search space refuted, in 1 cubes":                           {Workers: 1, Refuted: 1e-12, Cubes: 1, Left: 1e12},
		"2.00% of the search space refuted, in 1 cubes; about 3.2e+04 years left": {Workers: 1, Refuted: 0.02, Cubes: 1, Left: 1e12},
	} {
		if got := comments.CubeProgress(p); got != "cubes: "+want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
