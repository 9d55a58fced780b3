// Package counters shows that a refactoring changes no search. It runs a build of psat with --deterministic, and
// records or compares all that --stats counts. "make record-counters" and "make compare-counters" run it.
package counters

import (
	"crypto/sha256"
	"encoding/json"
	"flag"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/gen"
	"github.com/psat-solver/psat/internal/testkit"
)

var (
	program = flag.String("psat", "", "the build to run")
	folder  = flag.String("counters", "", "the folder of the recorded counters")
	record  = flag.Bool("record", false, "record the counters, and compare nothing")
)

// formulas between them make every technique fire.
func formulas() map[string]*cnf.Formula {
	random := testkit.Rand(1)
	return map[string]*cnf.Formula{
		"random-3":        gen.Random(random, 260, 1110, 3),
		"random-5":        gen.Random(random, 80, 1700, 5),
		"random-large":    gen.Random(random, 5000, 20_000, 3),
		"miter":           gen.Miter(random, 200, 3000, false),
		"rewritten-miter": gen.Miter(random, 200, 8000, true),
		"multiplier-9":    gen.Commutativity(9),
		"multiplier-24":   gen.Commutativity(24),
		"shuffled":        gen.Shuffled(random, gen.Commutativity(14), 3),
		"sparse":          gen.Shuffled(random, gen.Commutativity(12), 10_000),
		"pigeons":         gen.Pigeonhole(12, 11),
		"counted-pigeons": gen.Lodging(12, 11, gen.Sequential),
		"clique":          gen.CliqueColouring(10, 7, 6),
		"dominoes":        gen.Dominoes(12, true),
		"teams":           gen.Teams(13, 3),
		"queens":          gen.Queens(60),
		"tseitin":         gen.Parities(random, 300, 4, 2, true),
		"masked-xors":     gen.Masked(random, gen.Parities(random, 300, 4, 4, false)),
		"vdw":             gen.VanDerWaerden(3, 11, 114),
		"palindromic":     gen.Palindromic(3, 18, 313),
		"gates":           gen.Structured(random, 300, 5000),
	}
}

// runs returns the flags of each run on a formula.
func runs(formula string) []string {
	all := []string{"-j 1", "-j 2", "-j 8", "-j 1 --proof proof", "-j 2 --proof proof", "-j 8 --proof proof"}
	if slices.Contains([]string{"shuffled", "pigeons", "vdw", "random-large"}, formula) {
		all = append(all, "--workers cnc,cnc", "--workers bcd,walk --bcd-again", "-j 2 --assume 3,-6", "-j 2 --journal work",
			"-j 2 --proof proof --lrat", "-j 2 --with block")
	}
	return all
}

func TestCounters(t *testing.T) {
	if *program == "" {
		t.Skip("make record-counters and make compare-counters run this")
	}
	for name, f := range formulas() {
		text := testkit.DIMACS(t, f)
		for _, flags := range runs(name) {
			t.Run(name+" "+flags, func(t *testing.T) {
				t.Parallel()
				compare(t, filepath.Join(*folder, name+strings.ReplaceAll(" "+flags, " ", "_")), countersOf(t, text, flags))
			})
		}
	}
}

func compare(t *testing.T, path string, lines []string) {
	if *record {
		if err := os.WriteFile(path, []byte(strings.Join(lines, "\n")), 0o666); err != nil {
			t.Fatal(err)
		}
		return
	}
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatalf("run make record-counters before the change: %v", err)
	}
	recorded := strings.Split(string(text), "\n")
	for i, line := range lines {
		if i >= len(recorded) || line != recorded[i] {
			t.Fatalf("now %s\nwas %s", line, recorded[min(i, len(recorded)-1)])
		}
	}
	if len(recorded) > len(lines) {
		t.Fatalf("%s is gone", recorded[len(lines)])
	}
}

// countersOf returns a line for each counter, and for the digest of the model. One worker's proof repeats too.
func countersOf(t *testing.T, formula, flags string) []string {
	ticks := map[byte]string{'1': "40000000", '8': "8000000"}[flags[3]]
	if ticks == "" {
		ticks = "20000000"
	}
	command := exec.Command(*program, append(strings.Fields(flags), "--deterministic", "-q", "--stats", "stats", "--ticks", ticks)...)
	command.Dir = t.TempDir()
	command.Stdin = strings.NewReader(formula)
	answer, _ := command.Output()
	text, err := os.ReadFile(filepath.Join(command.Dir, "stats"))
	if err != nil {
		t.Fatalf("exit status %d: %v", command.ProcessState.ExitCode(), err)
	}
	lines := flatten("", text)
	lines = append(lines, fmt.Sprintf("answer %x", sha256.Sum256(answer)))
	if steps, err := os.ReadFile(filepath.Join(command.Dir, "proof")); err == nil && flags[3] == '1' {
		lines = append(lines, fmt.Sprintf("proof %x", sha256.Sum256(steps)))
	}
	return lines
}

// flatten lists the numbers and strings in a JSON value, without those that depend on the machine.
func flatten(path string, value json.RawMessage) (lines []string) {
	var object map[string]json.RawMessage
	var array []json.RawMessage
	switch {
	case strings.HasSuffix(path, "seconds") || strings.HasSuffix(path, "bytes"):
	case json.Unmarshal(value, &object) == nil:
		for _, key := range slices.Sorted(maps.Keys(object)) {
			lines = append(lines, flatten(path+"."+key, object[key])...)
		}
	case json.Unmarshal(value, &array) == nil:
		for i, element := range array {
			lines = append(lines, flatten(fmt.Sprintf("%s[%d]", path, i), element)...)
		}
	default:
		lines = []string{path + " " + string(value)}
	}
	return lines
}
