package main

import (
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/format/mapfile"
	"github.com/psat-solver/psat/internal/output"
	"github.com/psat-solver/psat/internal/report/comments"
	"github.com/psat-solver/psat/internal/session"
	"github.com/psat-solver/psat/portfolio"
)

const simplifyDescription = `simplify writes a smaller formula for another solver. It has a model exactly if
FILE has one, and psat extend turns that solver's model into one of FILE.

Both files are always written, also if simplifying decides the formula or is
stopped early. Exit status: 0, or 1 for an error.`

// A simplifyRun is one use of the simplify command.
type simplifyRun struct {
	run
	formulaPath, mapPath string
}

func newSimplifyCommand() *cobra.Command {
	var r simplifyRun
	command := &cobra.Command{
		Use:     "simplify FILE -o OUT --map M [flags]",
		Short:   "write a smaller formula for another solver",
		Long:    simplifyDescription,
		Example: "  psat simplify formula.cnf -o small.cnf --map formula.map\n  kissat small.cnf | psat extend formula.map",
		RunE: func(command *cobra.Command, args []string) error {
			if len(args) != 1 || r.formulaPath == "" || r.mapPath == "" {
				return errors.New("expected psat simplify FILE -o OUT --map M")
			}
			r.input = args[0]
			return r.simplify(command.Context())
		},
	}
	flags := command.Flags()
	flags.FuncP("output", "o", "write the simplified formula to `OUT`", storePath(&r.formulaPath))
	flags.Func("map", "write what psat extend needs to `M`", storePath(&r.mapPath))
	r.declareSome(flags, "time", "memory", "without", "with", "set", "quiet", "relaxed", "strict")
	return command
}

func (r *simplifyRun) simplify(ctx context.Context) error {
	ctx, end := r.begin(ctx)
	defer end()
	err := r.readFor(ctx, output.File{What: "the map", Path: r.mapPath}, output.Simplified.File("the simplified formula", r.formulaPath))
	if err != nil {
		return err
	}

	r.printOmissions(portfolio.Stored)
	simplified, stats, err := r.newSession(portfolio.Stored, session.Observer{}).Simplify(ctx)
	if err != nil {
		return err
	}
	err = output.Write(
		output.Of(r.mapPath, mapfile.Of(r.formula, simplified).Write),
		output.Simplified.Formula(r.formulaPath, simplified.Formula))
	if err != nil {
		return fmt.Errorf("cannot write the result: %w", err)
	}
	comments.Techniques(r.out, stats)
	f := simplified.Formula
	r.out.Comment("wrote %d variables and %d clauses", f.Vars(), f.Len())
	if f.Literals() == 0 {
		r.printDecided([...]cnf.Verdict{cnf.Satisfiable, cnf.Unsatisfiable}[min(f.Len(), 1)])
	}
	if cause := context.Cause(ctx); cause != nil {
		complain("warning", "simplifying ended early: "+cause.Error())
	}
	return r.out.Flush()
}
