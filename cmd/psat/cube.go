package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/psat-solver/psat/cnc"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/format/dimacs"
	"github.com/psat-solver/psat/internal/inprocess"
	"github.com/psat-solver/psat/internal/job"
	"github.com/psat-solver/psat/internal/lookahead"
)

const cubeDescription = `cube splits FILE by lookahead, and writes iCNF: the clauses as they are, and cubes
that cover all assignments. Those that lookahead has refuted come first. It writes
the file also if lookahead decides the formula, or is stopped early.

With --estimate it writes nothing. It conquers random cubes, and prints a line
"t SECONDS": how long cube-and-conquer would take to refute FILE with these threads.

Exit status: 0, or 1 for an error.`

// A cubeRun is one use of the cube command.
type cubeRun struct {
	run
	outPath  string
	cutoff   job.Cutoff
	estimate bool
}

func newCubeCommand() *cobra.Command {
	var r cubeRun
	command := &cobra.Command{
		Use:                   "cube FILE -o OUT.icnf|--estimate [flags]",
		Short:                 "split a formula into cubes, or estimate their cost",
		Long:                  cubeDescription,
		Example:               "  psat cube formula.cnf -o cubes.icnf --cutoff depth=10\n  psat cube formula.cnf --estimate --threads 64",
		DisableFlagsInUseLine: true,
		RunE: func(command *cobra.Command, args []string) error {
			switch {
			case len(args) != 1 || r.estimate == (r.outPath != ""):
				return errors.New("expected psat cube FILE -o OUT.icnf, or psat cube FILE --estimate")
			case r.estimate && command.Flags().Changed("cutoff"):
				return errors.New("--estimate is for a run that finds its own cut-off, so it takes no --cutoff")
			}
			r.input = args[0]
			ctx, end := r.begin(command.Context())
			defer end()
			if r.estimate {
				return errors.Join(r.printEstimate(ctx), r.out.flush())
			}
			return errors.Join(r.writeCubes(ctx), r.out.flush())
		},
	}
	flags := command.Flags()
	flags.SortFlags = false
	flags.FuncP("output", "o", "write the formula and its cubes to `OUT`", storePath(&r.outPath))
	r.declareCutoff(flags, "free")
	flags.BoolVar(&r.estimate, "estimate", false, "predict the time of cube-and-conquer from a sample")
	r.declareSome(flags, "cube-order", "cube-eval", "threads", "seed", "time", "ticks", "memory", "plain", "without", "with", "quiet", "relaxed", "strict")
	return command
}

func (r *cubeRun) declareCutoff(flags *pflag.FlagSet, usual string) {
	flags.Func("cutoff", "stop splitting by `RULE` "+job.CutoffHelp+" (default "+usual+")", func(text string) (err error) {
		r.cutoff, err = job.ParseCutoff(text)
		return err
	})
}

func (r *cubeRun) writeCubes(ctx context.Context) error {
	if err := r.readFor(ctx, cubedMark.output("the cubes", r.outPath)); err != nil {
		return err
	}
	ctx, meter := r.metered(ctx)
	cubes := r.split(ctx, meter)
	stopped := context.Cause(ctx)
	if err := writeTogether(r.cubesContent(r.outPath, cubes)); err != nil {
		return fmt.Errorf("cannot write the cubes: %w", err)
	}
	r.printCubes(cubes)
	if stopped != nil {
		complain("warning", "splitting ended early: "+stopped.Error())
	}
	return nil
}

func (r *cubeRun) split(ctx context.Context, meter *effort.Meter) job.Cubes {
	start, tuning := inprocess.Input(r.formula), job.DefaultTuning()
	// Added variables would hide clauses from lookahead, and it may not branch on them.
	if set := r.techniques() &^ inprocess.SetOf(inprocess.BVA); set != 0 {
		start = inprocess.OnceUnlessStopped(ctx, r.formula, set, tuning.Simplify)
	}
	if ctx.Err() != nil {
		return job.Cubes{Open: [][]cnf.Lit{{}}}
	}
	return cnc.Split(meter, job.Split{
		Start: start, Added: cnf.Var(r.formula.Vars()), Cutoff: r.cutoff, Order: r.cubing.Order,
		Lookahead: lookahead.Options{Evaluation: r.cubing.Evaluation, Tuning: tuning.Cubes.Lookahead},
	})
}

func (r *cubeRun) cubesContent(path string, cubes job.Cubes) content {
	return content{path, func(w io.Writer) error {
		if _, err := fmt.Fprintf(w, "%sc the first %d cubes are refuted\n", cubedMark, len(cubes.Refuted)); err != nil {
			return err
		}
		return dimacs.WriteICNF(w, r.formula, slices.Concat(cubes.Refuted, cubes.Open))
	}}
}

func (r *cubeRun) printCubes(cubes job.Cubes) {
	r.out.comment("wrote %d refuted cubes and %d open ones, from %d nodes, after %.2f seconds",
		len(cubes.Refuted), len(cubes.Open), cubes.Nodes, time.Since(r.start).Seconds())
	r.printDecided(cubes.Verdict)
}
