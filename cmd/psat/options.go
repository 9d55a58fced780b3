package main

import (
	"errors"
	"fmt"
	"os"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/pflag"

	"github.com/psat-solver/psat/internal/bcd"
	"github.com/psat-solver/psat/internal/checkpoint"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/format/dimacs"
	"github.com/psat-solver/psat/internal/job"
	"github.com/psat-solver/psat/internal/lookahead"
	"github.com/psat-solver/psat/internal/proof"
	"github.com/psat-solver/psat/internal/sys/cores"
	"github.com/psat-solver/psat/internal/sys/machine"
	"github.com/psat-solver/psat/internal/sys/memlimit"
)

// These file names stand for the process's own streams.
const (
	standardInput  = "-"
	standardOutput = "-"
)

// standardInputName is what messages call it.
const standardInputName = "<stdin>"

// choices are all that the user chose for one solve.
type choices struct {
	input string
	// inputKind says what the input is, unless it is a formula.
	inputKind string
	// cubesPath and answerPath are a second input, if there is one.
	cubesPath, answerPath string
	reading               dimacs.Options
	threads               int
	mix                   []job.Strategy
	guidance              job.Guidance
	cubing                job.Cubing
	seed                  uint64
	noShare               bool
	deterministic         bool
	pin                   bool
	techniqueChoice
	clientOptions
	questionOptions
	lrat, certify bool
	time          time.Duration  // 0 is no limit
	memory        memlimit.Bytes // 0 is what is available
	conflicts     effort.Limit[effort.Count]
	ticks         effort.Limit[effort.Ticks]
	quiet         bool
	noModel       bool
	proofPath     string
	// proofIsOperand says that no flag named the proof, so the user may have meant another input.
	proofIsOperand bool
	verbosity      int
	proofFormat    proof.Format
	journalDir     string
	shard          checkpoint.Shard
	statsPath      string
	profile        profileKind
	profileDir     string
}

func (o *choices) declare(flags *pflag.FlagSet) {
	flags.SortFlags = false
	flags.FuncP("threads", "j", "run `N` workers (default: the cores this process may use)", func(text string) (err error) {
		o.threads, err = parseThreads(text)
		return err
	})
	flags.Func("workers", "run exactly this `LIST` of: "+job.FormatMix(job.Strategies()), func(text string) (err error) {
		o.mix, err = job.ParseMix(text)
		return err
	})
	flags.Func("bcd-mode", "guide bcd workers for as long as `MODE` BCD1, BCD2 or BCD3 says (default BCD3)", func(text string) (err error) {
		o.guidance.Mode, err = bcd.ParseMode(text)
		return err
	})
	flags.BoolVar(&o.guidance.Again, "bcd-again", false, "have bcd workers decompose again as the formula shrinks")
	o.declareCubing(flags)
	o.declareQuestion(flags)
	flags.Func("time", "give up after `SECONDS`, or a time such as 90m", func(text string) (err error) {
		o.time, err = parseTime(text)
		return err
	})
	flags.Func("memory", "use at most `SIZE`, such as 8G (default: what is free, on the machine and in the cgroup)", func(text string) (err error) {
		o.memory, err = machine.ParseSize(text)
		return err
	})
	flags.Func("conflicts", "give up after `N` conflicts in each worker", func(text string) error {
		n, err := parseCount(text, 63)
		o.conflicts = effort.AtMost(effort.Count(n))
		return err
	})
	flags.Func("ticks", "give up after `N` ticks of work in each worker", func(text string) error {
		n, err := parseCount(text, 63)
		o.ticks = effort.AtMost(effort.Ticks(n))
		return err
	})
	flags.Func("seed", "vary the search by the number `N` (default 0)", func(text string) (err error) {
		o.seed, err = parseCount(text, 64)
		return err
	})
	flags.BoolVar(&o.deterministic, "deterministic", false, "make the same run every time, for one seed and number of workers")
	flags.BoolVar(&o.pin, "pin", false, "keep each worker on one processor (Linux)")
	flags.BoolVar(&o.plain, "plain", false, "search without simplifying the formula")
	o.declareTechniques(flags)
	flags.BoolVar(&o.noShare, "no-share", false, "exchange no clauses between workers")
	flags.BoolVarP(&o.quiet, "quiet", "q", false, "print no c lines")
	flags.CountVarP(&o.verbosity, "verbose", "v", "also print the settings, progress every second, and each worker's counters")
	flags.BoolVarP(&o.noModel, "no-model", "n", false, "print no v lines")
	flags.Func("proof", "write a DRAT proof to `FILE`: compressed if that ends in .gz, .xz or .zst, and to standard output if it is -", func(text string) error {
		if text == "" {
			return errors.New("expected a path, or -")
		}
		o.proofPath = text
		return nil
	})
	flags.BoolVar(&o.lrat, "lrat", false, "write the proof as LRAT, once it has passed its check")
	flags.BoolVar(&o.certify, "certify", false, "say UNSATISFIABLE only after checking a proof")
	flags.BoolFunc("binary", "write the proof in binary (default true)", o.storeFormat(proof.Binary, proof.Text))
	flags.BoolFunc("no-binary", "write the proof as text", o.storeFormat(proof.Text, proof.Binary))
	flags.Func("journal", "save the work in `DIR`, and go on from what is there", storePath(&o.journalDir))
	flags.BoolVar(&o.reading.XOR, "xor", false, "read lines that begin with x as XOR constraints")
	flags.BoolVar(&o.reading.Relaxed, "relaxed", false, "solve a file that seems cut short")
	flags.BoolVar(&o.reading.Strict, "strict", false, "make every warning about the input an error")
	flags.Func("stats", "write statistics to `FILE`, as JSON", storePath(&o.statsPath))
	flags.Func("profile", "record a Go profile of `KIND` cpu, mem, block, mutex or trace", func(text string) (err error) {
		o.profile, err = parseProfile(text)
		return err
	})
	flags.Func("profile-dir", "write the profile into `DIR` (default: the current one)", storePath(&o.profileDir))
	o.declareClients(flags)
}

