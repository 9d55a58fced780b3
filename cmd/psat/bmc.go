package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"time"

	"github.com/spf13/cobra"
	"go.uber.org/atomic"

	"github.com/psat-solver/psat/internal/aig"
	"github.com/psat-solver/psat/internal/bmc"
	"github.com/psat-solver/psat/internal/format/aiger"
	"github.com/psat-solver/psat/internal/format/answer"
	"github.com/psat-solver/psat/internal/output"
	"github.com/psat-solver/psat/worker"
)

// A bmcRun is one use of bmc.
type bmcRun struct {
	run
	depth       bmc.Step
	witnessPath string
	// design is nil until it has been read. safeSteps counts the steps that are known to be safe.
	design    atomic.Pointer[aig.Circuit]
	safeSteps atomic.Int64
}

func newBMCCommand(code *exitCode) *cobra.Command {
	r := bmcRun{depth: math.MaxInt32}
	command := &cobra.Command{
		Use:     "bmc FILE [--depth K] [--witness W] [flags]",
		Short:   "look for a bad state of a sequential circuit",
		Example: "  psat bmc design.aig --depth 40 --witness design.aiw\n  psat bmc design.aig --time 10m   go as deep as the time allows",
		Long: `bmc is bounded model checking of an AIGER circuit. It checks the steps 0, 1, 2 and so on
for a bad state, or for a true output if the circuit has no bad states.

It prints "s UNSAFE at step N" and a shortest counterexample in the AIGER witness format,
or "s SAFE through step N". That line also comes at a limit or a signal.

Exit status: 10 if there is a counterexample, 0 if none was found, 1 error.`,
		RunE: func(command *cobra.Command, args []string) error {
			if len(args) != 1 {
				return errors.New("expected psat bmc FILE")
			}
			r.inputKind = "a circuit"
			return r.completeAndExecute(command, args, code.setBy(r.check))
		},
	}
	flags := command.Flags()
	flags.Func("depth", "check the steps 0 to `K` (default: until a limit or a signal)", parseInto(&r.depth, func(text string) (bmc.Step, error) {
		n, err := parseCount(text, 31)
		return bmc.Step(n), err
	}))
	flags.Func("witness", "write the counterexample to `W`, and not to standard output", pathInto(&r.witnessPath))
	r.declareSome(flags, "threads", "time", "memory", "conflicts", "ticks", "seed", "deterministic", "certify", "plain", "without", "with", "set", "quiet",
		"profile", "profile-dir")
	return command
}

func (r *bmcRun) check(ctx context.Context) (exitCode, error) {
	if err := r.prepareOutputs(output.File{What: "the witness", Path: r.witnessPath}); err != nil {
		return exitError, err
	}
	r.watchdog.SetFallback(r.fallback(func(out *answer.Printer, fault error) (exitCode, error) {
		return r.conclude(ctx, out, bmc.Result{Next: bmc.Step(r.safeSteps.Load())}, fault)
	}), false)
	var result bmc.Result
	c, finished, err := readInput(ctx, &r.run, r.input, aiger.Read)
	if finished {
		r.design.Store(c)
		result, err = r.unroll(ctx, c)
	}
	r.watchdog.Dismiss()
	return r.conclude(ctx, r.out, result, err)
}

func (r *bmcRun) unroll(ctx context.Context, c *aig.Circuit) (bmc.Result, error) {
	r.out.Comment("read %d inputs, %d latches, %d gates, %d properties and %d constraints in %.3f seconds",
		c.Inputs(), len(c.Latches), c.Size(), len(c.Properties()), len(c.Constraints), time.Since(r.start).Seconds())
	var printed time.Time
	result, err := bmc.Check(ctx, c, bmc.Config{
		Session: r.limitedConfig(0), Depth: r.depth, Call: worker.Call{Conflicts: r.conflicts, Ticks: r.ticks},
		Safe: func(step bmc.Step) {
			r.safeSteps.Store(int64(step) + 1)
			if time.Since(printed) >= r.pause() {
				printed = time.Now()
				r.out.Comment("safe through step %d at %.2f seconds", step, time.Since(r.start).Seconds())
			}
		},
	})
	if err != nil {
		return result, fmt.Errorf("%s: %w", r.inputName(), err)
	}
	return result, nil
}

// conclude writes the witness's file, and then prints the answer. Without a counterexample the file says so, in place of
// any from an earlier run.
func (r *bmcRun) conclude(ctx context.Context, out *answer.Printer, result bmc.Result, err error) (exitCode, error) {
	c := r.design.Load()
	writeWitness := func(w io.Writer) error {
		if result.Trace == nil {
			return aiger.WriteNoWitness(w, c)
		}
		return aiger.WriteWitness(w, c, result.Property, *result.Trace)
	}
	err = cmp.Or(err, r.endProfile())
	if err == nil && c != nil {
		err = writeFiles("the witness", output.Of(r.witnessPath, writeWitness))
	}
	switch {
	case err != nil:
		return exitError, err
	case result.Trace != nil:
		out.Status(fmt.Sprintf("UNSAFE at step %d", result.Next))
		out.Output(c.Name(result.Property))
		if err := out.Flush(); err != nil || r.witnessPath != "" {
			return exitSatisfiable, err
		}
		return exitSatisfiable, writeWitness(os.Stdout)
	case result.Next == 0:
		out.Status("UNKNOWN")
	default:
		out.Status(fmt.Sprintf("SAFE through step %d", result.Next-1))
	}
	if result.Next <= r.depth {
		cause := "reached the limit of conflicts or ticks"
		if ctx.Err() != nil {
			cause = context.Cause(ctx).Error()
		}
		complain(fmt.Sprintf("no answer for step %d", result.Next), cause)
	}
	return exitUnknown, out.Flush()
}
