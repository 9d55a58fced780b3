package cluster

import (
	"context"
	"fmt"
	"io"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

// The files that a Plan has in its folder, besides journals and logs.
const (
	CubesFile  = "cubes.icnf"
	AnswerFile = "answer.txt"

	shardsFile, collectFile = "shards.sh", "collect.sh"
)

// ScriptMark begins each script.
const ScriptMark = "#!/bin/bash\n# Written by psat cluster, which writes it anew each time.\n"

// A Plan is a job array with a task for each shard, and a job that collects.
type Plan struct {
	// Program and Folder are absolute paths.
	Program, Folder string
	Shards          int
	// ShardFlags and CollectFlags are for psat, and SlurmFlags for sbatch.
	ShardFlags, CollectFlags, SlurmFlags []string
}

// A Script is a file for sbatch.
type Script struct{ Path, Text string }

// No directive holds a name from outside: sbatch has its own rules for quoting.
const shardsScript = ScriptMark + `#SBATCH --job-name=psat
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

const collectScript = ScriptMark + `#SBATCH --job-name=psat-collect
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

// Scripts returns that of the array, and that of the collection.
func (p Plan) Scripts() []Script {
	psat := func(command string, flags []string) string {
		return Command(append([]string{p.Program, command, p.Path(CubesFile), "--journal", p.Folder}, flags...)...)
	}
	return []Script{
		{p.Path(shardsFile), fmt.Sprintf(shardsScript, p.Shards, psat("conquer", p.ShardFlags))},
		{p.Path(collectFile), fmt.Sprintf(collectScript, psat("collect", p.CollectFlags), Command(p.Path(AnswerFile)))},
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

// logPattern keeps the folder's name text, though Slurm reads a log's whole path as a pattern. A
// backslash anywhere turns all replacing off, so the tasks then share one log.
func (p Plan) logPattern(log string) string {
	if strings.Contains(p.Folder, `\`) {
		return strings.ReplaceAll(p.Folder, `\`, `\\`) + "/" + strings.Replace(log, "-%a", "s", 1)
	}
	return strings.ReplaceAll(p.Folder, "%", "%%") + "/" + log
}

// ShardsCommand submits some of the shards.
func (p Plan) ShardsCommand(indices []int) []string {
	return p.sbatch("shard-%a.log", "--array="+Ranges(indices), p.Path(shardsFile))
}

// CollectCommand submits the collection, for when a job has ended in any way, unless that is empty.
func (p Plan) CollectCommand(after JobID) []string {
	const log = "collect.log"
	if after == "" {
		return p.sbatch(log, p.Path(collectFile))
	}
	return p.sbatch(log, "--dependency=afterany:"+string(after), p.Path(collectFile))
}

// A JobID is Slurm's number for a job.
type JobID string

// Submit runs one of the commands. What sbatch has to say goes to complaints.
func Submit(ctx context.Context, command []string, complaints io.Writer) (JobID, error) {
	process := exec.CommandContext(ctx, command[0], command[1:]...)
	process.Stderr = complaints
	printed, err := process.Output()
	if err != nil {
		return "", fmt.Errorf("%s failed: %w", Command(command...), err)
	}
	// A site's plugins may print more. The name of a cluster may follow the number.
	ids := regexp.MustCompile(`(?m)^(?:Submitted batch job )?(\d+)(?:;.*)?$`).FindAllSubmatch(printed, -1)
	if ids == nil {
		return "", fmt.Errorf("sbatch gave no job's number, but printed %+q", strings.TrimSpace(string(printed)))
	}
	return JobID(ids[len(ids)-1][1]), nil
}
