package main

import (
	"errors"
	"strconv"
	"strings"

	"github.com/spf13/pflag"

	"github.com/psat-solver/psat/cnc"
	"github.com/psat-solver/psat/internal/bcd/guide"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/inprocess"
	"github.com/psat-solver/psat/internal/lookahead"
	"github.com/psat-solver/psat/internal/options"
	"github.com/psat-solver/psat/internal/proof"
	"github.com/psat-solver/psat/internal/report/profiling"
	"github.com/psat-solver/psat/internal/sys/machine"
	"github.com/psat-solver/psat/worker"
)

// declare declares the flags of a solve, each in its group of the help.
func (o *choices) declare(flags *pflag.FlagSet) {
	o.solver.Tuning = inprocess.DefaultOptions()
	for group, declare := range [...]func(*pflag.FlagSet){
		o.declareCommon, o.declareFiles, o.declareQuestion, o.declareProof, o.declareLimits, o.declareWorkers, o.declareTuning, o.declareClients,
	} {
		own := &pflag.FlagSet{}
		declare(own)
		own.VisitAll(func(flag *pflag.Flag) {
			flag.Annotations = map[string][]string{groupKey: {flagGroups[group]}}
			flags.AddFlag(flag)
		})
	}
}

// flagGroups are the headings of the help, in the order of declare.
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

func (o *choices) declareCommon(flags *pflag.FlagSet) {
	flags.FuncP("threads", "j", "run `N` workers (default: the cores this process may use)", store(&o.solver.Threads, parseThreads))
	flags.Func("time", "give up after `SECONDS`, or a time such as 90m", store(&o.time, parseTime))
	flags.Func("proof", "write a DRAT proof to `FILE`, compressed if that ends in .gz, .xz or .zst; - is standard output", func(text string) error {
		if text == "" {
			return errors.New("expected a path, or -")
		}
		o.proofPath = text
		return nil
	})
	flags.BoolVar(&o.proof.Certify, "certify", false, "say UNSATISFIABLE only after checking a proof")
	flags.Func("journal", "save the work in `DIR`, and go on from what is there", storePath(&o.journalDir))
	flags.BoolVarP(&o.quiet, "quiet", "q", false, "print only the answer, and no c lines")
}

func (o *choices) declareFiles(flags *pflag.FlagSet) {
	flags.CountVarP(&o.verbosity, "verbose", "v", "also print the settings, progress every second, and each worker's counters")
	flags.BoolVarP(&o.noModel, "no-model", "n", false, "print no v lines")
	flags.BoolVar(&o.reading.XOR, "xor", false, "read lines that begin with x as XOR constraints")
	flags.BoolVar(&o.reading.Relaxed, "relaxed", false, "solve a file that seems cut short")
	flags.BoolVar(&o.reading.Strict, "strict", false, "make every warning about the input an error")
	flags.Func("stats", "write statistics to `FILE`, as JSON", storePath(&o.statsPath))
	flags.Func("profile", "record a Go profile of `KIND` cpu, mem, block, mutex or trace", store(&o.profile, profiling.Parse))
	flags.Func("profile-dir", "write the profile into `DIR` (default: the current one)", storePath(&o.profileDir))
}

func (o *choices) declareProof(flags *pflag.FlagSet) {
	flags.BoolVar(&o.proof.LRAT, "lrat", false, "write the proof as LRAT, once it has passed its check")
	flags.BoolFunc("binary", "write the proof in binary (the default)", o.storeFormat(proof.Binary, proof.Text))
	flags.BoolFunc("no-binary", "write the proof as text", o.storeFormat(proof.Text, proof.Binary))
}

func (o *choices) declareLimits(flags *pflag.FlagSet) {
	flags.Func("memory", "use at most `SIZE`, such as 8G (default: what is free, on the machine and in the cgroup)", store(&o.memory, machine.ParseSize))
	flags.Func("conflicts", "give up after `N` conflicts in each worker", store(&o.conflicts, parseLimit[effort.Count]))
	flags.Func("ticks", "give up after `N` ticks of work in each worker; a second has some tens of millions", store(&o.ticks, parseLimit[effort.Ticks]))
}

