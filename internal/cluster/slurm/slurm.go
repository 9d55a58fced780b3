// Package slurm runs shards as a Slurm job array. It schedules nothing: it writes scripts, and calls sbatch.
package slurm

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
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
	// ShardFlags and CollectFlags are for psat, and SlurmFlags for sbatch.
	ShardFlags, CollectFlags, SlurmFlags []string
}

// A script is a file for sbatch.
type script struct{ Path, Text string }

// No directive holds a name from outside: sbatch has its own rules for quoting.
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

// Path returns that of a file in the folder.
func (p Plan) Path(file string) string { return filepath.Join(p.Folder, file) }

// scripts returns that of the array, and that of the collection.
func (p Plan) scripts() []script {
	psat := func(command string, flags []string) string {
		return Command(append([]string{p.Program, command, p.Path(CubesFile), "--journal", p.Folder}, flags...)...)
	}
	return []script{
		{p.Path(shardsFile), fmt.Sprintf(shardsScript, p.Shards, psat("conquer", p.ShardFlags))},
		{p.Path(collectFile), fmt.Sprintf(collectScript, psat("collect", p.CollectFlags), Command(p.Path(answerFile)))},
	}
}

// CheckFlags refuses those that would change which tasks run, or what they run.
func (p Plan) CheckFlags() error {
	for _, flag := range p.SlurmFlags {
		if regexp.MustCompile(`^(-a|--arr|--wr|--$)`).MatchString(flag) {
			return fmt.Errorf("%+q cannot go to sbatch: psat sets the array and its script", flag)
		}
	}
	return nil
}

// sbatch puts the user's flags after the folder and the log, which they may change, and before all else.
func (p Plan) sbatch(log string, rest ...string) []string {
	return slices.Concat([]string{"sbatch", "--parsable", "--chdir=" + p.Folder, "--output=" + p.logPattern(log)}, p.SlurmFlags, rest)
}

// logPattern keeps the folder's name text, though Slurm reads a log's whole path as a pattern. A backslash anywhere
// turns all replacing off, so the tasks then share one log.
func (p Plan) logPattern(log string) string {
	if strings.Contains(p.Folder, `\`) {
		return strings.ReplaceAll(p.Folder, `\`, `\\`) + "/" + strings.Replace(log, "-%a", "s", 1)
	}
	return strings.ReplaceAll(p.Folder, "%", "%%") + "/" + log
}

// shardsCommand submits some of the shards.
func (p Plan) shardsCommand(indices []int) []string {
	return p.sbatch("shard-%a.log", "--array="+Ranges(indices), p.Path(shardsFile))
}

// collectCommand submits the collection, for when a job has ended in any way, unless that is empty.
func (p Plan) collectCommand(after jobID) []string {
	const log = "collect.log"
	if after == "" {
		return p.sbatch(log, p.Path(collectFile))
	}
	return p.sbatch(log, "--dependency=afterany:"+string(after), p.Path(collectFile))
}

// A jobID is Slurm's number for a job.
type jobID string

// submit runs one of the commands. What sbatch has to say goes to standard error.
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
