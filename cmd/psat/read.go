package main

import (
	"context"
	"fmt"
	"io"
	"os"
	"time"

	"github.com/psat-solver/psat/internal/cnf"
)

// readFor reads the formula for a command that has nothing to say without it. It
// first refuses outputs that could not be written.
func (r *run) readFor(ctx context.Context, outputs ...output) error {
	err := r.checkEach(outputs)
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

// readInput runs read on an input, and reports false if ctx ends first. A read
// from a pipe cannot be interrupted, so it runs in a goroutine that may be left to
// die with the process.
func readInput(ctx context.Context, path string, read func(r io.Reader, name string) error) (bool, error) {
	done := make(chan error, 1)
	go func() { done <- withInput(path, read) }()
	select {
	case <-ctx.Done():
		return false, nil
	case err := <-done:
		return err == nil, err
	}
}

// read sets the formula, unless ctx ends first.
func (r *run) read(ctx context.Context) error { return r.readBy(ctx, cnf.Read) }

// A reader is cnf.Read, or one like it.
type reader func(io.Reader, string, cnf.ReadOptions) (*cnf.Formula, []*cnf.Problem, error)

func (r *run) readBy(ctx context.Context, read reader) (err error) {
	if r.formula, err = r.readFile(ctx, r.input, read); r.formula != nil {
		tuneCollector(r.formula)
		r.out.comment("read %d variables and %d clauses in %.3f seconds",
			r.formula.Stated(), r.formula.Len(), time.Since(r.start).Seconds())
	}
	return err
}

// readFile prints any warnings. It returns nil if ctx ends first.
func (r *run) readFile(ctx context.Context, path string, read reader) (*cnf.Formula, error) {
	var (
		formula  *cnf.Formula
		warnings []*cnf.Problem
	)
	finished, err := readInput(ctx, path, func(text io.Reader, name string) (err error) {
		formula, warnings, err = read(text, name, r.reading)
		return err
	})
	if !finished {
		return nil, err
	}
	for _, warning := range warnings {
		complain("warning", warning.Error())
	}
	return formula, nil
}

// inputName is what messages call the input.
func (r *run) inputName() string {
	if r.input == standardInput {
		return standardInputName
	}
	return r.input
}

// withInput gives read a file or standard input, and its name for messages.
func withInput(path string, read func(r io.Reader, name string) error) error {
	if path == standardInput {
		return read(os.Stdin, standardInputName)
	}
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer func() { _ = file.Close() }()
	return read(file, path)
}
