//go:build unix

package main

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/ulikunitz/xz"

	"github.com/psat-solver/psat/internal/gen"
	"github.com/psat-solver/psat/internal/testkit"
)

// TestTheReadmesCommandsWork runs those that begin with psat. .ci/installs runs the others, and the tests of Slurm a
// real sbatch.
func TestTheReadmesCommandsWork(t *testing.T) {
	t.Parallel()
	readme, err := os.ReadFile(filepath.Join(testkit.Root(), "README.md"))
	must(t, err)
	folder, formula := t.TempDir(), testkit.DIMACS(t, gen.VanDerWaerden(3, 6, 32))
	var packed bytes.Buffer
	w, err := xz.NewWriter(&packed)
	must(t, err)
	_, err = w.Write([]byte(formula))
	must(t, err)
	must(t, w.Close())
	for name, text := range map[string]string{
		"formula.cnf": formula, "formula.cnf.xz": packed.String(), "problem.opb": "min: 2 x1 ;\n", "sbatch": "#!/bin/sh\necho 7\n",
		"design.aig": "aig 1 1 0 1 0\n0\n", "optimised.aig": "aig 1 1 0 1 0\n0\n",
	} {
		must(t, os.WriteFile(filepath.Join(folder, name), []byte(text), 0o777))
	}
	lines := regexp.MustCompile(`(?m)^psat .* # .*$`).FindAllString(string(readme), -1)
	if len(lines) < 5 {
		t.Fatalf("found only %q", lines)
	}
	for _, line := range lines {
		shell := exec.CommandContext(t.Context(), "sh", "-c", `PATH="$PWD:$PATH"; `+line)
		shell.Dir, shell.Env = folder, psat(t).Env
		if printed, err := shell.CombinedOutput(); !slices.Contains([]exitCode{exitUnknown, exitUnsatisfiable, exitOptimum}, exitCodeOf(err)) || len(printed) == 0 {
			t.Errorf("%s: %v\n%s", line, err, printed)
		}
	}
}

func TestTheCLibraryHasTheSameRelease(t *testing.T) {
	header, err := os.ReadFile(filepath.Join(testkit.Root(), "cmd", "libpsat", "bridge.h"))
	must(t, err)
	if !strings.Contains(string(header), `PSAT_RELEASE "`+release+`"`) {
		t.Errorf("it is not %s", release)
	}
}
