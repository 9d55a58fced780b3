//go:build unix

package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/psat-solver/psat/internal/aig"
	"github.com/psat-solver/psat/internal/format/aiger"
	"github.com/psat-solver/psat/internal/testkit"
)

// TestYosysReplaysAWitness runs the commands of the manual.
func TestYosysReplaysAWitness(t *testing.T) {
	t.Parallel()
	testkit.Program(t, "yosys")
	manual, err := os.ReadFile(filepath.Join(testkit.Root(), "docs", "circuits.md"))
	must(t, err)
	script := regexp.MustCompile("(?s)```sh\n(read=.*?)```").FindSubmatch(manual)[1]
	folder := t.TempDir()
	must(t, os.CopyFS(filepath.Join(folder, "examples"), os.DirFS(filepath.Join(testkit.Root(), "examples"))))
	replay := func(script string) string {
		shell := exec.CommandContext(t.Context(), "sh", "-c", script)
		shell.Dir, shell.Env = folder, psat(t).Env
		printed, err := shell.CombinedOutput()
		if err != nil {
			t.Fatalf("%v\n%s", err, printed)
		}
		return string(printed)
	}
	failed, brokenAssumption := regexp.MustCompile(`Assert .* failed`), regexp.MustCompile(`Assumption .* failed`)
	if printed := replay(string(script)); !strings.Contains(printed, "s UNSAFE at step 4") || !failed.MatchString(printed) || brokenAssumption.MatchString(printed) {
		t.Errorf("it printed:\n%s", printed)
	}
	// Without its last step, the witness shows nothing.
	shortened := strings.Replace(string(script), "--witness lock.aiw", "--witness long.aiw; sed 8d long.aiw >lock.aiw", 1)
	if printed := replay(shortened); failed.MatchString(printed) {
		t.Errorf("a shorter witness fails too:\n%s", printed)
	}
}

func TestBMCAgreesWithABC(t *testing.T) {
	t.Parallel()
	abc := testkit.Program(t, "berkeley-abc", "abc")
	const depth = 15
	counterexamples := 0
	for seed := range 40 {
		c := testkit.Circuit(testkit.Rand(seed), 4, 8)
		// ABC takes every output as a property, and every latch as starting at a constant.
		c.Outputs, c.Bad = nil, []aig.Lit{c.Any(c.Properties())}
		for i := range c.Latches {
			c.Latches[i].Reset %= aig.Unknown
		}
		path := filepath.Join(t.TempDir(), "c.aig")
		file, err := os.Create(path)
		must(t, err)
		must(t, aiger.Write(file, c, aiger.Binary))
		must(t, file.Close())
		theirs, err := exec.CommandContext(t.Context(), abc, "-c", fmt.Sprintf("read %s; fold; bmc3 -F %d", path, depth+1)).CombinedOutput()
		must(t, err)
		want := fmt.Sprintf("s SAFE through step %d\n", depth)
		if frame := regexp.MustCompile(`asserted in frame (\d+)`).FindSubmatch(theirs); frame != nil {
			want = fmt.Sprintf("s UNSAFE at step %s\n", frame[1])
			counterexamples++
		} else if !regexp.MustCompile(`No output asserted|Explored all reachable states`).Match(theirs) {
			// Its simplification has left no latch, and it refuses such a circuit.
			continue
		}
		p := psat(t, "bmc", path, "--quiet", "--depth", fmt.Sprint(depth))
		if p.run(); !strings.HasPrefix(p.stdout.String(), want) {
			t.Errorf("seed %d: psat printed %q, and ABC %q", seed, &p.stdout, theirs)
		}
	}
	if counterexamples < 5 {
		t.Errorf("only %d circuits had a counterexample", counterexamples)
	}
}
