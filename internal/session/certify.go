package session

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/psat-solver/psat/internal/check"
	"github.com/psat-solver/psat/internal/proof"
	"github.com/psat-solver/psat/worker"
)

// Proof says what becomes of the steps of a refutation. The zero value drops them.
type Proof struct {
	// Create, unless nil, opens the file that gets the proof. The session closes it.
	Create func() (io.WriteCloser, error)
	Format proof.Format
	// Certify withholds the verdict Unsatisfiable until the proof has passed its check. LRAT does so too, and writes
	// the hints that the check has found.
	Certify, LRAT bool
	// Checkers is the number of threads for that.
	Checkers int
}

// Wanted reports whether the workers must log their steps.
func (p Proof) Wanted() bool { return p.Create != nil || p.Certify }

// proofFiles are where the workers' DRAT steps go. A proof that is to be checked goes into a temporary file too, or
// with LRAT only there. So workers need no ids for their clauses.
type proofFiles struct {
	// file is the user's, and scratch the temporary one. Each may be nil, and so may output.
	file    io.WriteCloser
	scratch *os.File
	format  proof.Format
	output  *proof.Output
}

// openProof does nothing from its second call on.
func (s *Session) openProof() (err error) {
	if s.proof != nil {
		return nil
	}
	p, wanted := new(proofFiles), s.config.Proof
	var writers []io.Writer
	if wanted.LRAT || wanted.Certify {
		p.scratch, err = os.CreateTemp("", "psat-*.drat")
		if err != nil {
			return fmt.Errorf("cannot keep the proof for its check; TMPDIR names the folder: %w", err)
		}
		// Where an open file can be removed, not even a kill leaves it behind.
		_ = os.Remove(p.scratch.Name())
		writers = append(writers, p.scratch)
	}
	if wanted.Create != nil {
		file, err := wanted.Create()
		if err != nil {
			return errors.Join(fmt.Errorf("cannot write the proof: %w", err), p.close())
		}
		p.file = file
	}
	if p.file != nil && !wanted.LRAT {
		p.format = wanted.Format
		writers = append(writers, p.file)
	}
	if len(writers) > 0 {
		p.output = proof.NewOutput(io.MultiWriter(writers...), p.format)
	}
	s.proof = p
	return nil
}

func (p *proofFiles) close() error {
	if p != nil && p.scratch != nil {
		_ = p.scratch.Close()
		_ = os.Remove(p.scratch.Name())
	}
	if p == nil || p.file == nil {
		return nil
	}
	if err := p.file.Close(); err != nil {
		return fmt.Errorf("cannot write the proof: %w", err)
	}
	return nil
}

// certify checks the proof behind a refutation, if that was asked for. It withdraws the answer if ctx ends first.
func (s *Session) certify(ctx context.Context, refutation worker.Result) (worker.Result, error) {
	p, wanted := s.proof, s.config.Proof
	if p.scratch == nil {
		return refutation, nil
	}
	s.endSearch()
	if _, err := p.scratch.Seek(0, io.SeekStart); err != nil {
		return worker.NoAnswer(), fmt.Errorf("cannot read the proof back: %w", err)
	}
	how := check.Options{Threads: wanted.Checkers, Trim: wanted.LRAT, NoRAT: wanted.LRAT, Progress: new(check.Progress), Memory: s.config.Solver.Memory}
	done := func(*check.Certificate) {}
	if s.config.Observer.Checking != nil {
		done = s.config.Observer.Checking(how.Progress)
	}
	certificate, err := check.DRAT(ctx, s.formula, p.scratch, p.format, how)
	done(certificate)
	if err != nil {
		return worker.NoAnswer(), unlessStopped(ctx, fmt.Errorf("the refutation failed its check, so there is no answer: %w", err))
	}
	if wanted.LRAT && p.file != nil {
		if err := certificate.WriteLRAT(p.file, wanted.Format); err != nil {
			return worker.NoAnswer(), fmt.Errorf("cannot write the proof: %w", err)
		}
	}
	return refutation, nil
}

// certifyJoined is certify for a proof that join puts together from journals.
func (s *Session) certifyJoined(ctx context.Context, refutation worker.Result, join func(*proof.Output) error) (worker.Result, error) {
	if s.proof.output == nil {
		return refutation, nil
	}
	s.endSearch()
	if err := errors.Join(join(s.proof.output), s.proof.output.Flush()); err != nil {
		return worker.NoAnswer(), unlessStopped(ctx, fmt.Errorf("cannot join the proof: %w", err))
	}
	return s.certify(ctx, refutation)
}
