package main

import (
	"errors"
	"fmt"
	"os"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/psat-solver/psat/internal/output"
	"github.com/psat-solver/psat/internal/report/scale"
	"github.com/psat-solver/psat/internal/sys/cores"
	"github.com/psat-solver/psat/internal/sys/stop"
)

type scaleRun struct {
	reporting
	plan scale.Plan
}

func newScaleCommand() *cobra.Command {
	r := scaleRun{reporting{limit: 5 * time.Minute}, scale.Plan{Seeds: 3, Cores: cores.Usable()}}
	command := &cobra.Command{
		Use:     "scale FILE... [flags]",
		Short:   "show how the time falls with more threads",
		Example: "  psat scale formula.cnf --threads 1,2,4,8,16,32,64 --html scaling.html",
		Long: `scale solves each FILE with several thread counts and seeds. It gives the speed-up,
where the time goes, the memory, the winners, and a thread count to use.

Thread counts up to the available cores are measured. Higher counts are simulated: they
run deterministically and are timed by ticks, which leaves out memory bandwidth and caches.
A simulated run still has to do all its workers' work on the available cores.`,
		RunE: r.run,
	}
	flags := command.Flags()
	flags.FuncP("threads", "j", "try this `LIST` of counts (default: powers of two, and the available cores)", func(text string) error {
		r.plan.Threads = nil
		for word := range strings.SplitSeq(text, ",") {
			n, err := oneTo(scale.MaxThreads)(word)
			r.plan.Threads = append(r.plan.Threads, n)
			if err != nil {
				return err
			}
		}
		return nil
	})
	const maxSeeds = 1000
	flags.Func("seeds", "run each thread count with `N` seeds (default 3)", parseInto(&r.plan.Seeds, oneTo(maxSeeds)))
	flags.Func("cores", "measure only up to `N` threads (default: the available cores)", parseInto(&r.plan.Cores, oneTo(cores.Usable())))
	r.declare(flags)
	return command
}

func (r *scaleRun) run(command *cobra.Command, files []string) error {
	r.plan.Files = files
	ctx, cancel := stop.Triggers{}.Watch(command.Context())
	defer cancel(nil)
	if err := r.complete(); err != nil {
		return err
	}
	report, err := r.plan.Measure(ctx)
	if len(report.Formulas) == 0 {
		return err
	}
	if err != nil {
		err = fmt.Errorf("%w; the report has the thread counts that were finished", err)
	}
	return errors.Join(err, r.publish(report.Page(), output.JSON(r.jsonPath, report)))
}

func (r *scaleRun) complete() (err error) {
	p := &r.plan
	if len(p.Files) == 0 {
		return errors.New("expected psat scale FILE, or several files")
	}
	for _, file := range p.Files {
		if info, err := os.Stat(file); file == output.Standard || err == nil && !info.Mode().IsRegular() {
			return fmt.Errorf("%s is not a regular file, and each run must read it anew", file)
		} else if err != nil {
			return err
		}
	}
	if p.Threads == nil {
		maxThreads := min(p.Cores, scale.MaxThreads)
		for n := 1; n < 2*maxThreads; n *= 2 {
			p.Threads = append(p.Threads, min(n, maxThreads))
		}
	}
	p.Limit = r.limit
	p.Tell = func(file string, threads int, run scale.Run) {
		r.tell("%s, threads %d, seed %d: %s, %.2f s %s", file, threads, run.Seed, run.Answer, run.Seconds, scale.Timing(run.Simulated))
	}
	p.Options, err = passedFlags(r.flags, "threads", "workers", "seed", "ticks", "conflicts")
	if err != nil {
		return err
	}
	p.Program, err = os.Executable()
	if err != nil {
		return err
	}
	return r.check(p.Files)
}
