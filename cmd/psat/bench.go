package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/psat-solver/psat/internal/report/bench"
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
		Use:                   "bench DIR [--against 'CMD']... [flags]",
		Short:                 "compare psat with other solvers",
		Long:                  benchDescription,
		Example:               "  psat bench formulas --against 'kissat -q' --against 'psat -j 1' --html bench.html",
		DisableFlagsInUseLine: true,
		RunE: func(command *cobra.Command, args []string) error {
			if len(args) != 1 {
				return errors.New("expected psat bench DIR; each other solver needs its own --against")
			}
			return r.run(command.Context(), args[0])
		},
	}
	flags := command.Flags()
	flags.StringArrayVar(&r.rivals, "against", nil, "run the solver `CMD` too; may be repeated")
	flags.FuncP("threads", "j", "run psat with `N` workers (default: the cores at hand)", func(text string) (err error) {
		r.threads, err = parseThreads(text)
		return err
	})
	r.declare(flags)
	flags.Func("csv", "write a row for each run to `FILE`", storePath(&r.csvPath))
	return command
}

func (r *benchRun) run(ctx context.Context, folder string) error {
	results, err := r.plan(folder)
	if err != nil {
		return err
	}
	store, err := r.resume(results)
	if err != nil {
		return err
	}
	ctx, stop := stops{}.watch(ctx)
	defer stop(nil)
	err = results.Fill(ctx, func(f bench.Formula, run bench.Run) error {
		err := writeTogether(content{store, asJSON(results)})
		r.tell("%s, %s: %s, %.2f s", f.File, run.Solver, run.Status, run.Seconds)
		return err
	})
	if err != nil {
		return fmt.Errorf("%w; the same command goes on from the runs in %s", err, store)
	}
	err = r.publish(results.Page(), content{r.jsonPath, asJSON(results)}, content{r.csvPath, results.WriteCSV})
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
	return bench.New(solvers, formulas, r.limit), r.check(paths, output{"the table", r.csvPath, false})
}

// resume takes over earlier runs, and returns the file to save new ones in: that of --json
// if it can be read again, and otherwise one in the user's cache, until the last run.
func (r *benchRun) resume(results *bench.Results) (store string, err error) {
	store = r.jsonPath
	if store == "" || writtenInPlace(store) {
		cache, err := os.UserCacheDir()
		if err == nil {
			store = filepath.Join(cache, "psat", "bench-"+results.Key()+".json")
			err = os.MkdirAll(filepath.Dir(store), 0o777)
		}
		if err != nil {
			return "", fmt.Errorf("there is no place to save the runs, so name a file with --json: %w", err)
		}
	}
	text, err := os.ReadFile(store)
	if errors.Is(err, os.ErrNotExist) || err == nil && len(text) == 0 {
		return store, nil
	}
	runs := 0
	if err == nil {
		runs, err = results.Resume(text)
	}
	if err != nil {
		return "", fmt.Errorf("cannot go on from %s: %w; remove it, or name another file with --json", store, err)
	}
	r.tell("runs taken from %s: %d", store, runs)
	return store, nil
}
