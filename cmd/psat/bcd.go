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

const bcdDescription = `bcd works with blocked sets: formulas that blocked clause elimination empties, and
whose models are easy to find. Any formula splits into two of them, the large set L
and the rest.`

func newBCDCommand(code *exitCode) *cobra.Command {
	command := &cobra.Command{
		Use:   "bcd decompose|solve|backbone|circuit|reencode FILE [flags]",
		Short: "split a formula into blocked sets, and use them",
		Long:  bcdDescription,
		RunE: func(command *cobra.Command, _ []string) error {
			return fmt.Errorf("expected psat %s", command.Use)
		},
	}
	command.AddCommand(
		newDecomposeCommand(code), newBlockedSolveCommand(code), newBackboneCommand(code),
		newCircuitCommand(code), newReencodeCommand(code))
	return command
}

// A bcdRun is what the commands under bcd have in common.
type bcdRun struct {
	run
	outPath, mapPath string
	method           bcd.Method
}

// finish completes a command that takes one file, and -o if its use says so. The command has declared its own flags.
func (r *bcdRun) finish(command *cobra.Command, code *exitCode, do func(context.Context) (exitCode, error)) *cobra.Command {
	r.declareSome(command.Flags(), "time", "memory", "quiet", "relaxed", "strict")
	command.RunE = func(command *cobra.Command, args []string) (err error) {
		if len(args) != 1 || r.outPath == "" && strings.Contains(command.Use, " -o ") {
			return fmt.Errorf("expected psat bcd %s", strings.TrimSuffix(command.Use, " [flags]"))
		}
		r.input = args[0]
		ctx, end := r.begin(command.Context())
		defer end()
		*code, err = do(ctx)
		if err != nil {
			return err
		}
		return r.out.Flush()
	}
	return command
}

func (r *bcdRun) declareOutput(flags *pflag.FlagSet, usage string) {
	flags.FuncP("output", "o", usage, storePath(&r.outPath))
}

func (r *bcdRun) declareMap(flags *pflag.FlagSet) {
	flags.Func("map", "write what psat extend needs to `M`", storePath(&r.mapPath))
}

// declareMethod refuses a solitaire method unless the command can use one.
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

// decompose reads the formula for those outputs, splits it, and prints how well.
func (r *bcdRun) decompose(ctx context.Context, outputs ...output.File) (*bcd.Decomposition, error) {
	if err := r.readFor(ctx, append(outputs, output.File{What: "the map", Path: r.mapPath})...); err != nil {
		return nil, err
	}
	began := time.Now()
	r.watchdog.Expect(r.fallback(func(*answer.Printer, error) (exitCode, error) { return exitError, stoppedWhile(ctx, "decomposing") }), false)
	d, err := bcd.Decompose(r.formula, r.method, effort.Until(ctx), func() { r.watchdog.Expect(nil, true) })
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
	// It is rounded down, so that 100% means all.
	r.out.Comment("quality: %.3f%% (%d clauses in the large set, %d in the rest)",
		math.Floor(1e5*d.Quality())/1e3, d.Large.Len(), d.Rest.Len())
	r.out.Comment("time: %.3f seconds", time.Since(began).Seconds())
	return d, nil
}

// write writes the results, and the map with this stack if one was asked for.
func (r *bcdRun) write(stack *cnf.Formula, contents ...output.Content) error {
	if r.mapPath != "" {
		contents = append(contents, output.Of(r.mapPath, mapfile.Keeping(r.formula, stack).Write))
	}
	if err := output.Write(contents...); err != nil {
		return fmt.Errorf("cannot write the result: %w", err)
	}
	return nil
}

// answer has lines printed to the file of -o, or else to standard output.
func (r *bcdRun) answer(lines func(*answer.Printer) error) error {
	if r.outPath == "" {
		return lines(r.out)
	}
	return r.write(nil, output.Of(r.outPath, func(w io.Writer) error {
		out := answer.New(w, true, nil)
		return errors.Join(lines(out), out.Flush())
	}))
}
