package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/psat-solver/psat/internal/cluster"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/job"
)

const collectDescription = `collect gives the one answer from the journals of all shards. It checks a model
against the formula. It says UNSATISFIABLE only if every cube is refuted and the cubes
cover all assignments. Otherwise it says what is missing, and how to finish.

If the shards kept proofs it checks them, or with --proof joins them into one.

Exit status: 10 satisfiable, 20 unsatisfiable, 0 unknown, 1 error.`

func newCollectCommand(code *exitCode) *cobra.Command {
	var r run
	command := &cobra.Command{
		Use:                   "collect FILE [PROOF] --journal DIR [flags]",
		Short:                 "give one answer from all shards",
		Long:                  collectDescription,
		Example:               "  psat collect cubes.icnf --journal work\n  psat collect cubes.icnf --journal work --proof proof.drat",
		DisableFlagsInUseLine: true,
		RunE: func(command *cobra.Command, args []string) (err error) {
			if len(args) == 0 || r.journalDir == "" {
				return errors.New("expected psat collect FILE [PROOF] --journal DIR")
			}
			if err = r.takeArguments(command.Flags(), args); err != nil {
				return err
			}
			if r.lrat && r.proofPath == "" {
				return errors.New("--lrat needs a file for the proof, as in psat collect FILE PROOF --journal DIR --lrat")
			}
			r.settleProofStream(command.Flags())
			ctx, end := r.begin(command.Context())
			defer end()
			*code, err = r.collect(ctx)
			return err
		},
	}
	flags := command.Flags()
	flags.SortFlags = false
	flags.Func("journal", "read the journals in `DIR`", storePath(&r.journalDir))
	r.declareCubesFile(flags)
	r.declareCheckers(flags)
	r.declareSome(flags, "proof", "lrat", "certify", "binary", "no-binary", "time", "memory", "quiet", "no-model", "relaxed", "strict")
	return command
}

func (r *run) collect(ctx context.Context) (exitCode, error) {
	r.watchdog.expect(func(out *printer, fault error) (exitCode, error) {
		if fault != nil {
			return exitError, fault
		}
		complain("no answer", context.Cause(ctx).Error())
		return out.answer(cnf.Unknown), out.flush()
	}, false)
	err := errors.Join(r.checkOutputs(), checkFolder(r.journalDir))
	if err == nil {
		err = r.readWithCubes(ctx)
	}
	var collection *cluster.Collection
	if err == nil && r.formula != nil {
		collection, err = r.problem().Collect(ctx, job.DefaultTuning())
	}
	if err == nil && collection != nil {
		r.result = job.Result{Verdict: collection.Verdict, Model: collection.Model}
		err = r.proveCollected(ctx, collection)
	}
	r.watchdog.dismiss()
	if err = unlessStopped(ctx, err); err != nil {
		return exitError, err
	}
	var advice []string
	if r.result.Verdict == cnf.Unknown && ctx.Err() == nil {
		r.reason, advice = r.missing(collection)
	}
	for _, line := range advice {
		r.out.comment("%s", line)
	}
	if r.result.Verdict == cnf.Unknown {
		r.out.answer(cnf.Unknown)
	} else {
		r.printAnswer(r.result, r.formula.Stated(), nil)
	}
	if err := r.out.flush(); err != nil {
		return exitError, err
	}
	if r.quiet && advice != nil {
		r.reason = strings.Join(append([]string{r.reason}, advice...), "\n")
	}
	if r.result.Verdict == cnf.Unknown {
		complain("no answer", r.whyUnknown(ctx))
	}
	return exitFor(r.result.Verdict), nil
}

func checkFolder(path string) error {
	info, err := os.Stat(path)
	if err == nil && !info.IsDir() {
		err = fmt.Errorf("%s is not a folder", path)
	}
	return err
}

// proveCollected checks the shards' proofs, unless it is asked only to join them.
func (r *run) proveCollected(ctx context.Context, c *cluster.Collection) (err error) {
	switch {
	case r.proves() && !c.Proofs && (c.Shards != nil || c.Whole != nil):
		return fmt.Errorf("the journals in %s were begun without proofs, so they cannot give one", r.journalDir)
	case c.Verdict != cnf.Unsatisfiable:
		return nil
	case c.Whole == nil || c.Whole.Stage != cluster.Finished:
		r.out.comment("all %d cubes are refuted, and they cover all assignments", c.Cubes.Len())
	}
	r.certify = r.certify || c.Proofs && r.proofPath == ""
	if !r.proves() {
		return nil
	}
	proving, err := r.beginProof()
	defer func() { err = errors.Join(err, proving.close()) }()
	if err != nil {
		return err
	}
	return r.endJoined(ctx, proving, c.Prove(ctx, proving.output))
}

// missing returns why a collection has no answer, and some lines on how to get one.
func (r *run) missing(c *cluster.Collection) (reason string, advice []string) {
	const maxListed = 8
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
	const finish = "to finish, run: "
	command := cluster.Command(conquer...)
	if c.Gap != nil {
		example := strings.TrimSpace(string(cnf.AppendClause([]byte("a "), c.Gap, nil)))
		return "every cube is refuted, but the cubes do not cover all assignments", []string{"no cube meets this one: " + example, finish + command}
	}
	for _, stage := range []cluster.Stage{cluster.Running, cluster.Stopped, cluster.NotStarted} {
		if indices := c.In(stage); indices != nil {
			advice = append(advice, fmt.Sprintf("shards %v: %s of %d", stage, cluster.Ranges(indices), len(c.Shards)))
		}
	}
	switch idle := c.In(cluster.Stopped, cluster.NotStarted); {
	case advice == nil:
		advice = []string{finish + command}
	case len(idle) > maxListed:
		list := strings.Trim(fmt.Sprint(idle), "[]")
		advice = append(advice, fmt.Sprintf("%sfor i in %s; do %s --shard $i/%d; done", finish, list, command, len(c.Shards)))
	default:
		for _, index := range idle {
			advice = append(advice, fmt.Sprintf("%s%s --shard %d/%d", finish, command, index, len(c.Shards)))
		}
	}
	return fmt.Sprintf("%d of the %d cubes are not refuted", c.Open, c.Cubes.Len()), advice
}

// asOperand keeps a path from being read as a flag.
func asOperand(path string) string {
	if path != standardInput && strings.HasPrefix(path, "-") {
		return "./" + path
	}
	return path
}
