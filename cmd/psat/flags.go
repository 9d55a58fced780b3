package main

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/pflag"

	"github.com/psat-solver/psat/cnc"
	"github.com/psat-solver/psat/internal/bcd/guide"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/format/input"
	"github.com/psat-solver/psat/internal/inprocess"
	"github.com/psat-solver/psat/internal/lookahead"
	"github.com/psat-solver/psat/internal/optimize"
	"github.com/psat-solver/psat/internal/options"
	"github.com/psat-solver/psat/internal/output"
	"github.com/psat-solver/psat/internal/proof"
	"github.com/psat-solver/psat/internal/report/profiling"
	"github.com/psat-solver/psat/internal/sys/machine"
	"github.com/psat-solver/psat/worker"
)

// declare declares the flags of a solve, each in its group of the help.
func (o *choices) declare(flags *pflag.FlagSet) {
	o.solver.Tuning = inprocess.DefaultOptions()
	for group, declare := range [...]func(*pflag.FlagSet){
		o.declareCommon, o.declareFiles, o.declareHints, o.declareProof, o.declareLimits, o.declareWorkers, o.declareTuning, o.declareClients,
	} {
		own := &pflag.FlagSet{}
		declare(own)
		own.VisitAll(func(flag *pflag.Flag) {
			flag.Annotations = map[string][]string{groupKey: {flagGroups[group]}}
			flags.AddFlag(flag)
		})
	}
}

// flagGroups are the headings of the help, in the order in which declare declares the groups.
var flagGroups = [...]string{
	"Common flags", "Input and output", "Assumptions and hints", "Proof format", "Limits", "Workers", "Simplification and tuning",
	"For programs that expect another solver",
}

// declareSome declares only the named flags, for a command other than solving.
func (o *choices) declareSome(flags *pflag.FlagSet, names ...string) {
	all := &pflag.FlagSet{}
	o.declare(all)
	for _, name := range names {
		flag := all.Lookup(name)
		flag.Annotations = nil
		flags.AddFlag(flag)
	}
}

func (o *choices) declareOutput(flags *pflag.FlagSet, usage string) {
	flags.FuncP("output", "o", usage, pathInto(&o.outPath))
}

func (o *choices) declareMap(flags *pflag.FlagSet) {
	flags.Func("map", "write what psat extend needs to `M`", pathInto(&o.mapPath))
}

func (o *choices) declareCubesFile(flags *pflag.FlagSet) {
	flags.Func("cubes", "read the cubes from `F`, which has only lines such as 'a 1 -2 0'", pathInto(&o.cubesPath))
}

func (o *choices) declareCheckers(flags *pflag.FlagSet) {
	flags.FuncP("threads", "j", "check on `N` threads (default: the cores this process may use)", parseInto(&o.solver.Threads, oneTo(worker.MaxThreads)))
}

func (o *choices) declareCommon(flags *pflag.FlagSet) {
	flags.FuncP("threads", "j", "run `N` workers (default: the cores this process may use)", parseInto(&o.solver.Threads, oneTo(worker.MaxThreads)))
	flags.Func("time", "give up after `SECONDS`, or a time such as 90m", parseInto(&o.time, parseTime))
	flags.Func("proof", "write a proof to `FILE`, compressed if that ends in .gz, .xz or .zst; - is standard output", func(text string) error {
		if text == "" {
			return errors.New("expected a path, or -")
		}
		o.proofPath = text
		return nil
	})
	flags.BoolVar(&o.proof.Certify, "certify", false, "say UNSATISFIABLE or OPTIMUM FOUND only after checking a proof")
	flags.Func("journal", "save the work in `DIR`, and resume from any work saved there", pathInto(&o.journalDir))
	flags.BoolVarP(&o.quiet, "quiet", "q", false, "print only the answer, and no c lines")
}

func (o *choices) declareFiles(flags *pflag.FlagSet) {
	flags.CountVarP(&o.verbosity, "verbose", "v", "also print the settings, progress every second, and each worker's counters")
	flags.BoolVarP(&o.noModel, "no-model", "n", false, "print no v lines")
	flags.Func("format", "read a file without a header as `KIND` cnf, wcnf or opb (default: by its content)", parseInto(&o.format, input.ParseFormat))
	flags.BoolVar(&o.reading.XOR, "xor", false, "read lines that begin with x as XOR constraints")
	flags.BoolVar(&o.reading.Relaxed, "relaxed", false, "solve a file that seems cut short")
	flags.BoolVar(&o.reading.Strict, "strict", false, "make every warning about the input an error")
	flags.Func("stats", "write statistics to `FILE`, as JSON", pathInto(&o.statsPath))
	flags.Func("profile", "record a Go profile of `KIND` cpu, mem, block, mutex or trace", parseInto(&o.profile, profiling.Parse))
	flags.Func("profile-dir", "write the profile into `DIR` (default: the current one)", pathInto(&o.profileDir))
}

