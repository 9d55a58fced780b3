package main

import (
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/psat-solver/psat/internal/checkpoint"
	"github.com/psat-solver/psat/internal/format/dimacs"
	"github.com/psat-solver/psat/portfolio"
)

func newConquerCommand(code *exitCode) *cobra.Command {
	var r run
	command := &cobra.Command{
		Use:     "conquer FILE [PROOF] [flags]",
		Short:   "solve a formula by given cubes",
		Example: "  psat conquer cubes.icnf\n  psat conquer formula.cnf --cubes formula.cubes\n  psat conquer cubes.icnf --shard 3/64 --journal work",
		Long: `conquer solves a formula by the cubes that come with it: FILE is iCNF, or CNF with
--cubes. It splits a cube that turns out hard, and last of all solves whatever the
cubes leave uncovered. So the answer and the proof are for the formula itself.

Flags, output and exit status are those of a solve. With --shard it solves only its
own share of the cubes, and prints a model or s UNKNOWN; psat collect gives the answer.`,
		RunE: func(command *cobra.Command, args []string) error {
			if len(args) == 0 {
				return errors.New("expected psat conquer FILE [PROOF]")
			}
			r.solver.Modes = portfolio.Conquer | portfolio.GivenCubes
			return r.completeAndExecute(command, args, code.setBy(r.solve))
		},
	}
	r.declareCubesFile(command.Flags())
	command.Flags().Func("shard", "solve only share `I/N` of the cubes, for psat collect; needs --journal", parseInto(&r.shard, checkpoint.ParseShard))
	r.declare(command.Flags())
	return command
}

// readWithCubes sets the formula and its cubes, unless ctx ends first.
func (r *run) readWithCubes(ctx context.Context) (err error) {
	var file dimacs.File
	if r.cubesPath == "" {
		file, err = r.readAs(ctx, dimacs.ClausesThenCubes)
	} else {
		file, err = r.readFile(ctx, r.cubesPath, dimacs.OnlyCubes)
		if file.Cubes != nil {
			err = r.read(ctx)
		}
	}
	cubes := file.Cubes
	if r.formula == nil {
		return err
	}
	if r.cubesPath == "" {
		r.formula.Declare(cubes.Vars())
	} else if cubes.Vars() > r.formula.Vars() {
		return fmt.Errorf("%s has variable %d, but %s has only %d; are these the cubes of another formula?",
			r.cubesPath, cubes.Vars(), r.inputName(), r.formula.Vars())
	}
	r.solver.Cubing.Given = cubes
	r.out.Comment("read %d cubes", cubes.Len())
	return nil
}
