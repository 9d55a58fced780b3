package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/psat-solver/psat/internal/check"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/format/answer"
	"github.com/psat-solver/psat/internal/output"
	"github.com/psat-solver/psat/internal/proof"
)

type checkRun struct {
	run
	lratPath, corePath string
}

func newCheckCommand() *cobra.Command {
	var r checkRun
	r.proof.Format = proof.Text
	command := &cobra.Command{
		Use:     "check FILE ANSWER [flags]",
		Short:   "verify a model, or a DRAT or LRAT proof",
		Example: "  psat check formula.cnf proof.drat --lrat-out proof.lrat\n  psat formula.cnf | psat check formula.cnf -",
		Long: `check verifies a solver's answer for FILE. ANSWER is a model, or a DRAT or LRAT proof,
as text or binary, compressed or not; psat tells which by its content. Either file may be -.

It prints s VERIFIED and exits with 0, or s NOT VERIFIED and exits with 1. Standard
error then names the failed step and the cause.`,
		RunE: func(command *cobra.Command, args []string) error {
			if len(args) != 2 || args[0] == output.Standard && args[1] == output.Standard {
				return errors.New("expected psat check FILE ANSWER, with at most one of them -")
			}
			r.input, r.answerPath = args[0], args[1]
			return r.execute(command, r.check)
		},
	}
	flags := command.Flags()
	flags.Func("lrat-out", "write the proof, trimmed, as LRAT to `FILE`", pathInto(&r.lratPath))
	flags.BoolFunc("binary", "write the LRAT proof in binary (default false)", r.formatSetter(proof.Binary, proof.Text))
	flags.Func("core", "write the input clauses that the proof needs to `FILE`", pathInto(&r.corePath))
	r.declareCheckers(flags)
	r.declareSome(flags, "no-binary", "time", "memory", "quiet", "relaxed", "strict")
	return command
}

func printCheckResult(out *answer.Printer, fault error) error {
	verdict := "VERIFIED"
	if fault != nil {
		verdict = "NOT VERIFIED"
	}
	out.Status(verdict)
	return errors.Join(fault, out.Flush())
}

func (r *checkRun) check(ctx context.Context) error {
	r.watchdog.SetFallback(r.fallback(func(out *answer.Printer, _ error) (exitCode, error) {
		return exitError, printCheckResult(out, context.Cause(ctx))
	}), false)
	err := r.verify(ctx)
	r.watchdog.Dismiss()
	return printCheckResult(r.out, err)
}

func (r *checkRun) verify(ctx context.Context) error {
	if err := r.readFor(ctx, output.File{What: "the LRAT proof", Path: r.lratPath}, output.Core.File("the core", r.corePath)); err != nil {
		return err
	}
	how := check.Options{Threads: r.checkers(), Trim: r.lratPath != "" || r.corePath != "", Progress: new(check.Progress), Memory: r.limiter}
	done := r.watchCheck(how.Progress)
	certificate, finished, err := readInput(ctx, &r.run, r.answerPath, func(in io.Reader, name string) (*check.Certificate, error) {
		return check.Verify(ctx, r.formula, in, name, how)
	})
	if !finished {
		done(nil)
		return cmp.Or(err, context.Cause(ctx))
	}
	done(certificate)
	if certificate.Kind == check.Model && how.Trim {
		return fmt.Errorf("%s is a valid model, so there is no proof or core to write", r.answerPath)
	}
	var core *cnf.Formula
	if r.corePath != "" {
		core = certificate.Core()
		r.out.Comment("the core has %d of the %d clauses", core.Len(), r.formula.Len())
	}
	lrat := output.Of(r.lratPath, func(w io.Writer) error { return certificate.WriteLRAT(w, r.proof.Format) })
	if err := output.Write(lrat.Compressed(), output.Core.Formula(r.corePath, core)); err != nil {
		return fmt.Errorf("the proof is valid, but the output cannot be written: %w", err)
	}
	return nil
}
