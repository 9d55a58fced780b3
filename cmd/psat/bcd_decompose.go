package main

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/psat-solver/psat/internal/output"
)

const decomposeDescription = `decompose splits FILE into two blocked sets, and writes P.large.cnf and P.rest.cnf.
Each is in the order of elimination, with the blocking literal of a clause first.
Together they hold exactly the clauses of FILE, unless the output says otherwise.
Without -o it only prints the quality: the large set's share of the clauses.

Exit status: 0, or 1 for an error.`

func newDecomposeCommand(code *exitCode) *cobra.Command {
	var r bcdRun
	command := &cobra.Command{
		Use:     "decompose FILE [-o P] [flags]",
		Short:   "write a large blocked set and a blocked rest",
		Long:    decomposeDescription,
		Example: "  psat bcd decompose formula.cnf -o parts\n  psat bcd decompose formula.cnf -o parts --method pure+blockable+eager --time 60",
	}
	r.declareOutput(command.Flags(), "write `P`.large.cnf and P.rest.cnf")
	r.declareMethod(command.Flags(), true)
	return r.finish(command, code, func(ctx context.Context) (exitCode, error) { return exitUnknown, r.writeSets(ctx) })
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
