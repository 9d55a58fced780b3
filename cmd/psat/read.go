package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"runtime/debug"
	"time"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/format/dimacs"
	"github.com/psat-solver/psat/internal/format/input"
	"github.com/psat-solver/psat/internal/format/stream"
	"github.com/psat-solver/psat/internal/output"
	"github.com/psat-solver/psat/internal/sys/cores"
	"github.com/psat-solver/psat/internal/sys/memlimit"
	"github.com/psat-solver/psat/internal/sys/stop"
	"github.com/psat-solver/psat/worker"
)

// readFor reads the formula for a command that has nothing to print without it, so a stop while reading is an error. It
// first refuses outputs that could not be written.
func (r *run) readFor(ctx context.Context, outputs ...output.File) error {
	err := r.guard().Check(outputs...)
	if err == nil {
		err = r.read(ctx)
	}
	if err == nil && r.formula == nil {
		err = stoppedWhile(ctx, "reading")
	}
	return err
}

func stoppedWhile(ctx context.Context, doing string) error {
	return fmt.Errorf("nothing was written: %w while %s", context.Cause(ctx), doing)
}

// A reading is an input that a goroutine reads. A read from a pipe cannot be interrupted, so that goroutine may be left to
// die with the process.
type reading[T any] struct {
	watchdog *stop.Watchdog
	// fault returns an error if the input has caused a stop.
	fault func() error
	// value and err are set once done is closed.
	done  chan struct{}
	value T
	err   error
}

func startReading[T any](ctx context.Context, r *run, path string, read func(io.Reader, string) (T, error)) *reading[T] {
	source := &stream.Source{Reader: os.Stdin, MaxUnpacked: int64(r.limiter.Limit())}
	in := &reading[T]{watchdog: r.watchdog, done: make(chan struct{}), fault: func() error {
		if cause := context.Cause(ctx); errors.Is(cause, memlimit.ErrExhausted) && source.Compressed() {
			return fmt.Errorf("%s: unpacking it %w", nameOf(path), cause)
		}
		return nil
	}}
	r.watchdog.SetFault(in.fault)
	r.watchMemory()
	go func() {
		defer close(in.done)
		if path != output.Standard {
			file, err := os.Open(path)
			if err != nil {
				in.err = err
				return
			}
			defer func() { _ = file.Close() }()
			source.Reader = file
		}
		in.value, in.err = read(source, nameOf(path))
	}()
	return in
}

// wait returns what was read. finished is false after an error, or if ctx ends first.
func (in *reading[T]) wait(ctx context.Context) (value T, finished bool, _ error) {
	select {
	case <-in.done:
		in.watchdog.SetFault(nil)
		return in.value, in.err == nil, in.err
	case <-ctx.Done():
		return value, false, in.fault()
	}
}

// readInput runs read on an input, and waits for it.
func readInput[T any](ctx context.Context, r *run, path string, read func(io.Reader, string) (T, error)) (_ T, finished bool, _ error) {
	return startReading(ctx, r, path, read).wait(ctx)
}

// readWhole is readInput for a command that cannot do without the input, so a stop while reading is an error.
func readWhole[T any](ctx context.Context, r *run, path string, read func(io.Reader, string) (T, error)) (T, error) {
	value, finished, err := readInput(ctx, r, path, read)
	if err == nil && !finished {
		err = stoppedWhile(ctx, "reading")
	}
	return value, err
}

// read sets the formula, unless ctx ends first.
func (r *run) read(ctx context.Context) error {
	_, err := r.readAs(ctx, dimacs.CNF)
	return err
}

// readAs is read for a file that may hold more than clauses.
func (r *run) readAs(ctx context.Context, syntax dimacs.Syntax) (dimacs.File, error) {
	file, err := r.readFile(ctx, r.input, syntax)
	r.adopt(file.Formula)
	return file, err
}

// readAny is readAs for a file in any format. syntax is for one that turns out to be CNF.
func (r *run) readAny(ctx context.Context, syntax dimacs.Syntax) (input.File, error) {
	options := r.inputOptions(syntax)
	file, _, err := readInput(ctx, r, r.input, func(text io.Reader, name string) (input.File, error) { return input.Read(text, name, options) })
	if err != nil {
		return input.File{}, err
	}
	r.adoptFile(file)
	return file, nil
}

func (r *run) inputOptions(syntax dimacs.Syntax) input.Options {
	options := input.Options{Options: r.reading, Format: r.format}
	options.Syntax = syntax
	return options
}

