// Package slurm runs shards as a Slurm job array. It schedules nothing: it prepares scripts, and calls sbatch.
package slurm

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/psat-solver/psat/internal/checkpoint"
	"github.com/psat-solver/psat/internal/output"
)

// The files that a Plan has in its folder, besides journals and logs.
const (
	CubesFile  = "cubes.icnf"
	answerFile = "answer.txt"

	shardsFile, collectFile = "shards.sh", "collect.sh"
)

// scriptMark begins each script.
const scriptMark = "#!/bin/bash\n# Written by psat cluster, which writes it anew each time.\n"

// A Plan is a job array with a task for each shard, and a job that collects.
type Plan struct {
	// Program and Folder are absolute paths. Name is the folder as the user gave it.
	Program, Folder, Name string
	Shards                int
	// Generation numbers the shards to submit. Resplit says that its folder has yet to be made.
	Generation int
	Resplit    bool
	// ShardFlags and CollectFlags are for psat, and SlurmFlags for sbatch.
	ShardFlags, CollectFlags, SlurmFlags []string
}

// A script is a file for sbatch.
type script struct{ Path, Text string }

// No #SBATCH directive contains a name from the user, since sbatch has its own rules for quoting.
const shardsScript = scriptMark + `#SBATCH --job-name=psat
#SBATCH --array=1-%[1]d
#SBATCH --open-mode=append
#SBATCH --requeue

%[2]s --shard "$SLURM_ARRAY_TASK_ID/%[1]d" --threads "${SLURM_CPUS_PER_TASK:-${SLURM_CPUS_ON_NODE:-1}}" &
solver=$!

# On SIGTERM psat saves its state. Slurm would kill it if this shell ended first.
stopped=
trap 'stopped=yes; kill -TERM "$solver" 2>/dev/null' TERM
wait "$solver"
status=$?
if [ -n "$stopped" ]; then
	trap '' TERM
	wait "$solver"
	status=$?
fi

# 10 stands for a model, which is no failure.
exit $((status == 10 ? 0 : status))
`

const collectScript = scriptMark + `#SBATCH --job-name=psat-collect
#SBATCH --open-mode=append

# The answer appears whole, and one that was given is not replaced by none.
answer=%[2]s
draft="$answer.$$"
%[1]s --threads "${SLURM_CPUS_PER_TASK:-${SLURM_CPUS_ON_NODE:-1}}" >"$draft"
status=$?
if [ "$status" = 10 ] || [ "$status" = 20 ]; then
	exec mv "$draft" "$answer"
fi
cat "$draft"
if [ "$status" = 0 ] && ! grep -Eqs '^s (UN)?SATISFIABLE' "$answer"; then
	mv "$draft" "$answer"
fi
rm -f "$draft"
exit 1
`

// Path returns the path of a file in the folder.
func (p Plan) Path(file string) string { return filepath.Join(p.Folder, file) }

// FolderOf returns the folder of a generation of shards.
func (p Plan) FolderOf(generation int) checkpoint.Folder {
	return checkpoint.Folder(p.Folder).Generation(generation)
}

// scripts returns the scripts of the job array and of the collecting job.
func (p Plan) scripts() []script {
	psat := func(command string, generation int, flags []string) string {
		folder := string(p.FolderOf(generation))
		return Command(append([]string{p.Program, command, filepath.Join(folder, CubesFile), "--journal", folder}, flags...)...)
	}
	return []script{
		{p.Path(shardsFile), fmt.Sprintf(shardsScript, p.Shards, psat("conquer", p.Generation, p.ShardFlags))},
		{p.Path(collectFile), fmt.Sprintf(collectScript, psat("collect", 1, p.CollectFlags), Command(p.Path(answerFile)))},
	}
}

// CheckFlags refuses Slurm flags that would change which tasks run, or what they run.
func (p Plan) CheckFlags() error {
	for _, flag := range p.SlurmFlags {
		if regexp.MustCompile(`^(-a|--arr|--wr|--$)`).MatchString(flag) {
			return fmt.Errorf("%+q cannot go to sbatch: psat sets the array and its script", flag)
		}
	}
	return nil
}

// sbatch returns a command line. The user's flags can override the folder and the log, but not the arguments in rest.
func (p Plan) sbatch(log string, rest ...string) []string {
	return slices.Concat([]string{"sbatch", "--parsable", "--chdir=" + p.Folder, "--output=" + p.logPattern(log)}, p.SlurmFlags, rest)
}

