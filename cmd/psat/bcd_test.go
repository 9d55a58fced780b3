package main

import (
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/format/dimacs"
	"github.com/psat-solver/psat/internal/gen"
	"github.com/psat-solver/psat/internal/testkit"
)

// succeed runs psat in a folder, and expects the status 0.
func succeed(t *testing.T, folder string, args ...string) {
	t.Helper()
	p := psat(t, args...)
	p.Dir = folder
	if p.run() != 0 {
		t.Fatalf("psat %v: %s", args, &p.stderr)
	}
}

func TestWrittenSetsAreBlockedInOrder(t *testing.T) {
	t.Parallel()
	for seed, method := range []string{"default", "pure+blockable", "unit+eager", "gates+quick"} {
		f, folder := gen.Structured(testkit.Rand(seed), 15, 60), t.TempDir()
		f.Add(cnf.Clause(2, 1, 2)...)
		f.Add(cnf.Clause(3, 1, -1)...)
		f.Add(cnf.Clause(-4, 1+seed*1_000_000)...)
		succeed(t, folder, "bcd", "decompose", fileOf(t, f), "-o", "p", "--method", method)
		var parts []*cnf.Formula
		for _, name := range []string{"p.large.cnf", "p.rest.cnf"} {
			input, err := dimacs.Read(open(t, filepath.Join(folder, name)), name, dimacs.Options{Strict: true})
			part := input.Formula
			must(t, err)
			must(t, testkit.BlockedInOrder(part))
			parts = append(parts, part)
		}
		if !testkit.SameClauses(f, parts...) {
			t.Errorf("%s: the parts are not the input's clauses", method)
		}
	}
}

// This is the paper's round trip: extract, optimise, encode, solve.
func TestABCAgreesOnCircuits(t *testing.T) {
	t.Parallel()
	abc, answers := testkit.Program(t, "berkeley-abc", "abc"), map[bool]int{}
	formulas := []*cnf.Formula{gen.Of(), gen.Of([]int{1}, []int{-1}), gen.Of([]int{-2}), gen.Queens(5), gen.Pigeonhole(4, 3)}
	for seed := range 12 {
		random := testkit.Rand(seed)
		formulas = append(formulas, testkit.Pick(random, testkit.Formula(random, 20), gen.Structured(random, 8, 25)))
	}
	for i, f := range formulas {
		folder, satisfiable := t.TempDir(), testkit.Satisfiable(f)
		answers[satisfiable]++
		succeed(t, folder, "bcd", "circuit", fileOf(t, f), "-o", "c.aig", "--map", "m", "--method", []string{"default", "pure"}[i%2])
		command := exec.CommandContext(t.Context(), abc, "-c", "read c.aig; dsat; dc2; write small.aig")
		command.Dir = folder
		said, err := command.CombinedOutput()
		want := map[bool]string{true: "\nSATISFIABLE", false: "\nUNSATISFIABLE"}[satisfiable]
		if err != nil || !strings.Contains(string(said), want) {
			t.Fatalf("formula %d should be%s, but ABC says: %s %v", i, want, said, err)
		}

		succeed(t, folder, "bcd", "circuit", "--to-cnf", "small.aig", "-o", "small.cnf")
		solver, back := psat(t, filepath.Join(folder, "small.cnf")), psat(t, "extend", filepath.Join(folder, "m"))
		solver.run()
		back.Stdin = &solver.stdout
		code := back.run()
		checkOutput(t, back.stdout.String(), code, f)
		if (code == exitSatisfiable) != satisfiable {
			t.Errorf("formula %d: the round trip gives the status %d", i, code)
		}
	}
	if min(answers[true], answers[false]) < 4 {
		t.Errorf("too few of one answer: %v", answers)
	}
}
