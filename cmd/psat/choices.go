package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/spf13/pflag"

	"github.com/psat-solver/psat/internal/checkpoint"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/format/dimacs"
	"github.com/psat-solver/psat/internal/format/input"
	"github.com/psat-solver/psat/internal/inprocess"
	"github.com/psat-solver/psat/internal/optimize"
	"github.com/psat-solver/psat/internal/output"
	"github.com/psat-solver/psat/internal/proof"
	"github.com/psat-solver/psat/internal/report/profiling"
	"github.com/psat-solver/psat/internal/session"
	"github.com/psat-solver/psat/internal/sys/claim"
	"github.com/psat-solver/psat/internal/sys/cores"
	"github.com/psat-solver/psat/internal/sys/memlimit"
	"github.com/psat-solver/psat/portfolio"
	"github.com/psat-solver/psat/worker"
)

// choices are the arguments and flags of one run.
type choices struct {
	input string
	// inputKind describes the input in messages. It is empty for a CNF formula.
	inputKind string
	// cubesPath, answerPath and secondCircuit are a second input, if there is one.
	cubesPath, answerPath, secondCircuit string
	reading                              dimacs.Options
	format                               input.Format
	// methods is the value of --methods.
	methods []optimize.Method

	// solver and proof hold what flags set directly. The config method fills in the rest.
	solver portfolio.Config
	proof  session.Proof
	// proofSystem is the value of --proof-format, or nil. lrat is that of --lrat.
	proofSystem   *proof.System
	lrat          bool
	pin, plain    bool
	with, without inprocess.Set
	// settings are the texts of --set.
	settings []string
	// assumptions is nil unless --assume was given.
	assumptions                       []cnf.Lit
	phasesPath, preferPath, orderPath string

	// time is 0 for no limit, and memory is 0 for all that is available. timeAdvice is added to the message about the
	// time limit, for users who took -t to mean threads.
	time       time.Duration
	timeAdvice string
	memory     memlimit.Bytes
	conflicts  effort.Limit[effort.Count]
	ticks      effort.Limit[effort.Ticks]

	quiet, noModel bool
	verbosity      int
	// outPath and mapPath are the values of -o and --map, in the subcommands that have them.
	proofPath, outPath, mapPath string
	// proofIsOperand says that the second argument named the proof, and --proof did not.
	proofIsOperand bool
	// minisat makes the second argument the resultPath, and not the proof.
	minisat                                       bool
	resultPath, journalDir, statsPath, profileDir string
	shard                                         checkpoint.Shard
	profile                                       profiling.Kind
}

func (o *choices) proves() bool { return o.proofPath != "" || o.proof.Certify }

// system returns the proof's system: by the flags, or else by the file's name.
func (o *choices) system() proof.System {
	switch {
	case o.proofSystem != nil:
		return *o.proofSystem
	case o.lrat:
		return proof.LRAT
	}
	return proof.SystemOfPath(o.proofPath)
}

// checkProofFlags refuses the flags on a proof's system that contradict each other, or that have no proof.
func (o *choices) checkProofFlags(example string) error {
	switch {
	case o.lrat && o.system() != proof.LRAT:
		return fmt.Errorf("--lrat cannot go with --proof-format %v", o.system())
	case o.lrat && o.proofPath == "":
		return errors.New("--lrat needs a file for the proof, " + example)
	case o.proofSystem != nil && o.proofPath == "":
		return errors.New("--proof-format needs a file for the proof, " + strings.ReplaceAll(example, "--lrat", "--proof-format "+o.system().String()))
	}
	return nil
}

