package main

import (
	"bytes"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/gen"
	"github.com/psat-solver/psat/internal/testkit"
)

// TestMain puts this test binary on PATH as psat, so tests run the real command, and as mock.
func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"psat": main, "mock": mock})
}

// endless is a formula that no test would see the end of.
func endless() *cnf.Formula { return gen.Random(testkit.Rand(0), 240, 6000, 5) }

func TestScripts(t *testing.T) {
	formulas := map[string]*cnf.Formula{"sat.cnf": gen.Queens(6), "unsat.cnf": gen.Pigeonhole(5, 4), "endless.cnf": endless(), "pigeons.cnf": gen.Pigeonhole(16, 15)}
	testscript.Run(t, testscript.Params{
		Dir: "testdata",
		Setup: func(env *testscript.Env) error {
			env.Setenv("GORACE", noExitPause)
			var err error
			for name, f := range formulas {
				err = errors.Join(err, os.WriteFile(filepath.Join(env.WorkDir, name), []byte(testkit.DIMACS(t, f)), 0o666))
			}
			return err
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			// exits CODE ARGS... runs psat and expects that exit status.
			"exits": func(ts *testscript.TestScript, _ bool, args []string) {
				if got := exitCodeOf(ts.Exec("psat", args[1:]...)); strconv.Itoa(int(got)) != args[0] {
					ts.Fatalf("exit status %d, want %s", got, args[0])
				}
			},
		},
	})
}

// noExitPause stops the race detector from sleeping a second at each exit.
const noExitPause = "atexit_sleep_ms=0"

func exitCodeOf(err error) exitCode {
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		return exitCode(exit.ExitCode())
	} else if err != nil {
		return -1
	}
	return 0
}

// A process is a run of psat, whose streams a test may redirect before it starts.
type process struct {
	*exec.Cmd
	stdout, stderr bytes.Buffer
}

func psat(t testing.TB, args ...string) *process {
	p := &process{Cmd: exec.CommandContext(t.Context(), "psat", args...)}
	p.Env = append(os.Environ(), "PSAT_THREADS=", "PSAT_OPTIONS=", "GORACE="+noExitPause)
	p.Stdout, p.Stderr = &p.stdout, &p.stderr
	return p
}

func (p *process) run() exitCode { return exitCodeOf(p.Run()) }

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func open(t *testing.T, path string) *os.File {
	t.Helper()
	file, err := os.Open(path)
	must(t, err)
	t.Cleanup(func() { _ = file.Close() })
	return file
}

func fileOf(t testing.TB, f *cnf.Formula) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "formula.cnf")
	must(t, os.WriteFile(path, []byte(testkit.DIMACS(t, f)), 0o666))
	return path
}

var outputContract = regexp.MustCompile(
	`\A(?:c [ -~]*\n)*s (SATISFIABLE|UNSATISFIABLE|UNKNOWN)\n((?:v(?: -?\d+)+\n)*)(?:c [ -~]*\n)*\z`)

// checkOutput holds standard output to the contract, and a model to the formula.
func checkOutput(t *testing.T, stdout string, code exitCode, f *cnf.Formula) {
	t.Helper()
	parts := outputContract.FindStringSubmatch(stdout)
	want := map[exitCode]string{0: "UNKNOWN", 10: "SATISFIABLE", 20: "UNSATISFIABLE"}[code]
	if parts == nil || parts[1] != want || (parts[2] != "") != (code == exitSatisfiable) {
		t.Fatalf("exit status %d with the output:\n%s", code, stdout)
	}
	if code != exitSatisfiable {
		return
	}
	var numbers []string
	for line := range strings.Lines(parts[2]) {
		if len(line) > 78+len("\n") {
			t.Fatalf("too long: %s", line)
		}
		numbers = append(numbers, strings.Fields(line)[1:]...)
	}
	if len(numbers) != f.Vars()+1 || numbers[f.Vars()] != "0" {
		t.Fatalf("want %d variables and a 0, got %v", f.Vars(), numbers)
	}
	var model cnf.Model
	for i, number := range numbers[:f.Vars()] {
		if strings.TrimPrefix(number, "-") != strconv.Itoa(i+1) {
			t.Fatalf("%s stands in place %d", number, i+1)
		}
		model.Set(cnf.Var(i).Lit(number[0] != '-'))
	}
	must(t, model.Check(f, nil))
}

func TestOutputContract(t *testing.T) {
	declared := gen.Of([]int{4})
	declared.Declare(1234)
	for _, f := range []*cnf.Formula{gen.Of(), gen.Queens(12), declared, gen.Of([]int{100_000, 3}, []int{-3})} {
		p := psat(t, fileOf(t, f))
		if code := p.run(); code != exitSatisfiable || p.stderr.Len() > 0 {
			t.Fatalf("exit status %d: %s", code, &p.stderr)
		}
		checkOutput(t, p.stdout.String(), exitSatisfiable, f)
	}
}

func TestStatisticsKeepToKissatsColumns(t *testing.T) {
	p := psat(t, fileOf(t, gen.Pigeonhole(5, 4)))
	code := p.run()
	checkOutput(t, p.stdout.String(), code, nil)
	for _, line := range []string{
		`c conflicts: [ \d]{31}\d [ \d]{16}\.\d\d per second`,
		`c decisions: [ \d]{31}\d [ \d]{16}\.\d\d per conflict`,
		`c maximum-resident-set-size: [ \d]{15}\d bytes [ \d]{9}\d MB`,
		`c process-time: [ \d]{46}\.\d\d seconds`,
	} {
		if !regexp.MustCompile(`(?m)^` + line + `$`).Match(p.stdout.Bytes()) {
			t.Errorf("no line matches %s in:\n%s", line, &p.stdout)
		}
	}
}

func TestEnumeratingVariesOnlyUnusedVariablesIfThoseAreCountless(t *testing.T) {
	f := gen.Of([]int{1}, []int{-2}, []int{3, 4})
	f.Declare(70_000)
	p := psat(t, "enumerate", "-q", "--limit", "5", "--assume", "-3,5", fileOf(t, f))
	code := p.run()
	models := strings.SplitAfter(strings.TrimPrefix(p.stdout.String(), "s SATISFIABLE\n"), " 0\n")
	if code != exitSatisfiable || len(slices.Compact(slices.Sorted(slices.Values(models)))) != 6 || models[5] != "n 5+\n" {
		t.Fatalf("exit status %d, with %d models: %s", code, len(models)-1, &p.stderr)
	}
	f.Add(cnf.Clause(-3)...)
	f.Add(cnf.Clause(5)...)
	for _, model := range models[:5] {
		checkOutput(t, "s SATISFIABLE\n"+model, code, f)
	}
}
