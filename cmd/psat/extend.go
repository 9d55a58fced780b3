package main

import (
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/mapfile"
)

const extendDescription = `extend reads a solver's answer for a formula that psat simplify or psat bcd wrote,
and prints the answer for the original. It checks a model against the original,
which the map holds. Any other answer it passes on unchecked.

If MODEL is absent or -, it reads standard input.
Exit status: 10 satisfiable, 20 unsatisfiable, 0 unknown, 1 error.`

func newExtendCommand(code *exitCode) *cobra.Command {
	return &cobra.Command{
		Use:                   "extend M [MODEL]",
		Short:                 "turn a model of a simplified formula into one of the original",
		Long:                  extendDescription,
		DisableFlagsInUseLine: true,
		RunE: func(_ *cobra.Command, args []string) (err error) {
			if len(args) == 1 {
				args = append(args, standardInput)
			}
			if len(args) != 2 {
				return errors.New("expected psat extend M [MODEL]")
			}
			*code, err = extend(args[0], args[1])
			return err
		},
	}
}

func extend(mapPath, answerPath string) (exitCode, error) {
	var (
		m      *mapfile.Map
		answer cnf.Answer
		model  cnf.Model
	)
	err := withInput(mapPath, func(r io.Reader, name string) (err error) {
		m, err = mapfile.Read(r, name)
		return err
	})
	if err != nil {
		return exitError, err
	}
	err = withInput(answerPath, func(r io.Reader, name string) (err error) {
		if answer, err = cnf.ReadAnswer(r, name); err != nil || answer.Verdict != cnf.Satisfiable {
			return err
		}
		if model, err = m.Extend(answer.Model); err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
		return nil
	})
	if err != nil {
		return exitError, err
	}
	out := newPrinter(os.Stdout, true, nil)
	code := out.answer(answer.Verdict)
	if code == exitSatisfiable {
		out.model(model, m.Input.Vars())
	}
	return code, out.flush()
}