// config returns the session's configuration, with the given modes added to those that the flags imply.
func (o *choices) config(modes portfolio.Mode) session.Config {
	config := session.Config{Solver: o.solver, Proof: o.proof}
	c := &config.Solver
	c.Threads = cmp.Or(c.Threads, min(cores.Usable(), worker.MaxThreads))
	c.Labels = o.profile.Wanted()
	c.Techniques = (inprocess.Default() | o.with) &^ o.without
	if o.plain {
		c.Techniques = o.with
	}
	c.Modes |= modes | portfolio.OneShot
	for mode, chosen := range map[portfolio.Mode]bool{
		portfolio.Assumptions: o.assumptions != nil, portfolio.Preferences: o.preferPath != "",
		portfolio.XORInput: o.reading.XOR, portfolio.MiniSatResult: o.resultPath != "", portfolio.Phases: o.phasesPath != "",
		portfolio.Order: o.orderPath != "",
	} {
		if chosen {
			c.Modes |= mode
		}
	}
	config.Proof.Checkers = o.checkers()
	if path := o.proofPath; path != "" {
		config.Proof.System, config.Proof.OnlyRUP = o.system(), o.lrat
		config.Proof.Create = func() (io.WriteCloser, error) { return output.CreateProof(path) }
	}
	config.Journal = session.Journal{Folder: checkpoint.Folder(o.journalDir), Shard: o.shard, Proofs: o.proves(), Held: claim.Held}
	config.Journal.Claim = func(ctx context.Context, stem string) (checkpoint.Claim, error) { return claim.Take(ctx, stem) }
	if !o.shard.Whole() {
		config.Proof = session.Proof{}
	}
	return config
}

// checkers is the number of threads that check a proof. Each has its own copy of the live clauses, so there are never
// more of them than cores.
func (o *choices) checkers() int {
	return min(cmp.Or(o.solver.Threads, worker.MaxThreads), cores.Usable())
}

// guard protects the run's inputs from its outputs.
func (o *choices) guard() output.Guard {
	return output.Guard{Journal: o.journalDir, Inputs: []output.Input{
		{Path: o.input, Objection: "it is the input, " + cmp.Or(o.inputKind, "a CNF formula")},
		{Path: o.secondCircuit, Objection: "it is an input, a circuit"},
		{Path: o.cubesPath, Objection: "it holds the cubes"},
		{Path: o.answerPath, Objection: "it is the answer to be checked"},
		{Path: o.phasesPath, Objection: "it holds the hints"},
		{Path: o.preferPath, Objection: "it holds the hints"},
		{Path: o.orderPath, Objection: "it holds the hints"},
	}}
}

// checkOutputs refuses, before any work, the outputs of a solve that could not be written or would destroy something.
func (o *choices) checkOutputs(files ...output.File) error {
	files = append(files, output.File{What: "the result", Path: o.resultPath}, output.File{What: "the statistics", Path: o.statsPath})
	if o.proofPath != output.Standard {
		files = slices.Insert(files, 0, output.File{What: "the proof", Path: o.proofPath, OnlyOverProof: o.proofIsOperand})
	}
	if o.profile.Wanted() {
		path := o.profile.Path(o.profileDir)
		if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
			return fmt.Errorf("cannot write the profile: %w", err)
		}
		files = append(files, output.File{What: "the profile", Path: path})
	}
	return o.guard().Check(files...)
}

// takeArguments reads FILE and PROOF.
func (o *choices) takeArguments(flags *pflag.FlagSet, args []string) error {
	if len(args) > 2 {
		return fmt.Errorf("expected at most FILE and PROOF, but got %d arguments", len(args))
	}
	o.input = output.Standard
	if len(args) > 0 {
		o.input = args[0]
	}
	switch {
	case len(args) < 2:
		return nil
	case o.minisat:
		return pathInto(&o.resultPath)(args[1])
	case flags.Changed("proof"):
		return errors.New("the proof is named twice: by --proof and by the second argument")
	}
	o.proofIsOperand = true
	return flags.Set("proof", args[1])
}

