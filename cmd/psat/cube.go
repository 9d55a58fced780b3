package main

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/psat-solver/psat/cnc"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/output"
	"github.com/psat-solver/psat/internal/session"
	"github.com/psat-solver/psat/portfolio"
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
	cutoff   cnc.Cutoff
	estimate bool
}

func newCubeCommand() *cobra.Command {
	var r cubeRun
	command := &cobra.Command{
		Use:     "cube FILE -o OUT.icnf|--estimate [flags]",
		Short:   "split a formula into cubes, or estimate their cost",
		Long:    cubeDescription,
		Example: "  psat cube formula.cnf -o cubes.icnf --cutoff depth=10\n  psat cube formula.cnf --estimate --threads 64",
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
				return errors.Join(r.printEstimate(ctx), r.out.Flush())
			}
			return errors.Join(r.writeCubes(ctx), r.out.Flush())
		},
	}
	flags := command.Flags()
	flags.FuncP("output", "o", "write the formula and its cubes to `OUT`", storePath(&r.outPath))
	r.declareCutoff(flags, "free")
	flags.BoolVar(&r.estimate, "estimate", false, "predict the time of cube-and-conquer from a sample")
	r.declareSome(flags, "cube-order", "cube-eval", "threads", "seed", "time", "ticks", "memory", "plain", "without", "with", "set", "quiet", "relaxed", "strict")
	return command
}

func (r *cubeRun) declareCutoff(flags *pflag.FlagSet, usual string) {
	flags.Func("cutoff", "stop splitting by `RULE` "+cnc.CutoffHelp+" (default "+usual+")", store(&r.cutoff, cnc.ParseCutoff))
}

func (r *cubeRun) writeCubes(ctx context.Context) error {
	if err := r.readFor(ctx, output.Cubed.File("the cubes", r.outPath)); err != nil {
		return err
	}
	ctx, meter := r.metered(ctx)
	cubes, err := r.split(ctx, meter)
	if err != nil {
		return err
	}
	stopped := context.Cause(ctx)
	if err := output.Write(output.Cubes(r.outPath, r.formula, cubes.Refuted, cubes.Open)); err != nil {
		return fmt.Errorf("cannot write the cubes: %w", err)
	}
	r.printCubes(cubes)
	if stopped != nil {
		complain("warning", "splitting ended early: "+stopped.Error())
	}
	return nil
}

func (r *cubeRun) split(ctx context.Context, meter *effort.Meter) (cnc.Cubes, error) {
	const modes = portfolio.Stored | portfolio.OnlyLookahead
	r.printOmissions(modes)
	return r.newSession(modes, session.Observer{}).Split(ctx, r.cutoff, meter)
}

func (r *cubeRun) printCubes(cubes cnc.Cubes) {
	r.out.Comment("wrote %d refuted cubes and %d open ones, from %d nodes, after %.2f seconds",
		len(cubes.Refuted), len(cubes.Open), cubes.Nodes, time.Since(r.start).Seconds())
	r.printDecided(cubes.Verdict)
}
