//go:build unix

package main

import (
	"flag"
	"io"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/psat-solver/psat/internal/checkpoint"
	"github.com/psat-solver/psat/internal/cluster"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/gen"
	"github.com/psat-solver/psat/internal/sys/claim"
	"github.com/psat-solver/psat/internal/testkit"
)

var kills = flag.Int("kills", 12, "how many runs TestKilledRunsResume kills")

// succeeds runs psat, and expects an exit status.
func succeeds(t *testing.T, want exitCode, args ...string) *process {
	t.Helper()
	p := psat(t, args...)
	if code := p.run(); code != want {
		t.Fatalf("psat %q: exit status %d, want %d:\n%s%s", args, code, want, &p.stdout, &p.stderr)
	}
	return p
}

func survey(t *testing.T, folder string) cluster.Survey {
	t.Helper()
	s, err := cluster.SurveyOf(t.Context(), checkpoint.Folder(folder), claim.Held)
	must(t, err)
	return s
}

// saved is the time that a whole run has in its journal.
func saved(t *testing.T, folder string) time.Duration {
	if whole := survey(t, folder).Whole; whole != nil {
		return time.Duration(whole.Elapsed * float64(time.Second))
	}
	return 0
}

func TestKilledRunsResume(t *testing.T) {
	t.Parallel()
	random := testkit.Rand(0)
	// These are van der Waerden numbers w(2;3,k).
	k, number := 10, 97
	if testing.Short() {
		k, number = 9, 77
	}
	// Each loss is the time from the last sync to the kill, less the interval.
	var losses []time.Duration
	for trial := 0; len(losses) < *kills; trial++ {
		f, want := gen.VanDerWaerden(3, k, number), exitUnsatisfiable
		if trial%3 == 1 {
			f, want = gen.VanDerWaerden(3, k, number-1), exitSatisfiable
		}
		folder := filepath.Join(t.TempDir(), "work")
		args := slices.Concat([]string{fileOf(t, f), "--journal", folder}, [][]string{{"--certify"}, nil}[trial%2])
		for patience := 100 * time.Millisecond; ; patience += patience / 2 {
			before := saved(t, folder)
			p := psat(t, append(args, testkit.Pick(random, "-j1", "-j3", "--no-cube", "--workers=cnc,cnc"))...)
			rest, _ := startUntil(t, p, "c read")
			began, delay := time.Now(), time.Duration(random.Int64N(int64(patience)))
			killer := time.AfterFunc(delay, func() { _ = p.Process.Kill() })
			_, err := io.Copy(&p.stdout, rest)
			must(t, err)
			code, lasted := exitCodeOf(p.Wait()), time.Since(began)
			killer.Stop()
			if code >= 0 {
				checkOutput(t, p.stdout.String(), code, f)
				if code != want {
					t.Fatalf("trial %d: exit status %d: %s", trial, code, &p.stderr)
				}
				break
			}
			gained := saved(t, folder) - before
			if gained < 0 {
				t.Fatalf("trial %d: the journal has lost %v", trial, -gained)
			}
			if whole := survey(t, folder).Whole; whole == nil || whole.Stage == cluster.Stopped {
				losses = append(losses, min(delay, lasted)-gained-checkpoint.Interval(gained))
			}
		}
	}
	slices.Sort(losses)
	t.Logf("%d kills; the loss beyond the interval has a median of %v, and is at most %v", len(losses), losses[len(losses)/2], losses[len(losses)-1])
}

// awaits polls until a condition holds. The test's own time limit ends a wait in vain.
func awaits(condition func() bool) {
	for !condition() {
		time.Sleep(20 * time.Millisecond)
	}
}

func writeFile(t *testing.T, path, text string) string {
	t.Helper()
	must(t, os.WriteFile(path, []byte(text), 0o666))
	return path
}

