package main

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/format/answer"
	"github.com/psat-solver/psat/internal/format/dimacs"
	"github.com/psat-solver/psat/internal/session"
	"github.com/psat-solver/psat/portfolio"
)

// An enumeration is one use of enumerate.
type enumeration struct {
	run
	// limit is 0 for none.
	limit uint64
	// shown is nil for all variables.
	shown []cnf.Var
	// count is guarded by the printer's mutex, since the fallback output reads it.
	count uint64
}

func newEnumerateCommand(code *exitCode) *cobra.Command {
	var e enumeration
	command := &cobra.Command{
		Use:     "enumerate FILE [flags]",
		Short:   "list many models",
		Example: "  psat enumerate formula.cnf --limit 100\n  psat enumerate formula.cnf -q -n   only count them",
		Long: `enumerate lists the models of a formula, each once, on v lines that end in 0. If FILE has
lines "c ind 1 2 0", it shows only those variables, and each of their assignments once.

After the models comes "n COUNT" if the list is complete, and otherwise "n COUNT+".

Exit status: 10 if there is a model, 20 if there is none, 0 unknown, 1 error.`,
		RunE: func(command *cobra.Command, args []string) error {
			if len(args) != 1 {
				return errors.New("expected psat enumerate FILE")
			}
			return e.completeAndExecute(command, args, code.setBy(e.enumerate))
		},
	}
	flags := command.Flags()
	flags.Func("limit", "stop after `N` models", parseInto(&e.limit, parsePositive))
	e.declareSome(flags, "assume", "phases", "prefer", "decide-first", "random-phases",
		"threads", "time", "ticks", "memory", "seed", "deterministic", "plain", "without", "with", "set",
		"quiet", "no-model", "xor", "relaxed", "strict")
	return command
}

func (e *enumeration) enumerate(ctx context.Context) (exitCode, error) {
	e.watchdog.SetFallback(e.fallback(func(out *answer.Printer, fault error) (exitCode, error) {
		return e.conclude(out, context.Cause(ctx), fault)
	}), false)
	file, err := e.readAs(ctx, dimacs.Projected)
	ended := context.Cause(ctx)
	if e.formula != nil {
		slices.Sort(file.Shown)
		e.shown = slices.Compact(file.Shown)
		err = e.printModels(ctx)
		switch {
		case ctx.Err() != nil && errors.Is(err, ctx.Err()):
			err, ended = nil, context.Cause(ctx)
		case errors.Is(err, session.ErrLimit):
			err, ended = nil, errTickLimit
		default:
			ended = nil
		}
	}
	e.watchdog.Dismiss()
	return e.conclude(e.out, ended, err)
}

// conclude prints the count. ended is the cause that ended the list early, or nil.
func (e *enumeration) conclude(out *answer.Printer, ended, fault error) (exitCode, error) {
	code := exitSatisfiable
	switch {
	case fault != nil:
		return exitError, fault
	case e.count == 0 && ended == nil:
		code = printVerdict(out, cnf.Unsatisfiable)
	case e.count == 0:
		complain("no answer", ended.Error())
		code = printVerdict(out, cnf.Unknown)
	case ended != nil:
		complain("warning", fmt.Sprintf("there may be more than these %d models: %v", e.count, ended))
	}
	out.Count(e.count, ended == nil && (e.limit == 0 || e.count < e.limit))
	return code, out.Flush()
}

func (e *enumeration) printModels(ctx context.Context) error {
	const flushEvery = 100 * time.Millisecond
	vars := e.vars()
	call, err := e.call(ctx)
	if err != nil {
		return err
	}
	// Flush regularly, so that a model reaches the reader soon even if the next one takes long to find.
	flushed := time.Now()
	call.Listener.Poll = func() {
		if time.Since(flushed) >= flushEvery {
			flushed = time.Now()
			e.out.Push()
		}
	}
	e.solver.LazyWorkers = true
	e.printOmissions(portfolio.Incremental)
	s := e.newSession(portfolio.Incremental, session.Observer{})
	models := s.Models(ctx, vars, call)
	if e.shown == nil {
		models = s.WholeModels(ctx, vars, call)
	}
	for model, err := range models {
		if err != nil || !e.printModel(model, vars) {
			return err
		}
		if e.outOfTicks(s) {
			return session.ErrLimit
		}
	}
	return nil
}

// outOfTicks also counts a tick for each model, since some models need no search.
func (e *enumeration) outOfTicks(s *session.Session) bool {
	if e.ticks == (effort.Limit[effort.Ticks]{}) {
		return false
	}
	return e.ticks.Minus(s.Reports()[0].Ticks + effort.Ticks(e.count)).Reached()
}

// printModel prints a model, and reports whether another is wanted.
func (e *enumeration) printModel(model cnf.Model, vars iter.Seq[cnf.Var]) bool {
	e.out.Lock()
	defer e.out.Unlock()
	e.count++
	if e.count == 1 {
		e.out.Verdict(cnf.Satisfiable)
	}
	lits := func(yield func(cnf.Lit) bool) {
		vars(func(x cnf.Var) bool { return yield(x.Lit(model.Holds(x.Pos()))) })
	}
	return (e.noModel || e.out.Values(lits)) && e.count != e.limit
}

func (e *enumeration) vars() iter.Seq[cnf.Var] {
	if e.shown != nil {
		return slices.Values(e.shown)
	}
	all := cnf.Var(e.formula.InputVars())
	return func(yield func(cnf.Var) bool) {
		for x := cnf.Var(0); x < all && yield(x); {
			x++
		}
	}
}
