package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/spf13/cobra"

	"github.com/psat-solver/psat/internal/check"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/format/answer"
	"github.com/psat-solver/psat/internal/format/dimacs"
	"github.com/psat-solver/psat/internal/format/input"
	"github.com/psat-solver/psat/internal/output"
	"github.com/psat-solver/psat/internal/pb"
	"github.com/psat-solver/psat/internal/proof"
)

type checkRun struct {
	run
	lratPath, corePath string
	how                check.Options
}

func newCheckCommand() *cobra.Command {
	var r checkRun
	r.proof.Format = proof.Text
	command := &cobra.Command{
		Use:     "check FILE ANSWER [flags]",
		Short:   "verify a model, or a DRAT, LRAT, DSR or LSR proof",
		Example: "  psat check formula.cnf proof.drat --lrat-out proof.lrat\n  psat formula.cnf | psat check formula.cnf -",
		Long: `check verifies a solver's answer for FILE. ANSWER is a model, or a DRAT, LRAT, DPR, LPR,
DSR or LSR proof, as text or binary, compressed or not; psat tells which by its content.
Either file may be -. For WCNF, OPB, KNF and CNF+, it checks a model and its cost.

It prints s VERIFIED and exits with 0, or s NOT VERIFIED and exits with 1. Standard
error then names the failed step and the cause. For iCNF it prints such a line for each query,
and exits with 0 only if the proof refutes them all.`,
		RunE: func(command *cobra.Command, args []string) error {
			if len(args) != 2 || args[0] == output.Standard && args[1] == output.Standard {
				return errors.New("expected psat check FILE ANSWER, with at most one of them -")
			}
			r.input, r.answerPath = args[0], args[1]
			return r.execute(command, r.check)
		},
	}
	flags := command.Flags()
	flags.Func("lrat-out", "write the proof, trimmed, to `FILE`: as LRAT, or as LSR if it has witnesses", pathInto(&r.lratPath))
	flags.BoolFunc("binary", "write the LRAT proof in binary (default false)", r.formatSetter(proof.Binary, proof.Text))
	flags.Func("core", "write the input clauses that the proof needs to `FILE`", pathInto(&r.corePath))
	flags.Func("assume", "check that the proof refutes this `LIST` of assumptions", r.addAssumptions)
	flags.BoolVar(&r.how.Forward, "forward", false, "check every lemma in order, with memory for the live clauses only (default: if memory is short)")
	flags.BoolVar(&r.how.NoWitnesses, "no-witnesses", false, "read a lemma that repeats its first literal as a plain clause")
	r.declareCheckers(flags)
	r.declareSome(flags, "no-binary", "time", "memory", "quiet", "format", "xor", "relaxed", "strict")
	return command
}

// printCheckResult prints a verdict, or one for each query if refuted has any.
func printCheckResult(out *answer.Printer, refuted []bool, fault error) error {
	if fault != nil || refuted == nil {
		refuted = []bool{fault == nil}
	}
	for _, verified := range refuted {
		out.Status(map[bool]string{true: "VERIFIED", false: "NOT VERIFIED"}[verified])
	}
	return errors.Join(fault, out.Flush())
}

func (r *checkRun) check(ctx context.Context) error {
	r.watchdog.SetFallback(r.fallback(func(out *answer.Printer, _ error) (exitCode, error) {
		return exitError, printCheckResult(out, nil, context.Cause(ctx))
	}), false)
	refuted, err := r.verify(ctx)
	r.watchdog.Dismiss()
	if err := printCheckResult(r.out, refuted, err); err != nil {
		return err
	}
	switch open := slices.Index(refuted, false); {
	case open >= 0 && r.queries == nil:
		return errors.New("the proof does not derive that the assumptions fail")
	case open >= 0:
		return fmt.Errorf("the proof does not refute query %d", open+1)
	}
	return nil
}

