package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/psat-solver/psat/cnc"
	"github.com/psat-solver/psat/internal/checkpoint"
	"github.com/psat-solver/psat/internal/cluster/slurm"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/format/dimacs"
	"github.com/psat-solver/psat/internal/output"
)

// cubesPerShard is enough for the errors in the cubes' estimated costs to cancel out.
const cubesPerShard = 128

type clusterRun struct {
	cubeRun
	plan        slurm.Plan
	solverFlags string
	dryRun      bool
}

func newClusterCommand() *cobra.Command {
	var r clusterRun
	command := &cobra.Command{
		Use:     "cluster FILE --shards N [flags] [-- SBATCH_FLAGS]",
		Short:   "solve a formula on a Slurm cluster",
		Example: "  psat cluster formula.cnf --shards 64 -- --cpus-per-task 8 --time 2-0",
		Long: `cluster splits FILE into cubes, and submits a Slurm job array with a task for each shard,
and a job that collects them. All files go into one folder, which every node must see.
The answer appears there, in answer.txt. Flags after -- go to sbatch.

Run again, the same command resumes from that folder. If some shards have finished, it
splits the cubes that are left over all shards anew. Otherwise it submits the shards that
are not running. psat status shows their progress.

Exit status: 0, or 1 for an error.`,
		RunE: func(command *cobra.Command, args []string) error {
			if dash := command.ArgsLenAtDash(); dash >= 0 {
				args, r.plan.SlurmFlags = args[:dash], args[dash:]
			}
			if len(args) != 1 || r.plan.Shards == 0 {
				return errors.New("expected psat cluster FILE --shards N, and then any flags for sbatch after --")
			}
			r.input = args[0]
			if !command.Flags().Changed("cutoff") {
				r.cutoff = cnc.Cutoff{Rule: cnc.CubeCount, Limit: cubesPerShard * r.plan.Shards}
			}
			return r.execute(command, func(ctx context.Context) error { return errors.Join(r.launch(ctx), r.out.Flush()) })
		},
	}
	flags := command.Flags()
	flags.Func("shards", "divide the cubes among `N` tasks", parseInto(&r.plan.Shards, oneTo(checkpoint.MaxShards)))
	flags.Func("journal", "keep all files in `DIR` (default: FILE's name and .psat, in the current folder)", pathInto(&r.journalDir))
	flags.BoolVar(&r.dryRun, "dry-run", false, "only print the scripts and the commands that submit them")
	flags.StringVar(&r.solverFlags, "options", "", "give each shard these `FLAGS`")
	r.declareCutoff(flags, fmt.Sprintf("%d cubes for each shard", cubesPerShard))
	r.declareSome(flags, "proof", "proof-format", "lrat", "certify", "memory", "quiet", "relaxed", "strict")
	return command
}

func (r *clusterRun) launch(ctx context.Context) error {
	if err := r.completePlan(); err != nil {
		return err
	}
	idle, err := r.plan.Resume(ctx, r.proves())
	if err != nil {
		return err
	}
	if r.dryRun {
		_, err := os.Stdout.WriteString(r.plan.Describe(idle))
		return err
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
	return r.plan.Submit(ctx, idle, func(line string) { r.out.Comment("%s", line) })
}

func (r *clusterRun) completePlan() (err error) {
	p := &r.plan
	if r.input == output.Standard && r.journalDir == "" {
		return errors.New("standard input has no name for the folder; give --journal DIR")
	}
	if _, err := os.Stat(r.input); err != nil && r.input != output.Standard {
		return err
	}
	r.journalDir = cmp.Or(r.journalDir, filepath.Base(r.input)+".psat")
	p.ShardFlags, err = passedFlags(r.solverFlags, "threads", "workers", "proof-format", "lrat", "certify", "xor", "phases", "prefer")
	if err != nil {
		return err
	}
	if r.proof.Certify {
		p.CollectFlags = append(p.CollectFlags, "--certify")
	}
	if r.proofPath == output.Standard {
		return errors.New("--proof needs a file, since another job writes it")
	}
	if err := r.checkProofFlags("which --proof names"); err != nil {
		return err
	}
	if r.lrat {
		p.CollectFlags = append(p.CollectFlags, "--lrat")
	}
	if r.proofSystem != nil {
		p.CollectFlags = append(p.CollectFlags, "--proof-format", r.proofSystem.String())
	}
	if r.proofPath != "" {
		p.CollectFlags = append(p.CollectFlags, "--proof", output.Resolve(r.proofPath))
	}
	p.Name = r.journalDir
	p.Folder, err = filepath.Abs(r.journalDir)
	if err == nil {
		p.Program, err = os.Executable()
	}
	return cmp.Or(err, p.CheckFlags())
}

// prepareFolder writes the scripts, and the cubes unless an earlier command has written them.
func (r *clusterRun) prepareFolder(ctx context.Context) error {
	scripts, hasCubes, err := r.plan.Prepare(ctx, r.guard(), r.proofPath)
	if err == nil && hasCubes {
		err = r.keepCubes(ctx)
	}
	switch {
	case err != nil:
		return err
	case hasCubes:
		return output.Write(scripts...)
	}
	cubes, err := r.splitWhole(ctx, nil)
	if err != nil {
		return err
	}
	if err := output.Write(append(scripts, output.Cubes(r.plan.Path(slurm.CubesFile), r.formula, cubes.Refuted, cubes.Open))...); err != nil {
		return err
	}
	r.printCubes(cubes)
	return nil
}

// splitWhole is split for a command that has no use for the cubes of a stopped run.
func (r *clusterRun) splitWhole(ctx context.Context, roots []cnc.Root) (cnc.Cubes, error) {
	cubes, err := r.split(ctx, roots, effort.Until(ctx))
	if err == nil && ctx.Err() != nil {
		err = stoppedWhile(ctx, "splitting")
	}
	return cubes, err
}

// keepCubes goes on with the latest cubes, which must be those of the formula, or with what is left of them.
func (r *clusterRun) keepCubes(ctx context.Context) error {
	path := r.plan.LatestCubes()
	file, err := r.readFile(ctx, path, dimacs.ClausesThenCubes)
	switch {
	case file.Formula == nil:
		return cmp.Or(err, stoppedWhile(ctx, "reading"))
	case checkpoint.Digest(file.Formula) != checkpoint.Digest(r.formula):
		return fmt.Errorf("%s has the cubes of another formula; name another folder with --journal", path)
	}
	r.out.Comment("going on with the cubes in %s", slurm.Command(path))
	if !r.plan.Resplit {
		return nil
	}
	left, err := r.plan.Leftover(ctx, file.Formula, file.Cubes)
	if err != nil {
		return err
	}
	cubes, err := r.splitWhole(ctx, left)
	if err == nil {
		err = r.plan.BeginGeneration(file.Formula, cubes)
	}
	if err == nil {
		r.out.Comment("splitting the %d parts that are left for generation %d of the shards; earlier ones will stop", len(left), r.plan.Generation)
		r.printCubes(cubes)
	}
	return err
}
