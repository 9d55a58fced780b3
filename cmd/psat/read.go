package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"time"

	"github.com/psat-solver/psat/internal/format/dimacs"
	"github.com/psat-solver/psat/internal/format/stream"
	"github.com/psat-solver/psat/internal/output"
	"github.com/psat-solver/psat/internal/sys/memlimit"
)

// readFor reads the formula for a command that has nothing to say without it. It first refuses outputs that could not
// be written.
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

// readInput runs read on an input, and reports false if ctx ends first. A read from a pipe cannot be interrupted, so it
// runs in a goroutine that may be left to die with the process.
func (r *run) readInput(ctx context.Context, path string, read func(r io.Reader, name string) error) (bool, error) {
	source, name := &stream.Source{Reader: os.Stdin, MaxUnpacked: int64(r.limiter.Limit())}, nameOf(path)
	done := make(chan error, 1)
	fault := func() error {
		if cause := context.Cause(ctx); errors.Is(cause, memlimit.ErrExhausted) && source.Compressed() {
			return fmt.Errorf("%s: unpacking it %w", name, cause)
		}
		return nil
	}
	r.watchdog.Suspect(fault)
	r.watchMemory()
	go func() {
		if path != output.Standard {
			file, err := os.Open(path)
			if err != nil {
				done <- err
				return
			}
			defer func() { _ = file.Close() }()
			source.Reader = file
		}
		done <- read(source, name)
	}()
	select {
	case err := <-done:
		r.watchdog.Suspect(nil)
		return err == nil, err
	case <-ctx.Done():
		return false, fault()
	}
}

// readWhole is readInput for a command that has nothing to say without it.
func (r *run) readWhole(ctx context.Context, path string, read func(r io.Reader, name string) error) error {
	finished, err := r.readInput(ctx, path, read)
	if err == nil && !finished {
		err = stoppedWhile(ctx, "reading")
	}
	return err
}

// read sets the formula, unless ctx ends first.
func (r *run) read(ctx context.Context) error {
	_, err := r.readAs(ctx, dimacs.CNF)
	return err
}

// readAs is read for a file that may hold more than clauses.
func (r *run) readAs(ctx context.Context, syntax dimacs.Syntax) (dimacs.File, error) {
	file, err := r.readFile(ctx, r.input, syntax)
	r.formula = file.Formula
	if r.formula != nil {
		tuneCollector(r.formula)
		r.out.Comment("read %d variables and %d clauses in %.3f seconds", r.formula.Stated(), r.formula.Len(), time.Since(r.start).Seconds())
	}
	return file, err
}

// readFile prints any warnings. It returns the zero File if ctx ends first.
func (r *run) readFile(ctx context.Context, path string, syntax dimacs.Syntax) (dimacs.File, error) {
	var file dimacs.File
	reading := r.reading
	reading.Syntax = syntax
	finished, err := r.readInput(ctx, path, func(text io.Reader, name string) (err error) {
		file, err = dimacs.Read(text, name, reading)
		return err
	})
	if !finished {
		return dimacs.File{}, err
	}
	for _, warning := range file.Warnings {
		complain("warning", warning.Error())
	}
	return file, nil
}

// nameOf is what messages call an input.
func nameOf(path string) string {
	if path == output.Standard {
		return "<stdin>"
	}
	return path
}

func (r *run) inputName() string { return nameOf(r.input) }