func (o *choices) declareHints(flags *pflag.FlagSet) {
	flags.Func("assume", "assume this `LIST` of literals, and print the assumptions that fail", o.addAssumptions)
	flags.Func("phases", "try the values in `FILE` first", pathInto(&o.phasesPath))
	flags.Func("prefer", "make each literal in `FILE` true, if the literals before it allow that", pathInto(&o.preferPath))
	flags.Func("decide-first", "branch on the variables in `FILE` before all others, in that order", pathInto(&o.orderPath))
	flags.BoolVar(&o.solver.RandomPhases, "random-phases", false, "start from random values, so that each --seed gives another model")
}

func (o *choices) declareProof(flags *pflag.FlagSet) {
	flags.Func("proof-format", "write the proof as `SYSTEM` drat, lrat, dsr or lsr (default: by the file's extension, or else drat); "+
		"the last two can break symmetries", func(text string) error {
		system, err := proof.ParseSystem(text)
		o.proofSystem = &system
		return err
	})
	flags.BoolVar(&o.lrat, "lrat", false, "write the proof as LRAT that adds no variables, as Lean needs it")
	flags.BoolFunc("binary", "write the proof in binary (the default)", o.formatSetter(proof.Binary, proof.Text))
	flags.BoolFunc("no-binary", "write the proof as text", o.formatSetter(proof.Text, proof.Binary))
}

func (o *choices) declareLimits(flags *pflag.FlagSet) {
	flags.Func("memory", "use at most `SIZE`, such as 8G (default: what is free, on the machine and in the cgroup)", parseInto(&o.memory, machine.ParseSize))
	flags.Func("conflicts", "give up after `N` conflicts in each worker", parseInto(&o.conflicts, parseLimit[effort.Count]))
	flags.Func("ticks", "give up after `N` ticks of work in each worker; a worker does tens of millions per second", parseInto(&o.ticks, parseLimit[effort.Ticks]))
}

func (o *choices) declareWorkers(flags *pflag.FlagSet) {
	c := &o.solver
	flags.Func("workers", "run one worker for each strategy in this `LIST`: "+worker.FormatMix(worker.Strategies()), parseInto(&c.Mix, worker.ParseMix))
	flags.Func("methods", "for MaxSAT and pseudo-Boolean problems, run one worker for each method in this `LIST`: "+
		optimize.FormatMethods(optimize.Methods()), parseInto(&o.methods, optimize.ParseMethods))
	flags.Func("seed", "vary the search by the number `N` (default 0)", parseInto(&c.Seed, func(text string) (uint64, error) { return parseCount(text, 64) }))
	flags.BoolVar(&c.Deterministic, "deterministic", false, "make the same run every time, for one seed and number of workers")
	flags.BoolVar(&o.pin, "pin", false, "keep each worker on one processor (Linux)")
	flags.BoolVar(&c.NoShare, "no-share", false, "exchange no clauses between workers")
	flags.BoolVar(&c.Cubing.Never, "no-cube", false, "never move the default mix to cube-and-conquer")
	flags.Func("cube-order", "the `ORDER` of the cubes: depth-first (the default), or discrepancy, which finds models sooner", parseInto(&c.Cubing.Order, cnc.ParseOrder))
	flags.Func("cube-schedule", "the `RULE` that assigns cubes: multijob (the default) gives each worker its own cube, "+
		"multijob+ lets idle workers join busy ones, and multiconv puts all workers on one cube",
		parseInto(&c.Cubing.Schedule, cnc.ParseSchedule))
	flags.Func("cube-eval", "`WHAT` lookahead counts to rate a literal: effects (the default), clauses or variables",
		parseInto(&c.Cubing.Evaluation, lookahead.ParseEvaluation))
	flags.Func("bcd-mode", "how long the blocked clause decomposition guides bcd workers: `MODE` BCD1 means 6 million conflicts, "+
		"BCD2 500,000, and BCD3 (the default) picks either, or no guidance, by the formula's size", parseInto(&c.Guidance.Mode, guide.ParseMode))
	flags.BoolVar(&c.Guidance.Again, "bcd-again", false, "have bcd workers decompose again as the formula shrinks")
}