// adoptFile prints any warnings, and sets the formula and the circuit.
func (r *run) adoptFile(file input.File) {
	warnAll(file.Warnings)
	if c := file.Circuit; c != nil {
		r.circuit = c
		r.out.Comment("the circuit has %d inputs, %d properties and %d constraints", c.Inputs(), len(c.Properties()), len(c.Constraints))
	}
	r.adopt(file.Formula)
	if p := file.Problem; p != nil {
		r.out.Comment("read %d variables, %d hard clauses, %d constraints and %d terms of the objective in %.3f seconds",
			p.Vars, p.Clauses.Len(), len(p.Constraints), p.Objective.Len(), time.Since(r.start).Seconds())
	}
}

// adopt sets the formula, which may be nil.
func (r *run) adopt(f *cnf.Formula) {
	r.formula = f
	if f != nil {
		r.tuneCollector()
		r.out.Comment("read %d variables and %d clauses in %.3f seconds", r.formula.InputVars(), r.formula.Len(), time.Since(r.start).Seconds())
	}
}

// readFile parses a file and prints any warnings. It returns the zero File after an error, or if ctx ends first.
func (r *run) readFile(ctx context.Context, path string, syntax dimacs.Syntax) (dimacs.File, error) {
	options := r.inputOptions(syntax).Options
	file, finished, err := readInput(ctx, r, path, func(text io.Reader, name string) (dimacs.File, error) {
		return dimacs.Read(text, name, options)
	})
	if !finished {
		return dimacs.File{}, err
	}
	warnAll(file.Warnings)
	return file, nil
}

func warnAll(warnings []*stream.Diagnostic) {
	for _, warning := range warnings {
		complain("warning", warning.Error())
	}
}

// nameOf is what messages call an input.
func nameOf(path string) string {
	if path == output.Standard {
		return "<stdin>"
	}
	return path
}

func (r *run) inputName() string { return nameOf(r.input) }

// tuneCollector keeps garbage from doubling the memory of a large run. The solver's arrays hold no pointers, so
// frequent collections have next to nothing to scan. For a small formula, garbage is too little to matter, unless a live
// checker holds the learnt clauses too. Each collection stops all workers twice, so with many, small means larger.
func (r *run) tuneCollector() {
	const literalsPerWorker, maxWorkers, garbagePercent = 100_000, 20, 20
	if r.formula.Literals() >= literalsPerWorker*min(cmp.Or(r.solver.Threads, cores.Usable()), maxWorkers) || r.proof.Certify {
		setGCPercent(garbagePercent)
	}
}

// setGCPercent sets how much garbage, as a share of the live heap, starts a collection. GOGC overrides it.
func setGCPercent(percent int) {
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(percent)
	}
}

// call returns the assumptions, limits and hints for a solve. If ctx ends while it reads, some hints may be missing.
func (r *run) call(ctx context.Context) (call worker.Call, err error) {
	call = worker.Call{Assumptions: r.assumptions, Conflicts: r.conflicts, Ticks: r.ticks}
	err = r.checkVariables("--assume", call.Assumptions)
	if err == nil {
		call.Phases, err = r.readHints(ctx, r.phasesPath, dimacs.ReadAnswer)
	}
	if err == nil {
		call.Preferred, err = r.readHints(ctx, r.preferPath, dimacs.ReadAnswer)
	}
	if err == nil {
		call.Order, err = r.readHints(ctx, r.orderPath, dimacs.ReadOrder)
	}
	return call, err
}

func (r *run) readHints(ctx context.Context, path string, read func(io.Reader, string) (dimacs.Answer, error)) ([]cnf.Lit, error) {
	if path == "" {
		return nil, nil
	}
	hints, finished, err := readInput(ctx, r, path, read)
	if !finished {
		return nil, err
	}
	if hints.Verdict != cnf.Satisfiable {
		return nil, fmt.Errorf("%s has no literals to take as hints", nameOf(path))
	}
	return hints.Model, r.checkVariables(path, hints.Model)
}

func (r *run) checkVariables(source string, lits []cnf.Lit) error {
	vars := r.formula.InputVars()
	for _, l := range lits {
		// A pipe may yet bring any variable.
		if int(l.Var()) >= vars && r.arriving == nil {
			return fmt.Errorf("%s has the literal %v, but %s has only %d variables", source, l, r.inputName(), vars)
		}
	}
	return nil
}
