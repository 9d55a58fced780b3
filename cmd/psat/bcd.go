package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/psat-solver/psat/internal/bcd"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/format/answer"
	"github.com/psat-solver/psat/internal/format/mapfile"
	"github.com/psat-solver/psat/internal/output"
)

func newBCDCommand(code *exitCode) *cobra.Command {
	command := &cobra.Command{
		Use:   "bcd decompose|solve|backbone|circuit|reencode FILE [flags]",
		Short: "split a formula into blocked sets, and use them",
		Long: `bcd works with blocked sets: formulas that blocked clause elimination empties, and
whose models are easy to find. Any formula splits into two of them, the large set L
and the rest.`,
		RunE: func(command *cobra.Command, _ []string) error {
			return fmt.Errorf("expected psat %s", command.Use)
		},
	}
	command.AddCommand(newDecomposeCommand(), newBlockedSolveCommand(code), newBackboneCommand(code), newCircuitCommand(), newReencodeCommand())
	return command
}

// A bcdRun is what the commands under bcd have in common.
type bcdRun struct {
	run
	method bcd.Method
}

// finish adds the common flags and the action to a command that has declared its own flags. The command takes one file,
// and requires -o if its usage line does.
func (r *bcdRun) finish(command *cobra.Command, work func(context.Context) error) *cobra.Command {
	r.declareSome(command.Flags(), "time", "memory", "quiet", "relaxed", "strict")
	command.RunE = func(command *cobra.Command, args []string) error {
		if len(args) != 1 || r.outPath == "" && strings.Contains(command.Use, " -o ") {
			return fmt.Errorf("expected psat bcd %s", strings.TrimSuffix(command.Use, " [flags]"))
		}
		r.input = args[0]
		return r.execute(command, func(ctx context.Context) error {
			if err := work(ctx); err != nil {
				return err
			}
			return r.out.Flush()
		})
	}
	return command
}

// declareMethod declares --method. Unless solitaire is set, the flag refuses a method that adds a variable.
func (r *bcdRun) declareMethod(flags *pflag.FlagSet, solitaire bool) {
	r.method = bcd.DefaultMethod()
	flags.Func("method", "decompose by `METHOD`: "+bcd.MethodHelp, func(text string) (err error) {
		r.method, err = bcd.ParseMethod(text)
		if err == nil && r.method.AddsVariable() && !solitaire {
			err = errors.New("only psat bcd decompose takes a method that adds a variable")
		}
		return err
	})
}

// decompose checks the outputs, reads the formula, decomposes it, and prints the quality of the decomposition.
func (r *bcdRun) decompose(ctx context.Context, outputs ...output.File) (*bcd.Decomposition, error) {
	if err := r.readFor(ctx, append(outputs, output.File{What: "the map", Path: r.mapPath})...); err != nil {
		return nil, err
	}
	began := time.Now()
	r.watchdog.SetFallback(r.fallback(func(*answer.Printer, error) (exitCode, error) { return exitError, stoppedWhile(ctx, "decomposing") }), false)
	d, err := bcd.Decompose(r.formula, r.method, effort.Until(ctx), func() { r.watchdog.SetFallback(nil, true) })
	if errors.Is(err, bcd.ErrStopped) {
		err = stoppedWhile(ctx, "decomposing")
	}
	if err != nil {
		return nil, err
	}
	if cause := context.Cause(ctx); cause != nil {
		complain("warning", "improving the decomposition ended early: "+cause.Error())
	}
	r.out.Comment("method: %v", r.method)
	for _, remark := range d.Remarks(r.method) {
		r.out.Comment("%s", remark)
	}
	// The quality is rounded down, so that 100% means all clauses.
	r.out.Comment("quality: %.3f%% (%d clauses in the large set, %d in the rest)",
		math.Floor(1e5*d.Quality())/1e3, d.Large.Len(), d.Rest.Len())
	r.out.Comment("time: %.3f seconds", time.Since(began).Seconds())
	return d, nil
}

// write writes the results, and with --map also a map that holds the given extension stack.
func (r *bcdRun) write(stack *cnf.Formula, contents ...output.Content) error {
	if r.mapPath != "" {
		contents = append(contents, output.Of(r.mapPath, mapfile.SameVariables(r.formula, stack).Write))
	}
	return writeFiles("the result", contents...)
}

// answer runs lines with a printer for the file of -o, or else for standard output.
func (r *bcdRun) answer(lines func(*answer.Printer) error) error {
	if r.outPath == "" {
		return lines(r.out)
	}
	return r.write(nil, output.Of(r.outPath, func(w io.Writer) error {
		out := answer.New(w, true, nil)
		return errors.Join(lines(out), out.Flush())
	}))
}

func newDecomposeCommand() *cobra.Command {
	var r bcdRun
	command := &cobra.Command{
		Use:     "decompose FILE [-o P] [flags]",
		Short:   "write a large blocked set and a blocked rest",
		Example: "  psat bcd decompose formula.cnf -o parts\n  psat bcd decompose formula.cnf -o parts --method pure+blockable+eager --time 60",
		Long: `decompose splits FILE into two blocked sets, and writes P.large.cnf and P.rest.cnf.
Each is in the order of elimination, with the blocking literal of a clause first.
Together they hold exactly the clauses of FILE, unless the output says otherwise.
Without -o it only prints the quality: the large set's share of the clauses.

Exit status: 0, or 1 for an error.`,
	}
	r.declareOutput(command.Flags(), "write `P`.large.cnf and P.rest.cnf")
	r.declareMethod(command.Flags(), true)
	return r.finish(command, r.writeSets)
}

func (r *bcdRun) writeSets(ctx context.Context) error {
	var outputs []output.File
	largePath, restPath := r.outPath+".large.cnf", r.outPath+".rest.cnf"
	if r.outPath != "" {
		outputs = []output.File{output.Decomposed.File("the large set", largePath), output.Decomposed.File("the rest", restPath)}
	}
	d, err := r.decompose(ctx, outputs...)
	switch {
	case err != nil:
		return err
	case d.Empty > 0:
		return fmt.Errorf("%s has an empty clause, which no blocked set can hold; --method solitaire adds a variable to it", r.inputName())
	case r.outPath == "":
		return nil
	}
	return r.write(nil,
		output.Decomposed.Formula(largePath, d.External(d.Large), d.Remarks(r.method)...),
		output.Decomposed.Formula(restPath, d.External(d.Rest), d.Remarks(r.method)...))
}