func (o *choices) declareTuning(flags *pflag.FlagSet) {
	// The first mention of a technique wins, and the command line is read before the environment.
	addTo := func(set *inprocess.Set) func(string) error {
		return func(text string) error {
			named, err := inprocess.ParseSet(text)
			*set |= named &^ (o.with | o.without)
			return err
		}
	}
	flags.BoolVar(&o.plain, "plain", false, "search without simplifying the formula")
	flags.Func("without", "turn off the simplification techniques in this `LIST`: "+strings.ReplaceAll(inprocess.All.String(), ",", ", "), addTo(&o.without))
	flags.Func("with", "turn on the techniques in this `LIST`; off by default: "+inprocess.With(inprocess.OffByDefault).String(), addTo(&o.with))
	flags.Func("set", "set a tuning option, as `NAME=VALUE`; psat options lists them", func(text string) error {
		o.settings = append(o.settings, text)
		return options.Set(inprocess.OptionTable(&o.solver.Tuning), text)
	})
}

func (o *choices) declareClients(flags *pflag.FlagSet) {
	flags.BoolVar(&o.minisat, "minisat", false, "take MiniSat's flags, and write its result file to the second argument")
	flags.FuncP("t", "t", "the same as --time `SECONDS`, and 0 is no limit, as for CaDiCaL", func(text string) error {
		o.timeAdvice = " (-t gives seconds; --threads gives the number of workers)"
		if text == "0" {
			o.time = 0
			return nil
		}
		return parseInto(&o.time, parseTime)(text)
	})
	for _, name := range [...]string{"sat", "unsat", "default"} {
		flags.Bool(name, false, "accepted for clients of CaDiCaL and Kissat; no effect")
	}
	flags.Func("shrink", "also accepted without effect, alone or with any `N`", func(text string) error {
		if _, err := strconv.ParseBool(text); err == nil {
			return nil
		}
		_, err := parseCount(text, 31)
		return err
	})
	flags.Lookup("shrink").NoOptDefVal = "1"
}

// The rest of this file parses the values of flags.

// parseInto returns a flag's callback, which parses the flag's text into a variable.
func parseInto[T any](variable *T, parse func(string) (T, error)) func(string) error {
	return func(text string) (err error) {
		*variable, err = parse(text)
		return err
	}
}

func parseLimit[T ~int64](text string) (effort.Limit[T], error) {
	n, err := parseCount(text, 63)
	return effort.AtMost(T(n)), err
}

func pathInto(path *string) func(string) error {
	return func(text string) error {
		if text == "" || text == output.Standard {
			return errors.New("expected a path; standard output is kept for the answer")
		}
		*path = text
		return nil
	}
}

func parsePositive(text string) (uint64, error) {
	n, err := parseCount(text, 63)
	if err != nil || n == 0 {
		return 0, errors.New("expected a whole number from 1")
	}
	return n, nil
}

func (o *choices) formatSetter(ifTrue, ifFalse proof.Format) func(string) error {
	return func(text string) error {
		on, err := strconv.ParseBool(text)
		if err != nil {
			return errors.New("expected true or false")
		}
		o.proof.Format = ifFalse
		if on {
			o.proof.Format = ifTrue
		}
		return nil
	}
}

// listWords splits a list at commas and spaces, and drops a closing 0.
func listWords(text string) []string {
	words := strings.Fields(strings.ReplaceAll(text, ",", " "))
	if len(words) > 0 && words[len(words)-1] == "0" {
		words = words[:len(words)-1]
	}
	return words
}

// addAssumptions parses the value of one --assume.
func (o *choices) addAssumptions(text string) error {
	o.assumptions = append([]cnf.Lit{}, o.assumptions...)
	for _, word := range listWords(text) {
		n, err := strconv.Atoi(word)
		if err != nil || n == 0 || n < -cnf.MaxVars || n > cnf.MaxVars {
			return fmt.Errorf("expected literals such as 1,-2,3, found %+q", word)
		}
		o.assumptions = append(o.assumptions, cnf.FromDIMACS(n))
	}
	return nil
}

func parseCount(text string, bits int) (uint64, error) {
	n, err := strconv.ParseUint(text, 10, bits)
	if err != nil {
		return 0, fmt.Errorf("expected a whole number from 0 to 2^%d-1", bits)
	}
	return n, nil
}

// oneTo returns a parser of the whole numbers from 1 to limit.
func oneTo(limit int) func(string) (int, error) {
	return func(text string) (int, error) {
		n, err := strconv.Atoi(strings.TrimSpace(text))
		if err != nil || n < 1 || n > limit {
			return 0, fmt.Errorf("expected a whole number from 1 to the limit of %d", limit)
		}
		return n, nil
	}
}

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
