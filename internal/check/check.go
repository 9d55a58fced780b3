// Package check verifies a solver's answer: a model, or a DRAT or LRAT proof. It shares no code with the engine; it
// uses only the readers of formulas and proofs. It fails closed: whatever it cannot read or follow is an error.
package check

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"iter"

	"go.uber.org/atomic"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/format/stream"
	"github.com/psat-solver/psat/internal/proof"
	"github.com/psat-solver/psat/internal/sys/memlimit"
)

// Options say how to check.
type Options struct {
	// Threads check a DRAT proof side by side.
	Threads int
	// Trim keeps what LRAT and Core need.
	Trim bool
	// NoRAT accepts only lemmas that follow by propagation.
	NoRAT bool
	// Progress and Ration may be nil.
	Progress *Progress
	Memory   *memlimit.Limiter
}

// Progress may be read while a check runs.
type Progress struct {
	// Steps have been read.
	Steps atomic.Int64
	// Passed is the share of a DRAT proof that the backward pass has behind it.
	Passed atomic.Float64
}

// A Certificate describes an answer that was verified.
type Certificate struct {
	Kind Kind
	// Lemmas are in the proof, and Checked of them were checked. RATs of those needed more than propagation. Absent
	// counts the deletions of clauses that were not there.
	Lemmas, Checked, RATs, Absent int64
	// proof is nil unless it was to be trimmed.
	proof *store
}

// Verify returns an error unless r holds a model of f, or a refutation. It may be compressed.
func Verify(ctx context.Context, f *cnf.Formula, r io.Reader, name string, options Options) (*Certificate, error) {
	unpacked, err := stream.Unwrap(r)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	in := bufio.NewReaderSize(unpacked, headSize)
	head, err := in.Peek(headSize)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	var c *Certificate
	switch kind := kindOf(head, proof.ID(f.Len())); {
	case kind == Model:
		return &Certificate{Kind: kind}, verifyModel(f, in, name)
	case kind == frat:
		err = errors.New("this is a FRAT proof, which psat does not check; elaborate it to LRAT first")
	case kind.format() == proof.Binary && len(head) < headSize:
		c, err = verifyShort(ctx, f, kind, head, options)
	default:
		c, err = verifyProof(ctx, f, kind, in, options)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return c, nil
}

// verifyShort is for a binary proof that may be too short to show whether it is DRAT or LRAT. It passes as either. If
// it fails as both, the error is that of the likelier kind.
func verifyShort(ctx context.Context, f *cnf.Formula, likelier Kind, whole []byte, options Options) (*Certificate, error) {
	c, err := verifyProof(ctx, f, likelier, bytes.NewReader(whole), options)
	if err == nil {
		return c, nil
	}
	other := BinaryLRAT
	if likelier == BinaryLRAT {
		other = BinaryDRAT
	}
	if c, otherErr := verifyProof(ctx, f, other, bytes.NewReader(whole), options); otherErr == nil {
		return c, nil
	}
	return nil, err
}

func verifyProof(ctx context.Context, f *cnf.Formula, kind Kind, r io.Reader, options Options) (c *Certificate, err error) {
	if kind.hasHints() {
		c, err = verifyLRAT(ctx, f, kind, r, options)
	} else {
		c, err = DRAT(ctx, f, r, kind.format(), options)
	}
	if err != nil {
		return nil, err
	}
	// What follows the empty clause is no part of the proof, but its writer and any checksum expect a reader.
	_, err = io.Copy(io.Discard, r)
	return c, err
}

// A stepError names the step at fault. Steps count from 1, deletions included.
type stepError struct {
	step  int64
	cause error
}

func (e *stepError) Error() string { return fmt.Sprintf("step %d: %v", e.step, e.cause) }
func (e *stepError) Unwrap() error { return e.cause }

// An unfinishedError is that of a proof whose steps, so many, include no empty clause.
type unfinishedError int64

func (steps unfinishedError) Error() string {
	if steps == 0 {
		return "the proof is empty"
	}
	return fmt.Sprintf("the proof ends after step %d without the empty clause", int64(steps))
}

// follow applies the steps up to the empty clause.
func follow(ctx context.Context, steps iter.Seq2[proof.Step, error], progress *Progress, apply func(*proof.Step, int64) error) error {
	const stride = 1 << 10
	var number int64
	for step, err := range steps {
		number++
		if number%stride == 0 {
			progress.Steps.Store(number)
			if ctx.Err() != nil {
				return context.Cause(ctx)
			}
		}
		if err == nil {
			err = apply(&step, number)
		}
		if err != nil {
			return &stepError{number, err}
		}
		if step.Refutes() {
			return nil
		}
	}
	return unfinishedError(number)
}

func (o Options) progress() *Progress {
	if o.Progress == nil {
		return new(Progress)
	}
	return o.Progress
}
