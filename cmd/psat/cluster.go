package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/psat-solver/psat/internal/checkpoint"
	"github.com/psat-solver/psat/internal/cluster"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/format/dimacs"
	"github.com/psat-solver/psat/internal/job"
)

const clusterDescription = `cluster splits FILE into cubes, and submits a Slurm job array with a task for each shard,
and a job that collects them. All files go into one folder, which every node must see.
The answer appears there, in answer.txt. Flags after -- go to sbatch.

The same command goes on from that folder: it submits only the shards that have neither
finished nor are running. psat status shows their progress.

Exit status: 0, or 1 for an error.`

// cubesPerShard is enough for the errors in their estimates to cancel out.
const cubesPerShard = 128

// A clusterRun is one use of the cluster command.
type clusterRun struct {
	cubeRun
	plan        cluster.Plan
	solverFlags string
	dryRun      bool
}

func newClusterCommand() *cobra.Command {
	var r clusterRun
	command := &cobra.Command{
		Use:                   "cluster FILE --shards N [flags] [-- SBATCH_FLAGS]",
		Short:                 "solve a formula on a Slurm cluster",
		Long:                  clusterDescription,
		Example:               "  psat cluster formula.cnf --shards 64 -- --cpus-per-task 8 --time 2-0",
		DisableFlagsInUseLine: true,
		RunE: func(command *cobra.Command, args []string) error {
			if dash := command.ArgsLenAtDash(); dash >= 0 {
				args, r.plan.SlurmFlags = args[:dash], args[dash:]
			}
			if len(args) != 1 || r.plan.Shards == 0 {
				return errors.New("expected psat cluster FILE --shards N, and then any flags for sbatch after --")
			}
			r.input = args[0]
			if !command.Flags().Changed("cutoff") {
				r.cutoff = job.Cutoff{Rule: job.CubeCount, Limit: cubesPerShard * r.plan.Shards}
			}
			ctx, end := r.begin(command.Context())
			defer end()
			return errors.Join(r.launch(ctx), r.out.flush())
		},
	}
	flags := command.Flags()
	flags.SortFlags = false
	flags.Func("shards", "deal the cubes to `N` tasks", func(text string) (err error) {
		r.plan.Shards, err = parseFromOne(text, checkpoint.MaxShards)
		return err
	})
	flags.Func("journal", "keep all files in `DIR` (default: FILE's name and .psat, in the current folder)", storePath(&r.journalDir))
	flags.BoolVar(&r.dryRun, "dry-run", false, "only print the scripts and the commands that submit them")
	flags.StringVar(&r.solverFlags, "options", "", "give each shard these `FLAGS`")
	r.declareCutoff(flags, fmt.Sprintf("%d cubes for each shard", cubesPerShard))
	r.declareSome(flags, "proof", "lrat", "certify", "memory", "quiet", "relaxed", "strict")
	return command
}

func (r *clusterRun) launch(ctx context.Context) error {
	if err := r.completePlan(); err != nil {
		return err
	}
	idle, err := r.idleShards(ctx)
	if err != nil {
		return err
	}
	if r.dryRun {
		return r.printPlan(idle)
	}
	if _, err := exec.LookPath("sbatch"); err != nil {
		return errors.New("sbatch is not on PATH; without Slurm, docs/clusters.md has a line for GNU parallel")
	}
	if err := r.readFor(ctx); err != nil {
		return err
	}
	if err := r.prepareFolder(ctx); err != nil {
		return err
	}
	var array cluster.JobID
	if idle != nil {
		array, err = cluster.Submit(ctx, r.plan.ShardsCommand(idle), os.Stderr)
		if err != nil {
			return err
		}
		r.out.comment("submitted job %s, for the shards %s of %d", array, cluster.Ranges(idle), r.plan.Shards)
	}
	collector, err := cluster.Submit(ctx, r.plan.CollectCommand(array), os.Stderr)
	if err != nil {
		return fmt.Errorf("no job will collect the shards, so run psat collect after them: %w", err)
	}
	r.out.comment("submitted job %s, which writes the answer to %s", collector, cluster.Command(r.plan.Path(cluster.AnswerFile)))
	r.out.comment("for progress, run: %s", cluster.Command("psat", "status", r.plan.Folder))
	return nil
}

func (r *clusterRun) completePlan() (err error) {
	p := &r.plan
	if r.input == standardInput && r.journalDir == "" {
		return errors.New("standard input has no name for the folder; give --journal DIR")
	}
	if _, err := os.Stat(r.input); err != nil && r.input != standardInput {
		return err
	}
	r.journalDir = cmp.Or(r.journalDir, filepath.Base(r.input)+".psat")
	p.ShardFlags, err = passedFlags(r.solverFlags, "threads", "workers", "lrat", "certify", "xor", "phases", "prefer")
	if err != nil {
		return err
	}
	if r.proves() {
		p.ShardFlags = append(p.ShardFlags, "--certify")
	}
	if r.certify {
		p.CollectFlags = append(p.CollectFlags, "--certify")
	}
	switch {
	case r.proofPath == standardOutput:
		return errors.New("--proof needs a file, since another job writes it")
	case r.lrat && r.proofPath == "":
		return errors.New("--lrat needs a file for the proof, which --proof names")
	case r.lrat:
		p.CollectFlags = append(p.CollectFlags, "--lrat")
	}
	if r.proofPath != "" {
		p.CollectFlags = append(p.CollectFlags, "--proof", resolve(r.proofPath))
	}
	p.Folder, err = filepath.Abs(r.journalDir)
	if err == nil {
		p.Program, err = os.Executable()
	}
	return cmp.Or(err, p.CheckFlags())
}

