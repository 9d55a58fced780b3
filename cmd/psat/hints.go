package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/spf13/pflag"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/format/dimacs"
	"github.com/psat-solver/psat/worker"
)

// A question narrows or steers a solve.
type question struct {
	// assumptions is nil unless the flag was given.
	assumptions            []cnf.Lit
	phasesPath, preferPath string
}

func (o *question) declareQuestion(flags *pflag.FlagSet) {
	flags.Func("assume", "solve with this `LIST` of literals true, and print those that fail", func(text string) error {
		o.assumptions = append([]cnf.Lit{}, o.assumptions...)
		words := strings.Fields(strings.ReplaceAll(text, ",", " "))
		for i, word := range words {
			switch n, err := strconv.Atoi(word); {
			case word == "0" && i == len(words)-1:
			case err != nil || n == 0 || n < -cnf.MaxVars || n > cnf.MaxVars:
				return fmt.Errorf("expected literals such as 1,-2,3, found %+q", word)
			default:
				o.assumptions = append(o.assumptions, cnf.FromDIMACS(n))
			}
		}
		return nil
	})
	flags.Func("phases", "try the values in `FILE` first", storePath(&o.phasesPath))
	flags.Func("prefer", "make each literal in `FILE` true if those before it allow", storePath(&o.preferPath))
}

// call reads any hints, and returns the call for a formula with so many variables. If ctx ends first it may lack some.
func (r *run) call(ctx context.Context, vars int) (call worker.Call, err error) {
	call = worker.Call{Assumptions: r.assumptions, Conflicts: r.conflicts, Ticks: r.ticks}
	if err = r.checkVariables("--assume", call.Assumptions, vars); err == nil {
		call.Phases, err = r.readHints(ctx, r.phasesPath, vars)
	}
	if err == nil {
		call.Preferred, err = r.readHints(ctx, r.preferPath, vars)
	}
	return call, err
}

func (r *run) readHints(ctx context.Context, path string, vars int) ([]cnf.Lit, error) {
	if path == "" {
		return nil, nil
	}
	var answer dimacs.Answer
	finished, err := r.readInput(ctx, path, func(text io.Reader, name string) (err error) {
		answer, err = dimacs.ReadAnswer(text, name)
		if err == nil && answer.Verdict != cnf.Satisfiable {
			err = errors.New(name + " has no literals to take as hints")
		}
		return err
	})
	if !finished {
		return nil, err
	}
	return answer.Model, r.checkVariables(path, answer.Model, vars)
}

func (r *run) checkVariables(source string, lits []cnf.Lit, vars int) error {
	for _, l := range lits {
		if int(l.Var()) >= vars {
			return fmt.Errorf("%s has the literal %v, but %s has only %d variables", source, l, r.inputName(), vars)
		}
	}
	return nil
}
