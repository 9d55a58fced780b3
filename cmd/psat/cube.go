package main

import (
	"cmp"
	"context"
	"errors"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/psat-solver/psat/cnc"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/format/answer"
	"github.com/psat-solver/psat/internal/output"
	"github.com/psat-solver/psat/internal/report/figures"
	"github.com/psat-solver/psat/internal/session"
	"github.com/psat-solver/psat/internal/sys/cores"
	"github.com/psat-solver/psat/portfolio"
	"github.com/psat-solver/psat/worker"
)

type cubeRun struct {
	run
	cutoff   cnc.Cutoff
	estimate bool
}

func newCubeCommand() *cobra.Command {
	var r cubeRun
	command := &cobra.Command{
		Use:     "cube FILE -o OUT.icnf|--estimate [flags]",
		Short:   "split a formula into cubes, or estimate their cost",
		Example: "  psat cube formula.cnf -o cubes.icnf --cutoff depth=10\n  psat cube formula.cnf --estimate --threads 64",
		Long: `cube splits FILE by lookahead, and writes iCNF: the clauses as they are, and cubes
that cover all assignments. The cubes that lookahead has refuted come first. The file
is written even if lookahead decides the formula, or is stopped early.

With --estimate it writes nothing. It conquers random cubes, and prints a line
"t SECONDS": how long cube-and-conquer would take to refute FILE with these threads.

Exit status: 0, or 1 for an error.`,
		RunE: func(command *cobra.Command, args []string) error {
			switch {
			case len(args) != 1 || r.estimate == (r.outPath != ""):
				return errors.New("expected psat cube FILE -o OUT.icnf, or psat cube FILE --estimate")
			case r.estimate && command.Flags().Changed("cutoff"):
				return errors.New("--estimate is for a run that finds its own cut-off, so it takes no --cutoff")
			}
			r.input = args[0]
			return r.execute(command, func(ctx context.Context) error {
				if r.estimate {
					return errors.Join(r.printEstimate(ctx), r.out.Flush())
				}
				return errors.Join(r.writeCubes(ctx), r.out.Flush())
			})
		},
	}
	flags := command.Flags()
	r.declareOutput(flags, "write the formula and its cubes to `OUT`")
	r.declareCutoff(flags, "free")
	flags.BoolVar(&r.estimate, "estimate", false, "predict the time of cube-and-conquer from a sample")
	r.declareSome(flags, "cube-order", "cube-eval", "threads", "seed", "time", "ticks", "memory", "plain", "without", "with", "set", "quiet", "relaxed", "strict")
	return command
}

func (r *cubeRun) declareCutoff(flags *pflag.FlagSet, defaultText string) {
	flags.Func("cutoff", "stop splitting by `RULE` "+cnc.CutoffHelp+" (default "+defaultText+")", parseInto(&r.cutoff, cnc.ParseCutoff))
}

func (r *cubeRun) writeCubes(ctx context.Context) error {
	if err := r.readFor(ctx, output.Cubed.File("the cubes", r.outPath)); err != nil {
		return err
	}
	ctx, meter := r.metered(ctx)
	cubes, err := r.split(ctx, nil, meter)
	if err != nil {
		return err
	}
	stopped := context.Cause(ctx)
	if err := writeFiles("the cubes", output.Cubes(r.outPath, r.formula, cubes.Refuted, cubes.Open)); err != nil {
		return err
	}
	r.printCubes(cubes)
	if stopped != nil {
		complain("warning", "splitting ended early: "+stopped.Error())
	}
	return nil
}

func (r *cubeRun) split(ctx context.Context, roots []cnc.Root, meter *effort.Meter) (cnc.Cubes, error) {
	const modes = portfolio.Stored | portfolio.OnlyLookahead
	r.printOmissions(modes)
	return r.newSession(modes, session.Observer{}).Split(ctx, r.cutoff, roots, meter)
}

func (r *cubeRun) printCubes(cubes cnc.Cubes) {
	r.out.Comment("wrote %d refuted cubes and %d open ones, from %d nodes, after %.2f seconds",
		len(cubes.Refuted), len(cubes.Open), cubes.Nodes, time.Since(r.start).Seconds())
	r.printDecided(cubes.Verdict)
}

// --estimate samples cubes in rounds of about a tenth of a second. It goes on until --ticks or --time if either is
// given, and otherwise until it has enough samples or about a minute has passed.
const (
	roundTicks    = 4_000_000
	enoughSamples = 300
	maxRounds     = 600
)

// printEstimate samples on the available cores, and assumes that further threads would scale perfectly.
func (r *cubeRun) printEstimate(ctx context.Context) error {
	threads := cmp.Or(r.solver.Threads, cores.Usable())
	r.solver.Threads = min(threads, cores.Usable())
	r.solver.Cubing.SampleOnly = true
	if err := r.readFor(ctx); err != nil {
		return err
	}
	updateFallback := func() {
		stopped := *r
		r.watchdog.SetFallback(r.fallback(func(out *answer.Printer, _ error) (exitCode, error) {
			stopped.out = out
			return exitUnknown, errors.Join(stopped.printSampled(threads), out.Flush())
		}), false)
	}
	updateFallback()
	r.printOmissions(portfolio.Conquer)
	s := r.newSession(portfolio.Conquer, session.Observer{})
	var err error
	for round := 0; err == nil && r.sampling(ctx, round); round++ {
		r.result, err = s.Run(ctx, worker.Call{Ticks: effort.AtMost[effort.Ticks](roundTicks)})
		r.progress = s.Progress()
		updateFallback()
	}
	r.watchdog.Dismiss()
	if err != nil {
		return err
	}
	return r.printSampled(threads)
}

func (r *cubeRun) printSampled(threads int) error {
	p := r.progress
	seconds := time.Since(r.start).Seconds()
	switch {
	case r.result.Verdict != cnf.Unknown:
		r.printDecided(r.result.Verdict)
	case p.Refuted == 0:
		return errors.New("no estimate: no sampled cube was refuted; allow more with --time")
	default:
		r.out.Comment("%d samples refuted %.2g%% of the search space, in %.2f seconds", p.Samples, 100*p.Refuted, seconds)
		// The time not spent on cubes went into reading and simplifying, and does not scale.
		seconds = max(0, seconds-p.Spent/float64(r.solver.Threads)) + (p.Spent+p.Left)/float64(threads)
		r.out.Comment("estimate: %s on %d threads", figures.Roughly(seconds), threads)
	}
	r.out.Seconds(seconds)
	return nil
}

func (r *cubeRun) sampling(ctx context.Context, round int) bool {
	more := r.time > 0 || round < maxRounds && r.progress.Samples < enoughSamples
	if r.ticks != (effort.Limit[effort.Ticks]{}) {
		more = !r.ticks.Minus(effort.Ticks(round) * roundTicks).Reached()
	}
	return more && r.result.Verdict == cnf.Unknown && ctx.Err() == nil
}
