package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/spf13/pflag"

	"github.com/psat-solver/psat/internal/check"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/format/stream"
	"github.com/psat-solver/psat/internal/job"
	"github.com/psat-solver/psat/internal/proof"
)

// A proving is where a solve's DRAT goes. For --lrat and --certify that is a temporary file, which
// is checked afterwards. So workers need no ids for their clauses.
type proving struct {
	// file is the user's, and packer compresses into it if its name says so. scratch is the
	// temporary file. Each may be nil.
	file, packer io.WriteCloser
	scratch      *os.File
	format       proof.Format
	output       *proof.Output
}

func (o *choices) proves() bool { return o.proofPath != "" || o.certify }

// settleProofStream is for a proof on standard output, where the s line follows it. It is text for
// a path of -, unless a flag says otherwise. c lines are left out unless it is text DRAT, which allows them.
func (o *choices) settleProofStream(flags *pflag.FlagSet) {
	if o.proofPath == standardOutput && !flags.Changed("binary") && !flags.Changed("no-binary") {
		o.proofFormat = proof.Text
	}
	if o.proofPath != "" && ownStream(o.proofPath) == os.Stdout && (o.lrat || o.proofFormat == proof.Binary) {
		o.quiet = true
	}
}

// beginProof returns what must be closed even after an error.
func (r *run) beginProof() (p proving, err error) {
	var writers []io.Writer
	if r.lrat || r.certify {
		p.scratch, err = os.CreateTemp("", "psat-*.drat")
		if err != nil {
			return p, fmt.Errorf("cannot keep the proof for its check; TMPDIR names the folder: %w", err)
		}
		// Where an open file can go, not even a kill leaves it behind.
		_ = os.Remove(p.scratch.Name())
		writers = append(writers, p.scratch)
	}
	if r.proofPath != "" {
		if err := p.open(r.proofPath); err != nil {
			return p, fmt.Errorf("cannot write the proof: %w", err)
		}
		if !r.lrat {
			p.format, writers = r.proofFormat, append(writers, p.packer)
		}
	}
	if len(writers) > 0 {
		p.output = proof.NewOutput(io.MultiWriter(writers...), p.format)
	}
	return p, nil
}

func (p *proving) open(path string) error {
	file, err := createInPlace(path)
	if err != nil {
		return err
	}
	packer, err := stream.Compressor(file, path)
	if err != nil {
		return errors.Join(err, file.Close())
	}
	p.file, p.packer = file, packer
	return nil
}

func (p proving) close() error {
	if p.scratch != nil {
		_ = p.scratch.Close()
		_ = os.Remove(p.scratch.Name())
	}
	if p.file == nil {
		return nil
	}
	if err := errors.Join(p.packer.Close(), p.file.Close()); err != nil {
		return fmt.Errorf("cannot write the proof: %w", err)
	}
	return nil
}

// endProof checks a refutation if that was asked for. It withdraws the answer if ctx ends first.
func (r *run) endProof(ctx context.Context, p proving) error {
	if p.scratch == nil || r.result.Verdict != cnf.Unsatisfiable {
		return nil
	}
	if _, err := p.scratch.Seek(0, io.SeekStart); err != nil {
		return fmt.Errorf("cannot read the proof back: %w", err)
	}
	options, done := r.checking(ctx, r.lrat)
	certificate, err := check.DRAT(ctx, r.formula, p.scratch, p.format, options)
	done()
	switch {
	case err != nil && errors.Is(err, context.Cause(ctx)):
		r.result = job.Result{Winner: job.NoWinner}
		return nil
	case err != nil:
		return fmt.Errorf("the refutation failed its check, so there is no answer: %w", err)
	}
	r.printCertificate(certificate)
	if r.lrat && p.file != nil {
		if err := certificate.WriteLRAT(p.packer, r.proofFormat); err != nil {
			return fmt.Errorf("cannot write the proof: %w", err)
		}
	}
	return nil
}
