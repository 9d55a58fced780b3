package main

import (
	"errors"
	"fmt"
	"os"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/psat-solver/psat/internal/output"
	"github.com/psat-solver/psat/internal/report/bench"
	"github.com/psat-solver/psat/internal/sys/stop"
	"github.com/psat-solver/psat/worker"
)

type benchRun struct {
	reporting
	rivals  []string
	threads int
	csvPath string
}

func newBenchCommand() *cobra.Command {
	r := benchRun{reporting: reporting{limit: time.Minute}}
	command := &cobra.Command{
		Use:     "bench DIR [--against 'CMD']... [flags]",
		Short:   "compare psat with other solvers",
		Example: "  psat bench formulas --against 'kissat -q' --against 'psat -j 1' --html bench.html",
		Long: `bench runs psat and other solvers in turn on each formula in and below DIR. It checks
models against the formula and answers against each other, and compares the times.

A solver's command gets the file in place of {}, or else as its last argument. No shell
runs it, and psat in it means this binary. After an interruption, the same psat bench
command resumes. With --json, so does a command that adds solvers or formulas.

Exit status: 1 after an error, or an answer that is wrong or disputed; otherwise 0.`,
		RunE: r.run,
	}
	flags := command.Flags()
	flags.StringArrayVar(&r.rivals, "against", nil, "run the solver `CMD` too; may be repeated")
	flags.FuncP("threads", "j", "run psat with `N` workers (default: the available cores)", parseInto(&r.threads, oneTo(worker.MaxThreads)))
	r.declare(flags)
	flags.Func("csv", "write a row for each run to `FILE`", pathInto(&r.csvPath))
	return command
}

func (r *benchRun) run(command *cobra.Command, args []string) error {
	if len(args) != 1 {
		return errors.New("expected psat bench DIR; each other solver needs its own --against")
	}
	results, err := r.plan(args[0])
	if err != nil {
		return err
	}
	savePath, runs, err := results.Load(r.jsonPath)
	if err != nil {
		return err
	}
	if runs > 0 {
		r.tell("runs taken from %s: %d", savePath, runs)
	}
	ctx, cancel := stop.Triggers{}.Watch(command.Context())
	defer cancel(nil)
	err = results.Fill(ctx, func(f bench.Formula, run bench.Run) error {
		err := output.Write(output.JSON(savePath, results))
		r.tell("%s, %s: %s, %.2f s", f.File, run.Solver, run.Status, run.Seconds)
		return err
	})
	if err != nil {
		return fmt.Errorf("%w; the same command goes on from the runs in %s", err, savePath)
	}
	err = r.publish(results.Page(), output.JSON(r.jsonPath, results), output.Of(r.csvPath, results.WriteCSV))
	if err == nil && savePath != r.jsonPath {
		err = os.Remove(savePath)
	}
	return errors.Join(err, results.Fault())
}

func (r *benchRun) plan(folder string) (*bench.Results, error) {
	own := "psat"
	var reserved []string
	if r.threads > 0 {
		own = fmt.Sprintf("psat --threads %d", r.threads)
		reserved = []string{"threads"}
	}
	if _, err := passedFlags(r.flags, reserved...); err != nil {
		return nil, err
	}
	self, err := os.Executable()
	if err != nil {
		return nil, err
	}
	solvers, err := bench.ParseSolvers(append([]string{strings.TrimSpace(own + " " + r.flags)}, r.rivals...), self)
	if err != nil {
		return nil, err
	}
	formulas, err := bench.FindFormulas(folder)
	if err != nil {
		return nil, err
	}
	var paths []string
	for _, f := range formulas {
		paths = append(paths, f.Path())
	}
	return bench.New(solvers, formulas, r.limit), r.check(paths, output.File{What: "the table", Path: r.csvPath})
}
