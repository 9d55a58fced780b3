package main

import (
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/psat-solver/psat/internal/checkpoint"
	"github.com/psat-solver/psat/internal/format/dimacs"
	"github.com/psat-solver/psat/portfolio"
)

const conquerDescription = `conquer solves a formula by the cubes that come with it: FILE is iCNF, or CNF with
--cubes. It splits a cube that turns out hard, and last of all solves whatever the
cubes leave uncovered. So the answer and the proof are for the formula itself.

Flags, output and exit status are those of a solve. With --shard it solves only its
own share of the cubes, and prints a model or s UNKNOWN; psat collect gives the answer.`

func newConquerCommand(code *exitCode) *cobra.Command {
	var chosen choices
	command := &cobra.Command{
		Use:     "conquer FILE [PROOF] [flags]",
		Short:   "solve a formula by given cubes",
		Long:    conquerDescription,
		Example: "  psat conquer cubes.icnf\n  psat conquer formula.cnf --cubes formula.cubes\n  psat conquer cubes.icnf --shard 3/64 --journal work",
		RunE: func(command *cobra.Command, args []string) (err error) {
			if len(args) == 0 {
				return errors.New("expected psat conquer FILE [PROOF]")
			}
			chosen.solver.Modes = portfolio.Conquer | portfolio.GivenCubes
			if err = chosen.complete(command.Flags(), args); err == nil {
				*code, err = solve(command.Context(), chosen, (*run).readWithCubes)
			}
			return err
		},
	}
	chosen.declareCubesFile(command.Flags())
	command.Flags().Func("shard", "solve only share `I/N` of the cubes, for psat collect; needs --journal", store(&chosen.shard, checkpoint.ParseShard))
	chosen.declare(command.Flags())
	return command
}

func (o *choices) declareCubesFile(flags *pflag.FlagSet) {
	flags.Func("cubes", "read the cubes from `F`, which has only lines such as 'a 1 -2 0'", storePath(&o.cubesPath))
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
