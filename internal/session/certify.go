package session

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"sync"

	"github.com/psat-solver/psat/internal/check"
	"github.com/psat-solver/psat/internal/checkpoint"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/proof"
	"github.com/psat-solver/psat/portfolio"
	"github.com/psat-solver/psat/worker"
)

// Proof says what becomes of the steps of a refutation. The zero value drops them.
type Proof struct {
	// Create, unless nil, opens the file that gets the proof. The session closes it.
	Create func() (io.WriteCloser, error)
	System proof.System
	Format proof.Format
	// OnlyRUP forbids steps that add variables, which some checkers of LRAT cannot follow.
	OnlyRUP bool
	// Certify withholds the verdict Unsatisfiable until the proof has passed its check. A system with hints does so too,
	// since it writes the hints that the check has found.
	Certify bool
	// Checkers is the number of threads that check a proof which is joined from journals.
	Checkers int
}

// Wanted reports whether the workers must log their steps.
func (p Proof) Wanted() bool { return p.Create != nil || p.Certify }

func (p Proof) hinted() bool { return p.Create != nil && p.System.Hinted() }

// canHold reports whether the system can express any proof that a journal leads to.
func (p Proof) canHold(state *checkpoint.State) bool {
	return p.Create == nil || p.System.Witnessed() || !state.Witnessed || state.Verdict == cnf.Satisfiable
}

// modes returns what the proof means for the portfolio. One that is only checked takes the strongest system.
func (p Proof) modes() (modes portfolio.Mode) {
	if p.Wanted() {
		modes |= portfolio.Proof
	}
	if p.Create != nil {
		modes |= portfolio.ProofIsKept
	}
	if p.Wanted() && (p.Create == nil || p.System.Witnessed()) {
		modes |= portfolio.Witnesses
	}
	if p.OnlyRUP {
		modes |= portfolio.OnlyRUP
	}
	return modes
}

// openFile opens any file for the proof. It does nothing from its second call on.
func (s *Session) openFile() error {
	if s.file != nil || s.config.Proof.Create == nil {
		return nil
	}
	file, err := s.config.Proof.Create()
	if err != nil {
		return cannotWrite(err)
	}
	s.file = file
	return nil
}

func cannotWrite(err error) error {
	if err != nil {
		return fmt.Errorf("cannot write the proof: %w", err)
	}
	return nil
}

// beginProof gives the portfolio of a run without a journal its output. A proof with hints is written only at the end,
// since it is trimmed.
func (s *Session) beginProof() error {
	wanted, config := s.config.Proof, &s.config.Solver
	if err := s.openFile(); err != nil || !wanted.Wanted() || config.Proof != nil {
		return err
	}
	var steps io.Writer
	if !wanted.hinted() {
		steps = s.file
	}
	if !wanted.Certify && !wanted.hinted() {
		config.Proof = proof.NewOutput(steps, wanted.Format)
		return nil
	}
	s.live = check.NewLive(s.formula, check.LiveOptions{
		Remembered: config.Remembered(), Trim: wanted.hinted(), NoRAT: wanted.OnlyRUP,
	})
	config.Proof = proof.NewCheckedOutput(steps, wanted.Format, s.live)
	return nil
}

// endLiveCheck reports on a live check that has confirmed some answer, and writes its hints if they are wanted.
func (s *Session) endLiveCheck() error {
	if s.live == nil {
		return nil
	}
	live := s.live
	s.live = nil
	defer live.Close()
	certificate, err := live.Certificate(s.formula)
	if certificate == nil || err != nil {
		return err
	}
	s.observeCheck(new(check.Progress))(certificate)
	if s.journal != nil {
		return nil
	}
	return s.writeHinted(certificate)
}

func (s *Session) observeCheck(progress *check.Progress) (done func(*check.Certificate)) {
	if s.config.Observer.Checking == nil {
		return func(*check.Certificate) {}
	}
	return s.config.Observer.Checking(progress)
}

func (s *Session) writeHinted(certificate *check.Certificate) error {
	if wanted := s.config.Proof; wanted.hinted() {
		return cannotWrite(certificate.WriteHinted(s.file, wanted.System, wanted.Format))
	}
	return nil
}

// A joiner logs a proof that it puts together from journals.
type joiner func(*proof.Buffer) error

// finishJoined writes and checks a joined proof, as far as that was asked for. checked says that the journals' runs
// have checked their own parts. It withdraws the answer if ctx ends first.
func (s *Session) finishJoined(ctx context.Context, refutation worker.Result, checked bool, join joiner) (worker.Result, error) {
	wanted := s.config.Proof
	var err error
	if wanted.Create != nil && !wanted.hinted() {
		s.endSearch()
		err = join.into(s.file, wanted.Format)
	}
	if err == nil && (wanted.hinted() || wanted.Certify && !checked) {
		s.endSearch()
		err = s.checkJoined(ctx, join)
	}
	if err != nil {
		return worker.NoAnswer(), unlessStopped(ctx, err)
	}
	return refutation, nil
}

func (join joiner) into(w io.Writer, format proof.Format) error {
	output := proof.NewOutput(w, format)
	if err := cmp.Or(join(output.NewBuffer()), output.Flush()); err != nil {
		return fmt.Errorf("cannot join the proof: %w", err)
	}
	return nil
}

func (s *Session) checkJoined(ctx context.Context, join joiner) error {
	wanted := s.config.Proof
	how := check.Options{Threads: wanted.Checkers, Trim: wanted.hinted(), Progress: new(check.Progress), Memory: s.config.Solver.Memory}
	how.Forward = !check.AffordsBackward(s.config.Journal.Folder.ProofBytes(), how.Memory)
	reader, writer := io.Pipe()
	var (
		joining sync.WaitGroup
		joinErr error
	)
	joining.Go(func() {
		joinErr = join.into(writer, proof.Binary)
		_ = writer.CloseWithError(joinErr)
	})
	done := s.observeCheck(how.Progress)
	certificate, err := check.DRAT(ctx, s.formula, reader, proof.Binary, how)
	_ = reader.Close()
	joining.Wait()
	done(certificate)
	if err == nil {
		defer certificate.Close()
	}
	switch {
	case joinErr != nil && !errors.Is(joinErr, io.ErrClosedPipe):
		return joinErr
	case err != nil:
		return fmt.Errorf("the refutation failed its check, so there is no answer: %w", err)
	}
	return s.writeHinted(certificate)
}
