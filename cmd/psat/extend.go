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
)

const extendDescription = `extend reads a solver's answer for a formula that psat simplify or psat bcd wrote,
and prints the answer for the original. It checks a model against the original,
which the map holds. Any other answer it passes on unchecked.

If MODEL is absent or -, it reads standard input.
Exit status: 10 satisfiable, 20 unsatisfiable, 0 unknown, 1 error.`

func newExtendCommand(code *exitCode) *cobra.Command {
	var r run
	command := &cobra.Command{
		Use:   "extend M [MODEL] [flags]",
		Short: "turn a model of a simplified formula into one of the original",
		Long:  extendDescription,
		RunE: func(command *cobra.Command, args []string) (err error) {
			if len(args) == 1 {
				args = append(args, output.Standard)
			}
			if len(args) != 2 {
				return errors.New("expected psat extend M [MODEL]")
			}
			ctx, end := r.begin(command.Context())
			defer end()
			*code, err = r.extend(ctx, args[0], args[1])
			return err
		},
	}
	r.declareSome(command.Flags(), "time", "memory")
	return command
}

func (r *run) extend(ctx context.Context, mapPath, answerPath string) (exitCode, error) {
	var (
		m     *mapfile.Map
		given dimacs.Answer
		model cnf.Model
	)
	err := r.readWhole(ctx, mapPath, func(text io.Reader, name string) (err error) {
		m, err = mapfile.Read(text, name)
		return err
	})
	if err != nil {
		return exitError, err
	}
	err = r.readWhole(ctx, answerPath, func(text io.Reader, name string) (err error) {
		given, err = dimacs.ReadAnswer(text, name)
		if err != nil || given.Verdict != cnf.Satisfiable {
			return err
		}
		model, err = m.Extend(given.Model)
		if err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
		return nil
	})
	if err != nil {
		return exitError, err
	}
	code := printVerdict(r.out, given.Verdict)
	if code == exitSatisfiable {
		r.out.Model(model, m.Input.Vars())
	}
	return code, r.out.Flush()
}
