package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"sync"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/psat-solver/psat/internal/check"
	"github.com/psat-solver/psat/internal/proof"
	"github.com/psat-solver/psat/internal/sys/cores"
)

const checkDescription = `check verifies a solver's answer for FILE. ANSWER is a model, or a DRAT or LRAT proof,
as text or binary, compressed or not; its content tells which. Either file may be -.

It prints s VERIFIED and exits with 0, or s NOT VERIFIED and exits with 1. Standard
error then has the step and the cause.`

// A checkRun is one use of psat check.
type checkRun struct {
	run
	lratPath, corePath string
}

func newCheckCommand() *cobra.Command {
	r := checkRun{run: run{choices: choices{proofFormat: proof.Text}}}
	command := &cobra.Command{
		Use:                   "check FILE ANSWER [flags]",
		Short:                 "verify a model, or a DRAT or LRAT proof",
		Long:                  checkDescription,
		Example:               "  psat check formula.cnf proof.drat --lrat-out proof.lrat\n  psat formula.cnf | psat check formula.cnf -",
		DisableFlagsInUseLine: true,
		RunE: func(command *cobra.Command, args []string) error {
			if len(args) != 2 || args[0] == standardInput && args[1] == standardInput {
				return errors.New("expected psat check FILE ANSWER, with at most one of them -")
			}
			r.input, r.answerPath = args[0], args[1]
			ctx, end := r.begin(command.Context())
			defer end()
			r.watchdog.expect(func(out *printer, _ error) (exitCode, error) { return exitError, printVerdict(out, context.Cause(ctx)) }, false)
			err := r.verify(ctx)
			r.watchdog.dismiss()
			return printVerdict(r.out, err)
		},
	}
	flags := command.Flags()
	flags.SortFlags = false
	flags.Func("lrat-out", "write the proof, trimmed, as LRAT to `FILE`", storePath(&r.lratPath))
	flags.BoolFunc("binary", "write that in binary (default false)", r.storeFormat(proof.Binary, proof.Text))
	flags.Func("core", "write the input clauses that the proof needs to `FILE`", storePath(&r.corePath))
	r.declareCheckers(flags)
	r.declareSome(flags, "no-binary", "time", "memory", "quiet", "relaxed", "strict")
	return command
}

func printVerdict(out *printer, fault error) error {
	verdict := "VERIFIED"
	if fault != nil {
		verdict = "NOT VERIFIED"
	}
	out.status(verdict)
	return errors.Join(fault, out.flush())
}

func (o *choices) declareCheckers(flags *pflag.FlagSet) {
	flags.FuncP("threads", "j", "check on `N` threads (default: the cores this process may use)", func(text string) (err error) {
		o.threads, err = parseThreads(text)
		return err
	})
}

func (r *checkRun) verify(ctx context.Context) error {
	var outputs []output
	if r.lratPath != "" {
		outputs = append(outputs, output{"the LRAT proof", r.lratPath, false})
	}
	if r.corePath != "" {
		outputs = append(outputs, coreMark.output("the core", r.corePath))
	}
	if err := r.readFor(ctx, outputs...); err != nil {
		return err
	}
	var certificate *check.Certificate
	options, done := r.checking(ctx, len(outputs) > 0)
	finished, err := r.readInput(ctx, r.answerPath, func(in io.Reader, name string) (err error) {
		certificate, err = check.Verify(ctx, r.formula, in, name, options)
		return err
	})
	done()
	if !finished {
		return cmp.Or(err, context.Cause(ctx))
	}
	r.printCertificate(certificate)
	if certificate.Kind == check.Model && len(outputs) > 0 {
		return fmt.Errorf("%s is a valid model, so there is no proof or core to write", r.answerPath)
	}
	var contents []content
	if r.lratPath != "" {
		contents = append(contents, content{r.lratPath, func(w io.Writer) error { return certificate.WriteLRAT(w, r.proofFormat) }}.compressed())
	}
	if r.corePath != "" {
		core := certificate.Core()
		r.out.comment("the core has %d of the %d clauses", core.Len(), r.formula.Len())
		contents = append(contents, coreMark.content(r.corePath, core))
	}
	if err := writeTogether(contents...); err != nil {
		return fmt.Errorf("the proof is valid, but the output cannot be written: %w", err)
	}
	return nil
}

// checking returns the options for a check, whose progress is printed until done is called.
func (r *run) checking(ctx context.Context, trim bool) (options check.Options, done func()) {
	relaxCollector()
	options = check.Options{Threads: cores.Usable(), Trim: trim, NoRAT: r.lrat, Progress: new(check.Progress), Memory: r.limiter}
	if r.threads > 0 {
		// Each has its own copy of the live clauses, and gains nothing without a core.
		options.Threads = min(r.threads, options.Threads)
	}
	var printing sync.WaitGroup
	ctx, stop := context.WithCancel(ctx)
	printing.Go(func() {
		for {
			select {
			case <-ctx.Done():
				return
			case <-time.After(r.pause()):
				p := options.Progress
				r.out.comment("checking at %.0f seconds: %d steps read, %.0f%% of the backward pass done",
					time.Since(r.start).Seconds(), p.Steps.Load(), 100*p.Passed.Load())
			}
		}
	})
	return options, func() { stop(); printing.Wait() }
}

func (r *run) printCertificate(c *check.Certificate) {
	if c.Kind == check.Model {
		r.out.comment("the model satisfies every clause")
		return
	}
	r.out.comment("%s: checked %d of %d lemmas, %d of them RATs, by %.2f seconds", c.Kind, c.Checked, c.Lemmas, c.RATs, time.Since(r.start).Seconds())
	if c.Absent > 0 {
		r.out.comment("ignored %d deletions of clauses that were not there", c.Absent)
	}
}
