package main

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/format/dimacs"
	"github.com/psat-solver/psat/internal/format/mapfile"
	"github.com/psat-solver/psat/internal/output"
	"github.com/psat-solver/psat/internal/report/comments"
	"github.com/psat-solver/psat/internal/session"
	"github.com/psat-solver/psat/portfolio"
)

func newSimplifyCommand() *cobra.Command {
	var r run
	command := &cobra.Command{
		Use:     "simplify FILE -o OUT --map M [flags]",
		Short:   "write a smaller formula for another solver",
		Example: "  psat simplify formula.cnf -o small.cnf --map formula.map\n  kissat small.cnf | psat extend formula.map",
		Long: `simplify writes a smaller formula for another solver. It has a model exactly if
FILE has one, and psat extend turns that solver's model into one of FILE.

Both files are always written, even if simplifying decides the formula or is
stopped early. Exit status: 0, or 1 for an error.`,
		RunE: func(command *cobra.Command, args []string) error {
			if len(args) != 1 || r.outPath == "" || r.mapPath == "" {
				return errors.New("expected psat simplify FILE -o OUT --map M")
			}
			r.input = args[0]
			return r.execute(command, r.simplify)
		},
	}
	flags := command.Flags()
	r.declareOutput(flags, "write the simplified formula to `OUT`")
	r.declareMap(flags)
	r.declareSome(flags, "time", "memory", "without", "with", "set", "quiet", "relaxed", "strict")
	return command
}

func (r *run) simplify(ctx context.Context) error {
	err := r.readFor(ctx, output.File{What: "the map", Path: r.mapPath}, output.Simplified.File("the simplified formula", r.outPath))
	if err != nil {
		return err
	}

	r.printOmissions(portfolio.Stored)
	simplified, stats, err := r.newSession(portfolio.Stored, session.Observer{}).Simplify(ctx)
	if err != nil {
		return err
	}
	f := simplified.Formula
	err = writeFiles("the result", output.Of(r.mapPath, mapfile.Of(r.formula, simplified).Write), output.Simplified.Formula(r.outPath, f))
	if err != nil {
		return err
	}
	comments.Techniques(r.out, stats)
	r.out.Comment("wrote %d variables and %d clauses", f.Vars(), f.Len())
	if f.Literals() == 0 {
		r.printDecided([...]cnf.Verdict{cnf.Satisfiable, cnf.Unsatisfiable}[min(f.Len(), 1)])
	}
	if cause := context.Cause(ctx); cause != nil {
		complain("warning", "simplifying ended early: "+cause.Error())
	}
	return r.out.Flush()
}

func newExtendCommand(code *exitCode) *cobra.Command {
	var r run
	command := &cobra.Command{
		Use:   "extend M [MODEL] [flags]",
		Short: "turn a model of a simplified formula into one of the original",
		Long: `extend reads a solver's answer for a formula that psat simplify or psat bcd wrote,
and prints the answer for the original. It checks a model against the original,
which the map holds. It passes any other answer on unchecked.

If MODEL is absent or -, it reads standard input.
Exit status: 10 satisfiable, 20 unsatisfiable, 0 unknown, 1 error.`,
		RunE: func(command *cobra.Command, args []string) error {
			if len(args) == 1 {
				args = append(args, output.Standard)
			}
			if len(args) != 2 {
				return errors.New("expected psat extend M [MODEL]")
			}
			r.mapPath, r.answerPath = args[0], args[1]
			return r.execute(command, code.setBy(r.extend))
		},
	}
	r.declareSome(command.Flags(), "time", "memory")
	return command
}

func (r *run) extend(ctx context.Context) (exitCode, error) {
	m, err := readWhole(ctx, r, r.mapPath, mapfile.Read)
	if err != nil {
		return exitError, err
	}
	// The model is extended as part of reading, so that a stop need not wait for it.
	var model cnf.Model
	verdict, err := readWhole(ctx, r, r.answerPath, func(text io.Reader, name string) (cnf.Verdict, error) {
		given, err := dimacs.ReadAnswer(text, name)
		if err != nil || given.Verdict != cnf.Satisfiable {
			return given.Verdict, err
		}
		model, err = m.Extend(given.Model)
		if err != nil {
			err = fmt.Errorf("%s: %w", name, err)
		}
		return given.Verdict, err
	})
	if err != nil {
		return exitError, err
	}
	code := printVerdict(r.out, verdict)
	if code == exitSatisfiable {
		r.out.Model(model, m.Input.Vars())
	}
	return code, r.out.Flush()
}
