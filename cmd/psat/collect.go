package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/psat-solver/psat/internal/checkpoint"
	"github.com/psat-solver/psat/internal/cluster"
	"github.com/psat-solver/psat/internal/cluster/slurm"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/format/answer"
	"github.com/psat-solver/psat/internal/optimize"
	"github.com/psat-solver/psat/internal/output"
	"github.com/psat-solver/psat/internal/report/status"
	"github.com/psat-solver/psat/internal/session"
	"github.com/psat-solver/psat/internal/sys/claim"
)

func newCollectCommand(code *exitCode) *cobra.Command {
	var r run
	command := &cobra.Command{
		Use:     "collect FILE [PROOF] --journal DIR [flags]",
		Short:   "give one answer from all shards",
		Example: "  psat collect cubes.icnf --journal work\n  psat collect cubes.icnf --journal work --proof proof.drat",
		Long: `collect combines the journals of all shards into one answer. It checks a model
against the formula. It says UNSATISFIABLE only if every cube is refuted and the cubes
cover all assignments. Otherwise it says what is missing, and how to finish.

Shards that keep proofs check them themselves, and collect checks the cover. With
--proof it joins them into one.

Exit status: 10 satisfiable, 20 unsatisfiable, 0 unknown, 1 error.`,
		RunE: func(command *cobra.Command, args []string) error {
			if len(args) == 0 || r.journalDir == "" {
				return errors.New("expected psat collect FILE [PROOF] --journal DIR")
			}
			if err := r.takeArguments(command.Flags(), args); err != nil {
				return err
			}
			if err := r.checkProofFlags("as in psat collect FILE PROOF --journal DIR --lrat"); err != nil {
				return err
			}
			r.shareStandardOutput(command.Flags())
			return r.execute(command, code.setBy(r.collect))
		},
	}
	flags := command.Flags()
	flags.Func("journal", "read the journals in `DIR`", pathInto(&r.journalDir))
	r.declareCubesFile(flags)
	r.declareCheckers(flags)
	r.declareSome(flags, "proof", "proof-format", "lrat", "certify", "binary", "no-binary", "time", "memory", "quiet", "no-model", "relaxed", "strict")
	return command
}

func (r *run) collect(ctx context.Context) (exitCode, error) {
	r.watchdog.SetFallback(r.fallback(func(out *answer.Printer, fault error) (exitCode, error) {
		if fault != nil {
			return exitError, fault
		}
		complain("no answer", context.Cause(ctx).Error())
		return printVerdict(out, cnf.Unknown), out.Flush()
	}), false)
	err := errors.Join(r.checkOutputs(), checkFolder(r.journalDir))
	if err == nil {
		err = r.readWithCubes(ctx)
	}
	var collection *session.Collection
	if err == nil && r.formula != nil {
		s := r.newSession(0, session.Observer{Checking: r.watchCheck})
		collection, err = s.Collect(ctx)
		err = errors.Join(err, s.Close())
	}
	r.watchdog.Dismiss()
	if err != nil {
		return exitError, err
	}
	if collection != nil {
		r.result = collection.Result
		if collection.Covered {
			r.out.Comment("all %d cubes are refuted, and they cover all assignments", r.solver.Cubing.Given.Len())
		}
		if collection.Covered && collection.Proofs && collection.Checked {
			r.out.Comment("the shards have checked their own proofs, and the proof of the cover has passed its check")
		}
	}
	if r.result.Verdict != cnf.Unknown {
		r.printAnswer(r.result, r.formula.InputVars(), nil)
		return exitFor(r.result.Verdict), r.out.Flush()
	}
	var advice []string
	if ctx.Err() == nil {
		r.reason, advice = status.Missing(collection, r.solver.Cubing.Given.Len(), r.conquerCommand(collection))
	}
	r.printNotes(advice)
	r.out.Verdict(cnf.Unknown)
	if err := r.out.Flush(); err != nil {
		return exitError, err
	}
	if r.quiet {
		r.reason = strings.Join(append([]string{r.reason}, advice...), "\n")
	}
	complain("no answer", r.whyStopped(ctx, r.reports))
	return exitUnknown, nil
}

func checkFolder(path string) error {
	info, err := os.Stat(path)
	if err == nil && !info.IsDir() {
		err = fmt.Errorf("%s is not a folder", path)
	}
	return err
}

// asOperand keeps a path from being read as a flag.
func asOperand(path string) string {
	if path != output.Standard && strings.HasPrefix(path, "-") {
		return "./" + path
	}
	return path
}

// conquerCommand returns the command line that would resume from the journals.
func (r *run) conquerCommand(c *session.Collection) string {
	conquer := []string{"psat", "conquer", asOperand(r.input), "--journal", r.journalDir}
	if r.cubesPath != "" {
		conquer = append(conquer, "--cubes", r.cubesPath)
	}
	if r.reading.Relaxed {
		conquer = append(conquer, "--relaxed")
	}
	if r.proves() && !c.Proofs {
		conquer = append(conquer, "--certify")
	}
	return slurm.Command(conquer...)
}

func newStatusCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "status DIR",
		Short: "show the progress of a run with a journal",
		Long: `status shows how far the journals in DIR had come at their last sync, and how long
the rest will take if there is no model. It changes nothing, and may run at any time.

Exit status: 0, or 1 for an error.`,
		RunE: func(command *cobra.Command, args []string) error {
			if len(args) != 1 {
				return errors.New("expected psat status DIR")
			}
			if err := checkFolder(args[0]); err != nil {
				return err
			}
			saved, err := optimize.ReadSaved(checkpoint.Folder(args[0]))
			if saved != nil {
				_, err = os.Stdout.WriteString(status.Bounds(saved))
			}
			if saved != nil || err != nil {
				return err
			}
			generations, err := cluster.SurveyAll(command.Context(), checkpoint.Folder(args[0]), claim.Held)
			switch {
			case err != nil:
				return err
			case generations[0].Begun() || output.Cubed.Opens(slurm.Plan{Folder: args[0]}.Path(slurm.CubesFile)):
				_, err = os.Stdout.WriteString(status.Text(generations))
			default:
				err = fmt.Errorf("%s holds no journal", args[0])
			}
			return err
		},
	}
}
