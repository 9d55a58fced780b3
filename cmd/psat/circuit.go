package main

import (
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/psat-solver/psat/internal/aig"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/format/aiger"
	"github.com/psat-solver/psat/internal/output"
)

// This file has what a solve does for a circuit without latches.

func newMiterCommand(code *exitCode) *cobra.Command {
	var r run
	command := &cobra.Command{
		Use:     "miter A B [flags]",
		Short:   "compare two circuits",
		Example: "  psat miter design.aig optimised.aig --certify",
		Long: `miter looks for inputs on which two AIGER circuits without latches give different outputs.
It matches the ports by name if all have a namesake, and otherwise by order. It prints
the name of an output that differs on an o line, and the inputs on v lines.

Exit status: 10 if the circuits differ, 20 if they are equivalent, 0 unknown, 1 error.`,
		RunE: func(command *cobra.Command, args []string) error {
			if len(args) != 2 || args[0] == output.Standard && args[1] == output.Standard {
				return errors.New("expected psat miter A B, with at most one of them -")
			}
			r.inputKind, r.secondCircuit = "a circuit", args[1]
			return r.completeAndExecute(command, args[:1], code.setBy(r.solve))
		},
	}
	r.declareSome(command.Flags(), "threads", "time", "memory", "conflicts", "ticks", "seed", "deterministic", "certify", "journal",
		"plain", "without", "with", "set", "quiet", "verbose", "no-model", "stats")
	return command
}

// readMiter reads two circuits, and sets the formula that says they differ, unless ctx ends first.
func (r *run) readMiter(ctx context.Context) error {
	var circuits [2]*aig.Circuit
	for i, path := range [...]string{r.input, r.secondCircuit} {
		c, finished, err := readInput(ctx, r, path, aiger.Read)
		if !finished {
			return err
		}
		circuits[i] = c
	}
	miter, remarks, err := aig.Miter(circuits[0], circuits[1])
	var f *cnf.Formula
	if err == nil {
		f, err = miter.Formula()
	}
	if err != nil {
		return fmt.Errorf("cannot compare %s with %s: %w", r.inputName(), nameOf(r.secondCircuit), err)
	}
	r.printNotes(remarks)
	r.circuit = miter
	r.adopt(f)
	return nil
}

// replay simulates the model of a circuit, and notes which output it makes true.
func (r *run) replay() (err error) {
	r.trueOutput, err = r.circuit.Replay(aig.Trace{Steps: []cnf.Model{r.result.Model}})
	if err != nil {
		return fmt.Errorf("internal error: the model does not replay on the circuit: %w", err)
	}
	return nil
}

// printInputs prints the output that a model makes true, and the model's inputs.
func (r *run) printInputs(model cnf.Model) {
	r.out.Output(r.circuit.Name(r.trueOutput))
	if !r.noModel {
		r.out.Names(model.Literals(r.circuit.Inputs()), func(x cnf.Var) string { return r.circuit.Name(aig.Port{Kind: aig.InputPort, Index: int(x)}) })
	}
}
