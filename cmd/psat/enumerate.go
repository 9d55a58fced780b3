package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/session"
)

const enumerateDescription = `enumerate lists the models of a formula, each once, on v lines that end in 0. If FILE has
lines "c ind 1 2 0", it shows only those variables, and each of their assignments once.

After the models comes "n COUNT" if they are all there are, and else "n COUNT+".

Exit status: 10 if there is a model, 20 if there is none, 0 unknown, 1 error.`

// An enumeration is one use of enumerate.
type enumeration struct {
	run
	// limit is 0 for none.
	limit uint64
	// shown is nil for all variables.
	shown []cnf.Var
}

func newEnumerateCommand(code *exitCode) *cobra.Command {
	var e enumeration
	command := &cobra.Command{
		Use:                   "enumerate FILE [flags]",
		Short:                 "list many models",
		Long:                  enumerateDescription,
		Example:               "  psat enumerate formula.cnf --limit 100\n  psat enumerate formula.cnf -q -n   only count them",
		DisableFlagsInUseLine: true,
		RunE: func(command *cobra.Command, args []string) (err error) {
			if len(args) != 1 {
				return errors.New("expected psat enumerate FILE")
			}
			if err = e.complete(command.Flags(), args); err == nil {
				*code, err = e.enumerate(command.Context())
			}
			return err
		},
	}
	flags := command.Flags()
	flags.SortFlags = false
	flags.Func("limit", "stop after `N` models", func(text string) (err error) {
		if e.limit, err = parseCount(text, 63); err != nil || e.limit == 0 {
			err = errors.New("expected a whole number from 1")
		}
		return err
	})
	e.declareSome(flags, "assume", "phases", "prefer", "threads", "time", "seed", "deterministic", "plain", "without", "with",
		"quiet", "no-model", "xor", "relaxed", "strict")
	return command
}

func (e *enumeration) enumerate(ctx context.Context) (exitCode, error) {
	ctx, stop := e.begin(ctx)
	defer stop(nil)
	var shown []cnf.Var
	err := e.readBy(ctx, func(text io.Reader, name string, options cnf.ReadOptions) (f *cnf.Formula, warnings []*cnf.Problem, err error) {
		f, shown, warnings, err = cnf.ReadProjected(text, name, options)
		return f, warnings, err
	})
	count, ended := uint64(0), context.Cause(ctx)
	if e.formula != nil {
		slices.Sort(shown)
		e.shown = slices.Compact(shown)
		if count, err = e.printModels(ctx); ctx.Err() != nil && errors.Is(err, ctx.Err()) {
			err, ended = nil, context.Cause(ctx)
		} else {
			ended = nil
		}
	}
	if err != nil {
		return exitError, err
	}
	code := exitSatisfiable
	switch {
	case count == 0 && ended == nil:
		code = e.out.answer(cnf.Unsatisfiable)
	case count == 0:
		complain("no answer", ended.Error())
		code = e.out.answer(cnf.Unknown)
	case ended != nil:
		complain("warning", fmt.Sprintf("there may be more than these %d models: %v", count, ended))
	}
	e.out.count(count, ended == nil && (e.limit == 0 || count < e.limit))
	return code, e.out.flush()
}

func (e *enumeration) printModels(ctx context.Context) (count uint64, err error) {
	const flushEvery = 100 * time.Millisecond
	vars := e.vars()
	call, err := e.question(ctx, e.formula.Stated())
	if err != nil {
		return 0, err
	}
	// A model reaches the reader soon, even if the next takes long.
	flushed := time.Now()
	call.Listener.Poll = func() {
		if time.Since(flushed) >= flushEvery {
			if flushed = time.Now(); e.out.flush() != nil {
				e.out.abandon(e.out.flush())
			}
		}
	}
	settings := e.settings()
	settings.Lean = true
	for model, err := range session.New(e.formula, settings).Models(ctx, vars, call) {
		if err != nil {
			return count, err
		}
		if count++; count == 1 {
			e.out.answer(cnf.Satisfiable)
		}
		lits := func(yield func(cnf.Lit) bool) {
			vars(func(x cnf.Var) bool { return yield(x.Lit(model.Holds(x.Pos()))) })
		}
		if !e.noModel && !e.out.values(lits) || count == e.limit {
			break
		}
	}
	return count, nil
}

func (e *enumeration) vars() iter.Seq[cnf.Var] {
	if e.shown != nil {
		return slices.Values(e.shown)
	}
	all := cnf.Var(e.formula.Stated())
	return func(yield func(cnf.Var) bool) {
		for x := cnf.Var(0); x < all && yield(x); {
			x++
		}
	}
}