func (o *choices) declareCubing(flags *pflag.FlagSet) {
	flags.BoolVar(&o.cubing.Never, "no-cube", false, "never move the default mix to cube-and-conquer")
	flags.Func("cube-order", "take cubes in `ORDER` depth-first or discrepancy (default depth-first)", func(text string) (err error) {
		o.cubing.Order, err = job.ParseOrder(text)
		return err
	})
	flags.Func("cube-schedule", "hand out cubes by `RULE` multijob, multijob+ or multiconv (default multijob)", func(text string) (err error) {
		o.cubing.Schedule, err = job.ParseSchedule(text)
		return err
	})
	flags.Func("cube-eval", "have lookahead count `WHAT`: effects, clauses or variables (default effects)", func(text string) (err error) {
		o.cubing.Evaluation, err = lookahead.ParseEvaluation(text)
		return err
	})
}

// declareSome declares only the named flags, for a command other than solving.
func (o *choices) declareSome(flags *pflag.FlagSet, names ...string) {
	all := pflag.NewFlagSet("psat", pflag.ContinueOnError)
	o.declare(all)
	for _, name := range names {
		flags.AddFlag(all.Lookup(name))
	}
}

func storePath(path *string) func(string) error {
	return func(text string) error {
		if text == "" || text == standardInput {
			return errors.New("expected a path; standard output is kept for the answer")
		}
		*path = text
		return nil
	}
}

func storePositive(n *uint64) func(string) error {
	return func(text string) (err error) {
		*n, err = parseCount(text, 63)
		if err != nil || *n == 0 {
			return errors.New("expected a whole number from 1")
		}
		return nil
	}
}

func (o *choices) storeFormat(ifTrue, ifFalse proof.Format) func(string) error {
	return func(text string) error {
		on, err := strconv.ParseBool(text)
		if err != nil {
			return errors.New("expected true or false")
		}
		o.proofFormat = ifFalse
		if on {
			o.proofFormat = ifTrue
		}
		return nil
	}
}

func parseCount(text string, bits int) (uint64, error) {
	n, err := strconv.ParseUint(text, 10, bits)
	if err != nil {
		return 0, fmt.Errorf("expected a whole number from 0 to 2^%d-1", bits)
	}
	return n, nil
}

func parseFromOne(text string, most int) (int, error) {
	n, err := strconv.Atoi(strings.TrimSpace(text))
	if err != nil || n < 1 || n > most {
		return 0, fmt.Errorf("expected a whole number from 1 to the limit of %d", most)
	}
	return n, nil
}