// idleShards returns those to submit.
func (r *clusterRun) idleShards(ctx context.Context) (idle []int, err error) {
	survey, err := cluster.SurveyOf(ctx, checkpoint.Folder(r.journalDir))
	switch started := survey.Shards != nil || survey.Whole != nil; {
	case err != nil:
		return nil, err
	case started && r.proves() && !survey.Proofs:
		return nil, fmt.Errorf("the journals in %s were begun without proofs, so they cannot give one", r.journalDir)
	case survey.Shards != nil && len(survey.Shards) != r.plan.Shards:
		return nil, fmt.Errorf("%s holds the journals of %d shards, not of %d", r.journalDir, len(survey.Shards), r.plan.Shards)
	case survey.In(cluster.Satisfied) != nil || survey.Whole != nil && survey.Whole.Stage >= cluster.Finished:
		return nil, nil
	case survey.Shards != nil:
		return survey.In(cluster.NotStarted, cluster.Stopped), nil
	}
	for index := range r.plan.Shards {
		idle = append(idle, index+1)
	}
	return idle, nil
}

func (r *clusterRun) printPlan(idle []int) error {
	text, array := "", cluster.JobID("")
	for _, script := range r.plan.Scripts() {
		text += "==> " + cluster.Command(script.Path) + " <==\n" + script.Text + "\n"
	}
	text += "==> commands <==\n"
	if idle != nil {
		text, array = text+cluster.Command(r.plan.ShardsCommand(idle)...)+"\n", "ARRAY_JOB_ID"
	}
	_, err := io.WriteString(os.Stdout, text+cluster.Command(r.plan.CollectCommand(array)...)+"\n")
	return err
}

// prepareFolder writes the scripts, and the cubes unless an earlier command has.
func (r *clusterRun) prepareFolder(ctx context.Context) error {
	if err := os.MkdirAll(r.journalDir, 0o777); err != nil {
		return err
	}
	_, noCubes := os.Stat(r.plan.Path(cluster.CubesFile))
	var contents []content
	for _, script := range r.plan.Scripts() {
		if _, err := os.Lstat(script.Path); err == nil && !mark(cluster.ScriptMark).opens(script.Path) {
			return fmt.Errorf("%s is not psat's, and will not be overwritten", script.Path)
		}
		contents = append(contents, content{script.Path, func(w io.Writer) error { _, err := io.WriteString(w, script.Text); return err }})
	}
	answer := r.plan.Path(cluster.AnswerFile)
	if _, err := os.Lstat(answer); err == nil && noCubes != nil {
		return fmt.Errorf("%s is not this formula's answer, and will not be overwritten", answer)
	}
	outputs := []output{{"the answer", answer, false}, {"the cubes", r.plan.Path(cluster.CubesFile), true}}
	if r.proofPath != "" {
		outputs = append(outputs, output{"the proof", r.proofPath, false})
	}
	if err := r.checkEach(outputs); err != nil {
		return err
	}
	if !errors.Is(noCubes, fs.ErrNotExist) {
		if err := r.checkCubes(ctx); err != nil {
			return err
		}
		return writeTogether(contents...)
	}
	if other, err := checkpoint.Folder(r.journalDir).Peek(ctx); other != nil || err != nil {
		return cmp.Or(err, fmt.Errorf("%s holds journals, but not their %s; name another folder with --journal", r.journalDir, cluster.CubesFile))
	}
	cubes := r.split(ctx, effort.Until(ctx))
	if ctx.Err() != nil {
		return stoppedWhile(ctx, "splitting")
	}
	if err := writeTogether(append(contents, r.cubesContent(r.plan.Path(cluster.CubesFile), cubes))...); err != nil {
		return err
	}
	r.printCubes(cubes)
	return nil
}

// checkCubes returns an error unless the folder's cubes are those of the formula.
func (r *clusterRun) checkCubes(ctx context.Context) error {
	path := r.plan.Path(cluster.CubesFile)
	file, err := r.readFile(ctx, path, dimacs.ClausesThenCubes)
	switch {
	case file.Formula == nil:
		return cmp.Or(err, stoppedWhile(ctx, "reading"))
	case checkpoint.Digest(file.Formula) != checkpoint.Digest(r.formula):
		return fmt.Errorf("%s has the cubes of another formula; name another folder with --journal", path)
	}
	r.out.comment("going on with the cubes in %s", cluster.Command(path))
	return nil
}