// complete adds the arguments and the environment's defaults to parsed flags, and refuses what cannot go together.
func (o *choices) complete(flags *pflag.FlagSet, args []string) error {
	if err := o.takeArguments(flags, args); err != nil {
		return err
	}
	commandLine := *o
	if err := applyEnvironment(flags); err != nil {
		return err
	}
	// Apply the command line's --set again, so that it overrides the environment's. It has been parsed once without
	// error.
	for _, text := range commandLine.settings {
		_ = flags.Set("set", text)
	}
	// In PSAT_OPTIONS, --lrat and --proof-format apply only to runs that write a proof.
	if o.proofPath == "" {
		o.lrat, o.proofSystem = commandLine.lrat, commandLine.proofSystem
	}
	if err := o.checkProofFlags("as in psat --lrat FILE PROOF"); err != nil {
		return err
	}
	switch threads, mix := o.solver.Threads, len(o.solver.Mix); {
	case o.minisat && !commandLine.minisat:
		return errors.New("PSAT_OPTIONS: --minisat changes what the arguments mean, so it must be on the command line")
	case threads > 0 && mix > 0 && threads != mix:
		return fmt.Errorf("--threads asks for %d workers, but --workers lists %d", threads, mix)
	case threads > 0 && len(o.methods) > 0 && threads != len(o.methods):
		return fmt.Errorf("--threads asks for %d workers, but --methods lists %d", threads, len(o.methods))
	}
	if _, _, err := o.config(0).Resolve(); err != nil {
		return err
	}
	if !o.shard.Whole() && o.proofPath != "" {
		complain("warning", "a shard keeps its proof in the journal; psat collect --proof writes "+o.proofPath)
		o.proofPath, o.lrat = "", false
		o.proof = session.Proof{Certify: true}
	}
	o.shareStandardOutput(flags)
	return nil
}

// shareStandardOutput handles a proof on standard output, where the s line follows it. For the path -, the proof is
// text unless a flag says otherwise. c lines are left out unless the proof is text DRAT, which allows them.
func (o *choices) shareStandardOutput(flags *pflag.FlagSet) {
	if o.proofPath == output.Standard && !flags.Changed("binary") && !flags.Changed("no-binary") {
		o.proof.Format = proof.Text
	}
	if o.proofPath != "" && output.OwnStream(o.proofPath) == os.Stdout && (o.system() != proof.DRAT || o.proof.Format == proof.Binary) {
		o.quiet = true
	}
}

// applyEnvironment sets the flags that PSAT_THREADS and PSAT_OPTIONS give, unless the command line set them or a flag
// that contradicts them. PSAT_THREADS likewise overrides PSAT_OPTIONS.
func applyEnvironment(flags *pflag.FlagSet) error {
	if threads := strings.TrimSpace(os.Getenv("PSAT_THREADS")); threads != "" {
		if err := applyDefaults(flags, []string{"--threads", threads}); err != nil {
			return fmt.Errorf("PSAT_THREADS: %w", err)
		}
	}
	if err := applyDefaults(flags, strings.Fields(os.Getenv("PSAT_OPTIONS"))); err != nil {
		return fmt.Errorf("PSAT_OPTIONS: %w", err)
	}
	return nil
}

func applyDefaults(flags *pflag.FlagSet, words []string) error {
	opposites := map[string]string{
		"threads": "workers", "workers": "threads",
		"lrat": "proof-format", "proof-format": "lrat",
		"binary": "no-binary", "no-binary": "binary",
		"time": "t", "t": "time",
		"quiet": "verbose", "verbose": "quiet",
		"strict": "relaxed", "relaxed": "strict",
	}
	overridden := make(map[string]bool)
	flags.Visit(func(flag *pflag.Flag) { overridden[flag.Name], overridden[opposites[flag.Name]] = true, true })

	defaults := solveFlags()
	err := defaults.ParseAll(words, func(flag *pflag.Flag, value string) error {
		if flag.Name == "assume" {
			return errors.New("--assume changes the answer, so it must be on the command line")
		}
		if flag.Name == "journal" {
			return errors.New("--journal is for one formula, so it must be on the command line")
		}
		if flag.Name == "threads" && overridden["methods"] || flag.Name == "methods" && overridden["threads"] {
			return nil
		}
		if flags.Lookup(flag.Name) == nil && (flag.Name == "certify" || flag.Name == "proof") {
			return fmt.Errorf("this command has no --%s", flag.Name)
		}
		if flags.Lookup(flag.Name) == nil || overridden[flag.Name] && flag.Name != "set" {
			return nil
		}
		return flags.Set(flag.Name, value)
	})
	if err == nil && defaults.NArg() > 0 {
		return fmt.Errorf("expected only flags, found %+q", defaults.Arg(0))
	}
	return err
}

// solveFlags returns a new set of the flags of a solve, for checking PSAT_OPTIONS and --options.
func solveFlags() *pflag.FlagSet {
	flags := pflag.NewFlagSet("psat", pflag.ContinueOnError)
	flags.Usage = func() {}
	new(choices).declare(flags)
	return flags
}