func TestOneWriterAtATimeAndSIGTERMSaves(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	cubes := writeFile(t, filepath.Join(folder, "cubes"), "a 1 0\na -1 0\n")
	args := []string{"conquer", fileOf(t, endless()), "--cubes", cubes, "--shard", "1/2", "--journal", folder, "-j1"}
	first := psat(t, args...)
	must(t, first.Start())
	awaits(func() bool { s := survey(t, folder); return s.Shards != nil && s.Shards[0].Elapsed > 0 })
	if second := succeeds(t, exitError, args...); !strings.Contains(second.stderr.String(), "another psat is writing it") {
		t.Error(&second.stderr)
	}
	// With a lock file of its own, a writer is as one on another machine with local locks.
	must(t, os.Remove(filepath.Join(folder, "shard-1-of-2.lock")))
	if third := succeeds(t, exitError, args...); !strings.Contains(third.stderr.String(), "another psat is writing it, as process") {
		t.Error(&third.stderr)
	}
	before := survey(t, folder).Shards[0]
	must(t, first.Process.Signal(syscall.SIGTERM))
	must(t, first.Wait())
	if after := survey(t, folder).Shards[0]; before.Stage != cluster.Running || after.Stage != cluster.Stopped || after.Elapsed <= before.Elapsed {
		t.Errorf("the shard stood at %+v, and then at %+v", before, after)
	}
}

// guarded is endless with the first new variable false, and easy with it true.
func guarded() (f *cnf.Formula, guard cnf.Lit) {
	hard := endless()
	f, guard = new(cnf.Formula), cnf.Var(hard.Vars()).Pos()
	for clause := range hard.Clauses() {
		f.Add(append(slices.Clone(clause), guard)...)
	}
	return f, guard
}

func TestAModelStopsARunningShard(t *testing.T) {
	t.Parallel()
	f, guard := guarded()
	folder := t.TempDir()
	cubes := writeFile(t, filepath.Join(folder, "cubes"), "a "+guard.Not().String()+" 0\na "+guard.String()+" 0\n")
	args := []string{"conquer", fileOf(t, f), "--cubes", cubes, "--journal", folder, "-j1", "--shard"}
	stuck := psat(t, append(args, "1/2")...)
	must(t, stuck.Start())
	awaits(func() bool { s := survey(t, folder); return s.Shards != nil && s.Shards[0].Elapsed > 0 })
	succeeds(t, exitSatisfiable, append(args, "2/2")...)
	must(t, stuck.Wait())
	if !strings.Contains(stuck.stderr.String(), "shard 2/2 has found a model") {
		t.Error(&stuck.stderr)
	}
}

func TestTheManualsLineForGNUParallel(t *testing.T) {
	t.Parallel()
	testkit.Program(t, "parallel")
	manual, err := os.ReadFile(filepath.Join(testkit.Root(), "docs", "clusters.md"))
	must(t, err)
	_, line, found := strings.Cut(string(manual), "\nparallel ")
	line, _, _ = strings.Cut(line, "\n")
	if !found {
		t.Fatal("the manual has no such line")
	}
	folder := t.TempDir()
	cubes := filepath.Join(folder, "cubes.icnf")
	succeeds(t, 0, "cube", fileOf(t, gen.VanDerWaerden(3, 8, 58)), "-o", cubes, "--cutoff", "depth=4")
	shell := exec.CommandContext(t.Context(), "bash", "-c", "parallel "+strings.ReplaceAll(line, "64", "6"))
	shell.Dir, shell.Env = folder, slices.Concat(psat(t).Env, []string{"PARALLEL_HOME=" + folder})
	if output, err := shell.CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, output)
	}
	succeeds(t, exitUnsatisfiable, "collect", cubes, "--journal", filepath.Join(folder, "shards"))
}

func TestSchedulersSignalsSaveTheJournal(t *testing.T) {
	t.Parallel()
	input := fileOf(t, endless())
	for _, sent := range []syscall.Signal{syscall.SIGXCPU, syscall.SIGHUP, syscall.SIGUSR1, syscall.SIGUSR2, syscall.SIGALRM} {
		if signal.Ignored(sent) {
			continue
		}
		folder := t.TempDir()
		signalAt(t, psat(t, input, "--journal", folder, "-j1", "-v"), "c threads", sent)
		if saved(t, folder) == 0 {
			t.Errorf("%v has saved nothing", sent)
		}
	}
}

func TestUnderNohupAHangUpStopsNothing(t *testing.T) {
	t.Parallel()
	p := psat(t, fileOf(t, endless()), "-j1")
	underShell(t, p, "trap '' HUP")
	startUntil(t, p, "c read")
	must(t, p.Process.Signal(syscall.SIGHUP))
	must(t, p.Process.Signal(syscall.SIGTERM))
	must(t, p.Wait())
	if !strings.Contains(p.stderr.String(), syscall.SIGTERM.String()) {
		t.Error(&p.stderr)
	}
}