// readQuestion reads the formula, and sets the queries that the proof is to refute.
func (r *checkRun) readQuestion(ctx context.Context) error {
	if err := r.guard().Check(output.File{What: "the LRAT proof", Path: r.lratPath}, output.Core.File("the core", r.corePath)); err != nil {
		return err
	}
	file, err := r.readAny(ctx, dimacs.CNFOrQueries)
	r.queries, r.how.Queries = file.Queries, file.Queries
	switch {
	case err != nil:
		return err
	case file.Problem != nil:
		r.problem = &file
		return nil
	case r.formula == nil:
		return stoppedWhile(ctx, "reading")
	case r.assumptions == nil:
		return nil
	case r.queries != nil:
		return errors.New("the queries of iCNF cannot go with --assume")
	}
	r.how.Queries = []cnf.Query{{Assumptions: r.assumptions, Clauses: r.formula.Len()}}
	return r.checkVariables("--assume", r.assumptions)
}

// verify returns, if there are queries, which of them the proof refutes.
func (r *checkRun) verify(ctx context.Context) (refuted []bool, err error) {
	if err := r.readQuestion(ctx); err != nil {
		return nil, err
	}
	if r.problem != nil {
		return nil, r.verifyModel(ctx)
	}
	r.how.Threads, r.how.Memory = r.checkers(), r.limiter
	r.how.Trim = r.lratPath != "" || r.corePath != ""
	info, err := os.Stat(r.answerPath)
	isFile := err == nil && info.Mode().IsRegular() && r.answerPath != output.Standard
	r.how.Forward = r.how.Forward || isFile && !check.AffordsBackward(info.Size(), r.limiter)

	certificate, err := r.readAnswer(ctx, r.how)
	if isFile && errors.Is(err, check.ErrMayRepeat) {
		plain := r.how
		plain.NoWitnesses = true
		if again, againErr := r.readAnswer(ctx, plain); againErr == nil {
			certificate, err = again, nil
		}
	}
	if err != nil {
		return nil, err
	}
	defer certificate.Close()
	return certificate.Refuted, r.writeTrimmed(certificate)
}

// verifyModel checks the model of a MaxSAT or pseudo-Boolean problem, and its cost.
func (r *checkRun) verifyModel(ctx context.Context) error {
	if r.lratPath != "" || r.corePath != "" || r.assumptions != nil {
		return errors.New("--lrat-out, --core and --assume are for CNF only")
	}
	given, err := readWhole(ctx, &r.run, r.answerPath, func(in io.Reader, _ string) (input.Answer, error) { return r.problem.ReadAnswer(in) })
	var value pb.Weight
	if err == nil {
		value, err = r.problem.Check(given)
	}
	if err != nil {
		return fmt.Errorf("%s: %w", nameOf(r.answerPath), err)
	}
	r.out.Comment("the model satisfies every hard clause and constraint")
	if r.problem.Problem.Goal != pb.Decide {
		r.out.Comment("its cost is %d; whether that is optimal has not been checked", value)
	}
	return nil
}

func (r *checkRun) readAnswer(ctx context.Context, how check.Options) (*check.Certificate, error) {
	how.Progress = new(check.Progress)
	done := r.watchCheck(how.Progress)
	certificate, finished, err := readInput(ctx, &r.run, r.answerPath, func(in io.Reader, name string) (*check.Certificate, error) {
		if r.circuit != nil {
			_, steps, err := input.CheckInputs(r.circuit, in)
			if err != nil {
				return nil, fmt.Errorf("%s: %w", name, err)
			}
			if steps == nil {
				return &check.Certificate{Kind: check.Model}, nil
			}
			in = steps
		}
		return check.Verify(ctx, r.formula, in, name, how)
	})
	if !finished {
		done(nil)
		return nil, cmp.Or(err, context.Cause(ctx))
	}
	done(certificate)
	return certificate, nil
}

func (r *checkRun) writeTrimmed(certificate *check.Certificate) error {
	if certificate.Kind == check.Model && r.how.Trim {
		return fmt.Errorf("%s is a valid model, so there is no proof or core to write", r.answerPath)
	}
	var core *cnf.Formula
	if r.corePath != "" {
		core = certificate.Core()
	}
	system := proof.LRAT
	if certificate.Witnesses > 0 {
		system = proof.LSR
	}
	lrat := output.Of(r.lratPath, func(w io.Writer) error { return certificate.WriteHinted(w, system, r.proof.Format) })
	if err := output.Write(lrat.Compressed(), output.Core.Formula(r.corePath, core)); err != nil {
		return fmt.Errorf("the proof is valid, but the output cannot be written: %w", err)
	}
	return nil
}
