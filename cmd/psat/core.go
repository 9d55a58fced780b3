package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/format/dimacs"
	"github.com/psat-solver/psat/internal/format/input"
	"github.com/psat-solver/psat/internal/mus"
	"github.com/psat-solver/psat/internal/output"
)

func newCoreCommand(code *exitCode) *cobra.Command {
	var r run
	command := &cobra.Command{
		Use:     "core FILE [-o OUT] [flags]",
		Short:   "write a minimal unsatisfiable subset",
		Example: "  psat core formula.cnf > core.cnf\n  psat core groups.gcnf -o core.gcnf",
		Long: `core writes clauses of FILE that have no model, but have one without any one of them.
If FILE has the header "p gcnf", it chooses whole groups, and always keeps group 0.
A comment gives the numbers of the clauses or groups. Without -o, the subset is all
that goes to standard output. If it is stopped, it writes the smallest subset so far.

Exit status: 20 if the subset is minimal, 10 if FILE has a model, 0 if it was stopped, 1 error.`,
		RunE: func(command *cobra.Command, args []string) error {
			if len(args) != 1 {
				return errors.New("expected psat core FILE")
			}
			if r.outPath == output.Standard {
				r.outPath = ""
			}
			r.quiet = r.quiet || r.outPath == ""
			return r.completeAndExecute(command, args, code.setBy(r.findCore))
		},
	}
	flags := command.Flags()
	r.declareOutput(flags, "write the subset to `OUT` (default: standard output)")
	r.declareSome(flags, "threads", "time", "memory", "seed", "deterministic", "certify", "plain", "without", "with", "set", "quiet", "relaxed", "strict")
	return command
}

func (r *run) findCore(ctx context.Context) (exitCode, error) {
	if err := r.guard().Check(output.Core.File("the core", r.outPath)); err != nil {
		return exitError, err
	}
	file, err := r.readAny(ctx, dimacs.CNF)
	switch {
	case err != nil:
		return exitError, err
	case file.Problem != nil || file.Circuit != nil:
		return exitError, fmt.Errorf("%s is %s; psat core takes CNF or GCNF", r.inputName(), strings.ToUpper(string(file.Format)))
	case file.Formula == nil:
		return exitError, stoppedWhile(ctx, "reading")
	}
	result, err := mus.Find(ctx, file.Formula, file.Groups, r.limitedConfig(0))
	if err != nil {
		return exitError, err
	}
	if result.Verdict == cnf.Unsatisfiable {
		err = r.writeCore(file, result)
	}
	if err != nil {
		return exitError, err
	}
	if r.outPath != "" || result.Verdict != cnf.Unsatisfiable {
		r.out.Verdict(result.Verdict)
	}
	if result.Verdict != cnf.Satisfiable && !result.Minimal {
		complain("no minimal subset", r.whyStopped(ctx, nil))
		return exitUnknown, r.out.Flush()
	}
	return exitFor(result.Verdict), r.out.Flush()
}

func (r *run) writeCore(file input.File, result mus.Result) error {
	core := new(cnf.Formula)
	core.Declare(file.Formula.Vars())
	var groups []cnf.Group
	for i, clause := range slices.Collect(file.Formula.Clauses()) {
		group := cnf.Group(i + 1)
		if file.Groups != nil {
			group = file.Groups[i]
		}
		if _, kept := slices.BinarySearch(result.Groups, group); kept || group == 0 {
			core.Add(clause...)
			groups = append(groups, group)
		}
	}
	unit := "clauses"
	writeClauses := func(w io.Writer) error { return dimacs.Write(w, core) }
	if file.Format == input.GCNF {
		unit = "groups"
		writeClauses = func(w io.Writer) error { return dimacs.WriteGCNF(w, core, groups) }
	}
	quality := map[bool]string{true: "minimal", false: "perhaps not minimal"}[result.Minimal]
	write := func(w io.Writer) error {
		if _, err := fmt.Fprintf(w, "%sc it is %s\nc %s: %s\n", output.Core, quality, unit, strings.Trim(fmt.Sprint(result.Groups), "[]")); err != nil {
			return err
		}
		return writeClauses(w)
	}
	if r.outPath == "" {
		return write(os.Stdout)
	}
	err := writeFiles("the core", output.Of(r.outPath, write))
	if err == nil {
		r.out.Comment("wrote %d %s; the subset is %s", len(result.Groups), unit, quality)
	}
	return err
}
