package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/psat-solver/psat/internal/check"
	"github.com/psat-solver/psat/internal/job"
	"github.com/psat-solver/psat/internal/proof"
)

// A proving is where a solve's DRAT goes. For --lrat and --certify that is a temporary file, which
// is checked afterwards. So workers need no ids for their clauses.
type proving struct {
	// file is the user's, and scratch the temporary one. Either may be nil.
	file, scratch *os.File
	format        proof.Format
	output        *proof.Output
}

func (o *options) proves() bool { return o.proofPath != "" || o.certify }

// beginProof returns what must be closed even after an error.
func (r *run) beginProof() (p proving, err error) {
	var writers []io.Writer
	if r.lrat || r.certify {
		if p.scratch, err = os.CreateTemp("", "psat-*.drat"); err != nil {
			return p, fmt.Errorf("cannot keep the proof for its check; TMPDIR names the folder: %w", err)
		}
		// Where an open file can go, not even a kill leaves it behind.
		_ = os.Remove(p.scratch.Name())
		writers = append(writers, p.scratch)
	}
	if r.proofPath != "" {
		if p.file, err = createInPlace(r.proofPath); err != nil {
			return p, fmt.Errorf("cannot write the proof: %w", err)
		}
		if !r.lrat {
			p.format, writers = r.proofFormat, append(writers, p.file)
		}
	}
	if len(writers) > 0 {
		p.output = proof.NewOutput(io.MultiWriter(writers...), p.format)
	}
	return p, nil
}

func (p proving) close() error {
	if p.scratch != nil {
		_ = p.scratch.Close()
		_ = os.Remove(p.scratch.Name())
	}
	if p.file != nil {
		return p.file.Close()
	}
	return nil
}

// endProof checks a refutation if that was asked for. It withdraws the answer if ctx ends first.
func (r *run) endProof(ctx context.Context, p proving) error {
	if p.scratch == nil || r.result.Answer != job.Unsatisfiable {
		return nil
	}
	if _, err := p.scratch.Seek(0, io.SeekStart); err != nil {
		return fmt.Errorf("cannot read the proof back: %w", err)
	}
	options, done := r.checking(ctx, r.lrat)
	certificate, err := check.DRAT(ctx, r.formula, p.scratch, p.format, options)
	switch done(); {
	case err != nil && errors.Is(err, context.Cause(ctx)):
		r.result = job.Result{Winner: job.NoWinner}
		return nil
	case err != nil:
		return fmt.Errorf("the refutation failed its check, so there is no answer: %w", err)
	}
	if r.printCertificate(certificate); r.lrat && p.file != nil {
		if err := certificate.WriteLRAT(p.file, r.proofFormat); err != nil {
			return fmt.Errorf("cannot write the proof: %w", err)
		}
	}
	return nil
}
