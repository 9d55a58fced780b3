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

	"github.com/psat-solver/psat/internal/cluster/slurm"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/gen"
	"github.com/psat-solver/psat/internal/output"
	"github.com/psat-solver/psat/internal/testkit"
)

// A submission is a formula on the Slurm that make slurm-test starts.
type submission struct {
	*testing.T
	input, folder string
}

// newSubmission has a folder whose name a shell or sbatch might take for more than text.
func newSubmission(t *testing.T, f *cnf.Formula) submission {
	if os.Getenv("PSAT_SLURM") == "" {
		t.Skip("this check needs a Slurm of its own, which make slurm-test starts")
	}
	t.Cleanup(func() { _ = exec.Command("scancel", "--user=root").Run() })
	return submission{t, fileOf(t, f), filepath.Join(t.TempDir(), "it's $(touch x) 100%a \"é\"\n#SBATCH --hold")}
}

func (s submission) slurm(args ...string) string {
	s.Helper()
	output, err := exec.CommandContext(s.Context(), args[0], args[1:]...).CombinedOutput()
	if err != nil {
		s.Fatalf("%q: %v: %s", args, err, output)
	}
	return string(output)
}

// submit returns the array's job, and the shards in it.
func (s submission) submit(flags ...string) (job, shards string) {
	s.Helper()
	p := succeeds(s.T, 0, append([]string{"cluster", s.input, "--journal", s.folder}, flags...)...)
	parts := regexp.MustCompile(`submitted job (\d+), for the shards (\S+)`).FindStringSubmatch(p.stdout.String())
	if parts == nil {
		s.Fatal(&p.stdout)
	}
	return parts[1], parts[2]
}

func (s submission) awaitWork(shard int) {
	awaits(func() bool {
		if s.slurm("squeue", "--noheader") == "" {
			s.Fatal("all jobs have ended")
		}
		shards := survey(s.T, s.folder).Shards
		return shards != nil && shards[shard-1].Elapsed > 0
	})
}

func (s submission) awaitAnswer() string {
	awaits(func() bool { return s.slurm("squeue", "--noheader") == "" })
	return s.read("answer.txt")
}

func (s submission) read(name string) string {
	s.Helper()
	text, err := os.ReadFile(filepath.Join(s.folder, name))
	must(s, err)
	return string(text)
}

func (s submission) expect(name string, marks ...string) {
	s.Helper()
	for _, mark := range marks {
		if text := s.read(name); !strings.Contains(text, mark) {
			s.Errorf("%s lacks %q:\n%s", name, mark, text)
		}
	}
}

func TestSlurmRefutesWithTheCubesOfACancelledTaskSplitAnew(t *testing.T) {
	s := newSubmission(t, gen.VanDerWaerden(3, 11, 114))
	proof := filepath.Join(t.TempDir(), "proof")
	flags := []string{"--shards", "3", "--proof", proof, "--", "--cpus-per-task", "2"}
	job, _ := s.submit(flags...)
	s.awaitWork(1)
	s.slurm("scancel", job+"_1")
	checkOutput(t, s.awaitAnswer(), exitUnknown, nil)
	s.expect("answer.txt", "shards stopped: 1 of 3")
	s.expect("shard-1.log", "stopped by a signal")
	if _, shards := s.submit(flags...); shards != "1-3" {
		t.Errorf("the shards %s were submitted again", shards)
	}
	checkOutput(t, s.awaitAnswer(), exitUnsatisfiable, nil)
	s.expect("shard-3.log", "shard 3/3 has refuted")
	if status := succeeds(t, 0, "status", s.folder).stdout.String(); !strings.Contains(status, "Generation 2") {
		t.Error(status)
	}
	if workers := survey(t, s.folder).Shards[1].Workers; workers != 2 {
		t.Errorf("a task with two processors had %d workers", workers)
	}
	succeeds(t, 0, "check", s.input, proof)
}

func TestSlurmFindsAModelWithATaskCancelledAndResubmitted(t *testing.T) {
	f, guard := guarded()
	s := newSubmission(t, f)
	// The first shard would never end, and the second has the models. It is held, so that it can be cancelled.
	must(t, os.Mkdir(s.folder, 0o777))
	_, clauses, _ := strings.Cut(testkit.DIMACS(t, f), "\n")
	writeFile(t, filepath.Join(s.folder, slurm.CubesFile), fmt.Sprintf("%sp inccnf\n%sa %v 0\na %v 0\n", output.Cubed, clauses, guard.Not(), guard))
	job, _ := s.submit("--shards", "2", "--", "--hold")
	s.slurm("scontrol", "release", job+"_1")
	s.awaitWork(1)
	s.slurm("scancel", job+"_2")
	s.slurm("scancel", "--name=psat-collect")

	// A requeued task goes on from its journal.
	s.slurm("scontrol", "requeue", job+"_1")
	awaits(func() bool { return s.slurm("squeue", "--noheader", "--states=PENDING", "--jobs="+job+"_1") != "" })
	s.slurm("scontrol", "update", "JobId="+job+"_1", "StartTime=now")
	awaits(func() bool { return strings.Contains(s.read("shard-1.log"), "journal: resuming") })

	if _, shards := s.submit("--shards", "2"); shards != "2" {
		t.Errorf("the shards %s were submitted again", shards)
	}
	checkOutput(t, s.awaitAnswer(), exitSatisfiable, f)
	s.expect("shard-1.log", "stopped by a signal", "shard 2/2 has found a model")
}

func TestSlurmLogsIntoAFolderWithABackslash(t *testing.T) {
	s := newSubmission(t, gen.VanDerWaerden(3, 8, 58))
	s.folder += `\n`
	s.submit("--shards", "2")
	checkOutput(t, s.awaitAnswer(), exitUnsatisfiable, nil)
	s.expect("shards.log", "shard 1/2 has refuted", "shard 2/2 has refuted")
}