// logPattern escapes the folder's name, since Slurm reads a log's whole path as a pattern. A backslash anywhere turns
// all substitution off, so the tasks then share one log.
func (p Plan) logPattern(log string) string {
	if strings.Contains(p.Folder, `\`) {
		return strings.ReplaceAll(p.Folder, `\`, `\\`) + "/" + strings.Replace(log, "-%a", "s", 1)
	}
	return strings.ReplaceAll(p.Folder, "%", "%%") + "/" + log
}

// shardsCommand returns the command that submits some of the shards.
func (p Plan) shardsCommand(indices []int) []string {
	return p.sbatch("shard-%a.log", "--array="+Ranges(indices), p.Path(shardsFile))
}

// collectCommand returns the command that submits the collecting job, which waits for the job after to end, if any.
func (p Plan) collectCommand(after jobID) []string {
	const log = "collect.log"
	if after == "" {
		return p.sbatch(log, p.Path(collectFile))
	}
	return p.sbatch(log, "--dependency=afterany:"+string(after), p.Path(collectFile))
}

// A jobID is Slurm's number for a job.
type jobID string

// submit runs an sbatch command. The messages of sbatch go to standard error.
func submit(ctx context.Context, command []string) (jobID, error) {
	process := exec.CommandContext(ctx, command[0], command[1:]...)
	process.Stderr = os.Stderr
	printed, err := process.Output()
	if err != nil {
		return "", fmt.Errorf("%s failed: %w", Command(command...), err)
	}
	// A site's plugins may print more. The name of a cluster may follow the number.
	ids := regexp.MustCompile(`(?m)^(?:Submitted batch job )?(\d+)(?:;.*)?$`).FindAllSubmatch(printed, -1)
	if ids == nil {
		return "", fmt.Errorf("sbatch gave no job's number, but printed %+q", strings.TrimSpace(string(printed)))
	}
	return jobID(ids[len(ids)-1][1]), nil
}

// Describe returns the scripts, and the commands that would submit them.
func (p Plan) Describe(idle []int) (text string) {
	for _, script := range p.scripts() {
		text += "==> " + Command(script.Path) + " <==\n" + script.Text + "\n"
	}
	text += "==> commands <==\n"
	if p.Resplit {
		text += "# First the cubes that are left are split anew, into " + Command(string(p.FolderOf(p.Generation))) + "\n"
	}
	var array jobID
	if idle != nil {
		text += Command(p.shardsCommand(idle)...) + "\n"
		array = "ARRAY_JOB_ID"
	}
	return text + Command(p.collectCommand(array)...) + "\n"
}

// Prepare makes the folder, and checks that the jobs would overwrite nothing there or at the path of the proof. It
// returns the scripts for the caller to write, and whether an earlier command has left its cubes.
func (p Plan) Prepare(ctx context.Context, guard output.Guard, proofPath string) (scripts []output.Content, hasCubes bool, err error) {
	if err := os.MkdirAll(p.Folder, 0o777); err != nil {
		return nil, false, err
	}
	for _, script := range p.scripts() {
		if _, err := os.Lstat(script.Path); err == nil && !output.Mark(scriptMark).Opens(script.Path) {
			return nil, false, fmt.Errorf("%s is not psat's, and will not be overwritten", script.Path)
		}
		scripts = append(scripts, output.Of(script.Path, func(w io.Writer) error {
			_, err := io.WriteString(w, script.Text)
			return err
		}))
	}
	cubes, answer := p.Path(CubesFile), p.Path(answerFile)
	_, noCubes := os.Stat(cubes)
	if _, err := os.Lstat(answer); err == nil && noCubes != nil {
		return nil, false, fmt.Errorf("%s is not this formula's answer, and will not be overwritten", answer)
	}
	err = guard.Check(output.File{What: "the answer", Path: answer}, output.File{What: "the cubes", Path: cubes, Replaceable: true},
		output.File{What: "the proof", Path: proofPath})
	if err != nil || !errors.Is(noCubes, fs.ErrNotExist) {
		return scripts, true, err
	}
	other, err := checkpoint.Folder(p.Name).Peek(ctx)
	if other != nil {
		err = fmt.Errorf("%s holds journals, but not their %s; name another folder with --journal", p.Name, CubesFile)
	}
	return scripts, false, err
}

// Submit submits the idle shards, and then the job that collects their results. It reports each action to tell.
func (p Plan) Submit(ctx context.Context, idle []int, tell func(string)) (err error) {
	var array jobID
	if idle != nil {
		array, err = submit(ctx, p.shardsCommand(idle))
		if err != nil {
			return err
		}
		tell(fmt.Sprintf("submitted job %s, for the shards %s of %d", array, Ranges(idle), p.Shards))
	}
	collector, err := submit(ctx, p.collectCommand(array))
	if err != nil {
		return fmt.Errorf("no job will collect the shards, so run psat collect after them: %w", err)
	}
	tell(fmt.Sprintf("submitted job %s, which writes the answer to %s", collector, Command(p.Path(answerFile))))
	tell("for progress, run: " + Command("psat", "status", p.Folder))
	return nil
}
