// Package bmc is bounded model checking. It unrolls a circuit step by step, and asks one incremental session in each
// step whether a bad state can hold. So the first counterexample is a shortest one. Biere, Cimatti, Clarke and Zhu,
// "Symbolic Model Checking without BDDs".
package bmc

import (
	"context"
	"errors"
	"fmt"

	"github.com/psat-solver/psat/internal/aig"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/session"
	"github.com/psat-solver/psat/portfolio"
	"github.com/psat-solver/psat/worker"
)

// A Step counts the clock cycles from 0, in which the latches have their reset values.
type Step int

// Config describes a check.
type Config struct {
	Session session.Config
	// Depth is the last step to check.
	Depth Step
	// Call has the limits of each step.
	Call worker.Call
	// Safe, unless nil, is told of each step in which no bad state can hold.
	Safe func(Step)
}

// A Result says how far a check has come.
type Result struct {
	// Next is the first step that is not known to be safe.
	Next Step
	// Trace is nil unless Property is true in that step. It has been replayed on the circuit.
	Trace    *aig.Trace
	Property aig.Port
}

// Check checks the steps in turn, until one has a counterexample, the depth or a limit is reached, or ctx ends.
func Check(ctx context.Context, c *aig.Circuit, config Config) (result Result, err error) {
	if len(c.Properties()) == 0 {
		return result, aig.ErrNoProperty
	}
	formula := new(cnf.Formula)
	config.Session.Solver.Modes |= portfolio.Incremental
	s := session.New(formula, config.Session)
	defer func() { err = errors.Join(err, s.Close()) }()
	u := newUnrolling(ctx, c, formula, config.Session.Solver.Tuning.BMC.Width)
	for ; result.Next <= config.Depth && ctx.Err() == nil; result.Next++ {
		u.step()
		for _, constraint := range u.constraints {
			formula.Add(u.network.Encode(u.wire(constraint)))
		}
		if bad := u.wire(u.bad); bad != aig.False {
			call := config.Call
			call.Assumptions = []cnf.Lit{u.network.Encode(bad)}
			answer, err := s.Run(ctx, call)
			if err != nil || answer.Verdict == cnf.Unknown {
				return result, err
			}
			if answer.Verdict == cnf.Satisfiable {
				return confirm(c, result.Next, u.trace(answer.Model))
			}
			formula.Add(call.Assumptions[0].Not())
		}
		if config.Safe != nil {
			config.Safe(result.Next)
		}
	}
	return result, nil
}

func confirm(c *aig.Circuit, step Step, trace aig.Trace) (Result, error) {
	property, err := c.Replay(trace)
	if err != nil {
		return Result{}, fmt.Errorf("internal error: the counterexample does not replay: %w", err)
	}
	return Result{Next: step, Trace: &trace, Property: property}, nil
}