func (o *choices) declareWorkers(flags *pflag.FlagSet) {
	c := &o.solver
	flags.Func("workers", "run one worker for each strategy in this `LIST`: "+worker.FormatMix(worker.Strategies()), store(&c.Mix, worker.ParseMix))
	flags.Func("seed", "vary the search by the number `N` (default 0)", store(&c.Seed, func(text string) (uint64, error) { return parseCount(text, 64) }))
	flags.BoolVar(&c.Deterministic, "deterministic", false, "make the same run every time, for one seed and number of workers")
	flags.BoolVar(&o.pin, "pin", false, "keep each worker on one processor (Linux)")
	flags.BoolVar(&c.NoShare, "no-share", false, "exchange no clauses between workers")
	flags.BoolVar(&c.Cubing.Never, "no-cube", false, "never move the default mix to cube-and-conquer")
	flags.Func("cube-order", "take cubes in `ORDER` depth-first (the default), or by discrepancy, which finds models sooner", store(&c.Cubing.Order, cnc.ParseOrder))
	flags.Func("cube-schedule", "by `RULE` multijob (the default) each worker has its own cube, by multijob+ idle ones join in, and by multiconv all share one",
		store(&c.Cubing.Schedule, cnc.ParseSchedule))
	flags.Func("cube-eval", "have lookahead rate a literal by `WHAT` it causes: effects (the default), clauses or variables",
		store(&c.Cubing.Evaluation, lookahead.ParseEvaluation))
	flags.Func("bcd-mode", "how long bcd workers are guided: by `MODE` BCD1 for 6 million conflicts, by BCD2 for 500,000, and by BCD3 (the default) "+
		"for either, or not at all, as suits the formula's size", store(&c.Guidance.Mode, guide.ParseMode))
	flags.BoolVar(&c.Guidance.Again, "bcd-again", false, "have bcd workers decompose again as the formula shrinks")
}

func (o *choices) declareTuning(flags *pflag.FlagSet) {
	// The first mention of a technique stands, and flags are read before the environment.
	addTo := func(set *inprocess.Set) func(string) error {
		return func(text string) error {
			named, err := inprocess.ParseSet(text)
			*set |= named &^ (o.with | o.without)
			return err
		}
	}
	flags.BoolVar(&o.plain, "plain", false, "search without simplifying the formula")
	flags.Func("without", "do not simplify by the techniques in this `LIST`: "+strings.ReplaceAll(inprocess.All.String(), ",", ", "), addTo(&o.without))
	flags.Func("with", "also simplify by those in this `LIST`; off by default: "+inprocess.With(inprocess.OffByDefault).String(), addTo(&o.with))
	flags.Func("set", "set a tuning option, as `NAME=VALUE`; psat options lists them", func(text string) error {
		o.settings = append(o.settings, text)
		return options.Set(inprocess.OptionTable(&o.solver.Tuning), text)
	})
}

func (o *choices) declareClients(flags *pflag.FlagSet) {
	flags.BoolVar(&o.minisat, "minisat", false, "take MiniSat's flags, and write its result file to the second argument")
	flags.FuncP("t", "t", "the same as --time `SECONDS`, and 0 is no limit, as for CaDiCaL", func(text string) error {
		o.timeAdvice, o.time = " (-t gives seconds; --threads gives the number of workers)", 0
		if text == "0" {
			return nil
		}
		return store(&o.time, parseTime)(text)
	})
	for _, name := range [...]string{"sat", "unsat", "default"} {
		flags.Bool(name, false, "accepted for clients of CaDiCaL and Kissat; no effect")
	}
	flags.Func("shrink", "accepted likewise, alone or with any `N`", func(text string) error {
		if _, err := strconv.ParseBool(text); err == nil {
			return nil
		}
		_, err := parseCount(text, 31)
		return err
	})
	flags.Lookup("shrink").NoOptDefVal = "1"
}