func parseThreads(text string) (int, error) { return parseFromOne(text, job.MaxThreads) }

func parseTime(text string) (time.Duration, error) {
	const century = 100 * 365 * 24 * time.Hour
	if seconds, err := strconv.ParseFloat(text, 64); err == nil {
		text = fmt.Sprintf("%.9fs", min(seconds, century.Seconds()))
	}
	limit, err := time.ParseDuration(text)
	if err != nil || limit <= 0 {
		return 0, errors.New("expected seconds above 0, or a time such as 90m or 1h30m")
	}
	return limit, nil
}

// takeArguments reads FILE and PROOF.
func (o *choices) takeArguments(flags *pflag.FlagSet, args []string) error {
	if len(args) > 2 {
		return fmt.Errorf("expected at most FILE and PROOF, but got %d arguments", len(args))
	}
	o.input = standardInput
	if len(args) > 0 {
		o.input = args[0]
	}
	switch {
	case len(args) < 2:
		return nil
	case o.minisat:
		return storePath(&o.resultPath)(args[1])
	case flags.Changed("proof"):
		return errors.New("the proof is named twice: by --proof and by the second argument")
	}
	o.proofIsOperand = true
	return flags.Set("proof", args[1])
}

// complete adds the arguments and the environment's defaults to parsed flags.
func (o *choices) complete(flags *pflag.FlagSet, args []string) error {
	if err := o.takeArguments(flags, args); err != nil {
		return err
	}
	// As a default, --lrat is only for the runs that have a proof.
	asksForLRAT, asksForResult := o.lrat, o.minisat
	if err := applyEnvironment(flags); err != nil {
		return err
	}
	o.lrat = o.lrat && o.proofPath != ""
	switch {
	case o.reading.XOR && o.proves():
		return errors.New("--xor cannot go with a proof, since DRAT has no XOR constraints; encode them as clauses")
	case o.assumptions != nil && o.proves():
		return errors.New("--assume cannot go with a proof, which refutes the formula alone; add the literals as clauses")
	case o.minisat && !asksForResult:
		return errors.New("PSAT_OPTIONS: --minisat changes what the arguments mean, so it must be on the command line")
	case asksForLRAT && o.proofPath == "":
		return errors.New("--lrat needs a file for the proof, as in psat --lrat FILE PROOF")
	case o.threads > 0 && len(o.mix) > 0 && o.threads != len(o.mix):
		return fmt.Errorf("--threads asks for %d workers, but --workers lists %d", o.threads, len(o.mix))
	case o.threads == 0:
		o.threads = min(cores.Usable(), job.MaxThreads)
	}
	if err := o.checkJournal(); err != nil {
		return err
	}
	o.settleProofStream(flags)
	return nil
}

// applyEnvironment sets the flags that PSAT_THREADS and PSAT_OPTIONS give, unless
// the command line set them or a flag that contradicts them. PSAT_THREADS
// likewise overrides PSAT_OPTIONS.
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
	rivals := map[string]string{
		"threads": "workers", "workers": "threads",
		"binary": "no-binary", "no-binary": "binary",
		"time": "t", "t": "time",
		"quiet": "verbose", "verbose": "quiet",
		"strict": "relaxed", "relaxed": "strict",
	}
	overridden := make(map[string]bool)
	flags.Visit(func(flag *pflag.Flag) { overridden[flag.Name], overridden[rivals[flag.Name]] = true, true })

	defaults := optionFlags()
	err := defaults.ParseAll(words, func(flag *pflag.Flag, value string) error {
		if flag.Name == "assume" {
			return errors.New("--assume changes the answer, so it must be on the command line")
		}
		if flag.Name == "journal" {
			return errors.New("--journal is for one formula, so it must be on the command line")
		}
		if overridden[flag.Name] {
			return nil
		}
		return flags.Set(flag.Name, value)
	})
	if err == nil && defaults.NArg() > 0 {
		return fmt.Errorf("expected only flags, found %+q", defaults.Arg(0))
	}
	return err
}

// optionFlags returns the flags of a solve, for checking words that are meant for one.
func optionFlags() *pflag.FlagSet {
	flags := pflag.NewFlagSet("psat", pflag.ContinueOnError)
	flags.Usage = func() {}
	new(choices).declare(flags)
	return flags
}
