package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/psat-solver/psat/internal/output"
	"github.com/psat-solver/psat/internal/report/bench"
	"github.com/psat-solver/psat/internal/sys/stop"
)

const benchDescription = `bench runs psat and other solvers in turn on each formula in and below DIR. It checks
models against the formula and answers against each other, and compares the times.

A command gets the file where {} stands, or else last. No shell runs it, and the
program psat is this one. After an interruption, the same command goes on from the
last run. With --json, so does one that adds solvers or formulas.

Exit status: 1 after an error, or an answer that is wrong or disputed; otherwise 0.`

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
		Long:    benchDescription,
		Example: "  psat bench formulas --against 'kissat -q' --against 'psat -j 1' --html bench.html",
		RunE: func(command *cobra.Command, args []string) error {
			if len(args) != 1 {
				return errors.New("expected psat bench DIR; each other solver needs its own --against")
			}
			return r.run(command.Context(), args[0])
		},
	}
	flags := command.Flags()
	flags.StringArrayVar(&r.rivals, "against", nil, "run the solver `CMD` too; may be repeated")
	flags.FuncP("threads", "j", "run psat with `N` workers (default: the cores at hand)", store(&r.threads, parseThreads))
	r.declare(flags)
	flags.Func("csv", "write a row for each run to `FILE`", storePath(&r.csvPath))
	return command
}

func (r *benchRun) run(ctx context.Context, folder string) error {
	results, err := r.plan(folder)
	if err != nil {
		return err
	}
	store, runs, err := results.Load(r.jsonPath)
	if err != nil {
		return err
	}
	if runs > 0 {
		r.tell("runs taken from %s: %d", store, runs)
	}
	ctx, cancel := stop.Triggers{}.Watch(ctx)
	defer cancel(nil)
	err = results.Fill(ctx, func(f bench.Formula, run bench.Run) error {
		err := output.Write(output.JSON(store, results))
		r.tell("%s, %s: %s, %.2f s", f.File, run.Solver, run.Status, run.Seconds)
		return err
	})
	if err != nil {
		return fmt.Errorf("%w; the same command goes on from the runs in %s", err, store)
	}
	err = r.publish(results.Page(), output.JSON(r.jsonPath, results), output.Of(r.csvPath, results.WriteCSV))
	if err == nil && store != r.jsonPath {
		err = os.Remove(store)
	}
	return errors.Join(err, results.Fault())
}

func (r *benchRun) plan(folder string) (*bench.Results, error) {
	own, taken := "psat", []string(nil)
	if r.threads > 0 {
		own, taken = fmt.Sprintf("psat --threads %d", r.threads), []string{"threads"}
	}
	if _, err := passedFlags(r.flags, taken...); err != nil {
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
