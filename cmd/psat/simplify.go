package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/format/dimacs"
	"github.com/psat-solver/psat/internal/format/mapfile"
	"github.com/psat-solver/psat/internal/output"
	"github.com/psat-solver/psat/internal/report/comments"
	"github.com/psat-solver/psat/internal/session"
	"github.com/psat-solver/psat/portfolio"
)

// A simplification is one use of simplify.
type simplification struct {
	run
	// keeps says that --keep was given. kept is nil if that has named no variables.
	keeps bool
	kept  []cnf.Lit
}

// fromFile is the value of a bare --keep.
const fromFile = "ind"

func newSimplifyCommand() *cobra.Command {
	var r simplification
	command := &cobra.Command{
		Use:   "simplify FILE -o OUT --map M [flags]",
		Short: "write a smaller formula for another solver",
		Example: "  psat simplify formula.cnf -o small.cnf --map formula.map\n  kissat small.cnf | psat extend formula.map\n" +
			"  psat simplify formula.cnf -o small.cnf --keep 1-64,70   for a model counter",
		Long: `simplify writes a smaller formula for another solver. It has a model exactly if
FILE has one, and psat extend turns that solver's model into one of FILE.

With --keep it has the same models over some variables, which a "c ind" line lists.
All variables then keep their numbers, and --map may be left out.

The files are always written, even if simplifying decides the formula or is
stopped early. Exit status: 0, or 1 for an error.`,
		RunE: func(command *cobra.Command, args []string) error {
			// A list that follows --keep after a space has become an argument.
			if at := slices.IndexFunc(args, isVariableList); len(args) == 2 && at >= 0 && r.keeps {
				if err := r.keep(args[at]); err != nil {
					return fmt.Errorf("--keep: %w", err)
				}
				args = slices.Delete(args, at, at+1)
			}
			if len(args) != 1 || r.outPath == "" || r.mapPath == "" && !r.keeps {
				return errors.New("expected psat simplify FILE -o OUT --map M")
			}
			r.input = args[0]
			return r.execute(command, r.simplify)
		},
	}
	flags := command.Flags()
	r.declareOutput(flags, "write the simplified formula to `OUT`")
	r.declareMap(flags)
	flags.Func("keep", `keep the models over a list of variables such as 1,2,10-20 that follows, or else over those of FILE's "c ind" lines`, r.keep)
	flags.Lookup("keep").NoOptDefVal = fromFile
	r.declareSome(flags, "time", "memory", "without", "with", "set", "quiet", "relaxed", "strict")
	return command
}

func isVariableList(text string) bool {
	return strings.Trim(text, "0123456789,- ") == "" && text != output.Standard
}

// keep parses the value of one --keep, which may end in 0.
func (r *simplification) keep(text string) error {
	const longestRange = 1 << 26
	r.keeps = true
	if text == fromFile {
		return nil
	}
	r.kept = append([]cnf.Lit{}, r.kept...)
	for _, word := range listWords(text) {
		from, to, isRange := strings.Cut(word, "-")
		if !isRange {
			to = from
		}
		first, firstErr := oneTo(cnf.MaxVars)(from)
		last, lastErr := oneTo(cnf.MaxVars)(to)
		if firstErr != nil || lastErr != nil || last < first || last-first > longestRange {
			return fmt.Errorf("expected variables such as 1,2,10-20, found %+q", word)
		}
		for n := first; n <= last; n++ {
			r.kept = append(r.kept, cnf.FromDIMACS(n))
		}
	}
	return nil
}

// readKept reads the formula, and completes the variables to keep.
func (r *simplification) readKept(ctx context.Context) error {
	syntax := dimacs.CNF
	if r.keeps && r.kept == nil {
		syntax = dimacs.Projected
	}
	file, err := r.readAs(ctx, syntax)
	switch {
	case err != nil:
		return err
	case r.formula == nil:
		return stoppedWhile(ctx, "reading")
	case syntax == dimacs.Projected && file.Shown == nil:
		return fmt.Errorf(`%s has no "c ind" line, so --keep needs a list of variables`, r.inputName())
	case syntax == dimacs.Projected:
		r.kept = []cnf.Lit{}
		for _, x := range file.Shown {
			r.formula.Declare(int(x) + 1)
			r.kept = append(r.kept, x.Pos())
		}
	}
	slices.Sort(r.kept)
	r.kept = slices.Compact(r.kept)
	return r.checkVariables("--keep", r.kept)
}

func (r *simplification) simplify(ctx context.Context) error {
	err := r.guard().Check(output.File{What: "the map", Path: r.mapPath}, output.Simplified.File("the simplified formula", r.outPath))
	if err == nil {
		err = r.readKept(ctx)
	}
	if err != nil {
		return err
	}

	modes := portfolio.Stored
	if r.keeps {
		modes |= portfolio.Projected
	}
	r.printOmissions(modes)
	simplified, stats, err := r.newSession(modes, session.Observer{}).Simplify(ctx, r.kept)
	if err != nil {
		return err
	}
	f := simplified.Formula
	var m *mapfile.Map
	var remarks []string
	if r.keeps {
		f, m = simplified.External(r.formula.Vars()), mapfile.SameVariables(r.formula, simplified.Stack.Entries())
		remarks = append(remarks, "ind "+strings.TrimSpace(string(cnf.AppendClause(nil, r.kept, nil))))
	} else {
		m = mapfile.Of(r.formula, simplified)
	}
	if err := writeFiles("the result", output.Of(r.mapPath, m.Write), output.Simplified.Formula(r.outPath, f, remarks...)); err != nil {
		return err
	}
	comments.Techniques(r.out, stats)
	r.out.Comment("wrote %d variables and %d clauses", simplified.Formula.Vars(), f.Len())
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
