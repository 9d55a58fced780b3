// Command psat decides whether a formula in conjunctive normal form can be satisfied, on all cores. This package owns
// flags, signals, files and printing, and leaves solving to package session.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"runtime/debug"
	"slices"
	"strings"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/format/answer"
	"github.com/psat-solver/psat/internal/format/minisat"
	"github.com/psat-solver/psat/internal/sys/mem"
)

// release must match PSAT_RELEASE in cmd/libpsat/bridge.h.
const release = "0.1.0"

// exitCode is the process's exit status, as competition scripts read it.
type exitCode int

const (
	exitUnknown       exitCode = 0
	exitError         exitCode = 1
	exitSatisfiable   exitCode = 10
	exitUnsatisfiable exitCode = 20
	exitOptimum       exitCode = 30
)

// setBy adapts work that returns an exit status, which it stores in code, to run.execute.
func (code *exitCode) setBy(work func(context.Context) (exitCode, error)) func(context.Context) error {
	return func(ctx context.Context) (err error) {
		*code, err = work(ctx)
		return err
	}
}

const description = `psat decides whether a DIMACS CNF formula can be satisfied, on all cores. It also
finds an optimum of a MaxSAT (WCNF) or pseudo-Boolean (OPB) problem, and reads KNF and CNF+.
For an AIGER circuit without latches, it asks whether an output can be true.

FILE may be compressed (gzip, xz, bzip2, zstd, lzma). If it is absent or -,
psat reads standard input. PROOF, if given, receives a proof: DRAT, unless its name
ends in .lrat, .dsr or .lsr.
An existing PROOF must be empty or an earlier proof. A PROOF of - is standard output.
If FILE is iCNF, psat answers each of its queries in turn, on a pipe as it arrives.

Exit status: 10 satisfiable, 20 unsatisfiable, 30 optimum found, 0 unknown, 1 error.
PSAT_THREADS and PSAT_OPTIONS give defaults, which flags override.`

const examples = `  psat formula.cnf                           solve on every core
  psat formula.cnf.xz --threads 4 --time 90m give up after 90 minutes
  psat formula.cnf proof.drat                write a proof if there is no model
  psat formula.cnf --journal work            resume after a crash
  psat formula.cnf --workers evsids,partial  run exactly these workers
  psat schedule.wcnf --time 60               print the best model of a minute
  encoder | psat -q --stats run.json         read a pipe, print only the answer`

func main() {
	// A closed pipe must be an error with status 1, not a silent death. SIGPIPE is caught rather than ignored, since
	// child processes would inherit an ignored signal.
	signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE)
	defer refuseTooLarge()
	code := exitUnknown
	args, err := minisat.Translate(os.Args[1:])
	if err == nil {
		command := newCommand(&code)
		command.SetArgs(args)
		err = command.Execute()
	}
	exit(code, err)
}

// refuseTooLarge reports a panic with mem.ErrTooLarge as an error. A portfolio does that for its own workers, but some
// commands load an engine without one.
func refuseTooLarge() {
	cause := recover()
	if err, ok := cause.(error); ok && errors.Is(err, mem.ErrTooLarge) {
		exit(exitError, err)
	} else if cause != nil {
		panic(cause)
	}
}

func exit(code exitCode, err error) {
	if err != nil {
		complain("error", withoutRepeats(err))
		code = exitError
	}
	os.Exit(int(code))
}

// withoutRepeats formats an error, and drops each line that another line ends with. One failure, such as a full disk,
// often fails several steps in turn, whose errors are then joined.
func withoutRepeats(err error) string {
	var kept []string
	for line := range strings.SplitSeq(err.Error(), "\n") {
		if !slices.ContainsFunc(kept, func(earlier string) bool { return strings.HasSuffix(earlier, line) }) {
			kept = slices.DeleteFunc(kept, func(earlier string) bool { return strings.HasSuffix(line, earlier) })
			kept = append(kept, line)
		}
	}
	return strings.Join(kept, "\n")
}

func newCommand(code *exitCode) *cobra.Command {
	var r run
	command := &cobra.Command{
		Use:           "psat [flags] [FILE [PROOF]]",
		Short:         "a parallel SAT solver",
		Long:          description,
		Example:       examples,
		Version:       version(),
		SilenceErrors: true,
		SilenceUsage:  true,
		Args:          cobra.ArbitraryArgs,
		RunE: func(command *cobra.Command, args []string) error {
			return r.completeAndExecute(command, args, code.setBy(r.solve))
		},
	}
	command.SetFlagErrorFunc(func(failed *cobra.Command, err error) error {
		return fmt.Errorf("%w; see %s --help", err, failed.CommandPath())
	})
	r.declare(command.Flags())
	command.AddCommand(
		newCheckCommand(), newMiterCommand(code), newBMCCommand(code),
		newCoreCommand(code), newEnumerateCommand(code), newSimplifyCommand(), newExtendCommand(code), newBCDCommand(code),
		newCubeCommand(), newConquerCommand(code), newCollectCommand(code), newClusterCommand(), newStatusCommand(),
		newScaleCommand(), newBenchCommand(), newGenCommand(), newOptionsCommand(), newServeCommand(),
	)
	useHelp(command)
	return command
}

// version is the release, and the commit if the build recorded one.
func version() string {
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, setting := range info.Settings {
			if setting.Key == "vcs.revision" {
				return fmt.Sprintf("%s+%.12s", release, setting.Value)
			}
		}
	}
	return release
}

// complain writes a line to standard error. A failure of that write could not be reported anywhere.
func complain(kind, message string) {
	_, _ = fmt.Fprintf(os.Stderr, "psat: %s: %s\n", kind, message)
}

func exitFor(verdict cnf.Verdict) exitCode {
	return [...]exitCode{cnf.Unknown: exitUnknown, cnf.Satisfiable: exitSatisfiable, cnf.Unsatisfiable: exitUnsatisfiable}[verdict]
}

// printVerdict prints the s line, and returns the exit status that goes with it.
func printVerdict(out *answer.Printer, verdict cnf.Verdict) exitCode {
	out.Verdict(verdict)
	return exitFor(verdict)
}
