// Package check verifies a solver's answer: a model, or a DRAT, LRAT, DSR or LSR proof. It shares no logic with the engine,
// and uses only the readers of formulas and proofs. It fails closed: whatever it cannot read or follow is an error.
package check

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"iter"

	"go.uber.org/atomic"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/format/dimacs"
	"github.com/psat-solver/psat/internal/format/stream"
	"github.com/psat-solver/psat/internal/proof"
	"github.com/psat-solver/psat/internal/sys/memlimit"
)

// Options say how to check.
type Options struct {
	// Threads is the number of threads that check a DRAT proof.
	Threads int
	// Trim keeps the hints that Certificate.WriteHinted and Certificate.Core need.
	Trim bool
	// Forward checks every lemma of a DRAT proof as it is read. That takes longer, but needs memory only for the live
	// clauses.
	Forward bool
	// Queries, unless nil, are what the proof is to refute, in place of the formula.
	Queries []cnf.Query
	// NoWitnesses reads a lemma that repeats its first literal as a plain clause.
	NoWitnesses bool
	// Progress and Memory may be nil.
	Progress *Progress
	Memory   *memlimit.Limiter
}

// ErrMayRepeat is part of the error of a proof that might pass with NoWitnesses.
var ErrMayRepeat = errors.New("a lemma that repeats its first literal was read as having a witness")

// split is proof.Split, as far as the options allow.
func (o *Options) split(step []cnf.Lit) ([]cnf.Lit, proof.Witness) {
	if o.NoWitnesses {
		return step, proof.Witness{}
	}
	lemma, witness := proof.Split(step)
	if !witness.Empty() {
		o.Progress.witnesses.Inc()
	}
	return lemma, witness
}

// permit returns which redundant lemmas the options allow. Queries ask about the formula's own models.
func (o *Options) permit(f *cnf.Formula) permit {
	vars := f.Vars()
	for _, query := range o.Queries {
		for _, l := range query.Assumptions {
			vars = max(vars, int(l.Var())+1)
		}
	}
	return func(lemma []cnf.Lit, witness proof.Witness) error {
		if o.Queries != nil && !keepsModels(lemma, witness, vars) {
			return notImplied(lemma)
		}
		return nil
	}
}

// Progress may be read while a check runs.
type Progress struct {
	// Steps counts the steps that have been read.
	Steps atomic.Int64
	// Passed is the fraction of a DRAT proof that the backward pass has finished.
	Passed atomic.Float64
	// witnesses counts the lemmas that were read with one.
	witnesses atomic.Int64
}

// A Certificate describes an answer that was verified. It must be closed.
type Certificate struct {
	Kind Kind
	// Lemmas counts the proof's lemmas, Checked the lemmas that were checked, and RATs the checks that needed more than
	// propagation. Absent counts the deletions of clauses that were not present.
	Lemmas, Checked, RATs, Absent int64
	// Witnesses counts the lemmas that had one, and Bytes is the proof's size, unpacked.
	Witnesses, Bytes int64
	// CoreClauses and CoreLemmas count the input clauses and the lemmas that the conclusion needs.
	CoreClauses, CoreLemmas int64
	// Refuted says for each of Options.Queries whether the proof refutes it.
	Refuted []bool
	// proof may be nil without Options.Trim.
	proof *trimmed
}

func (c *Certificate) count(t tally) {
	c.Lemmas += t.lemmas
	c.RATs += t.rats
	c.Absent += t.absent
}

// Verify returns an error unless r holds a model or a refutation of f. The data may be compressed.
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
	case kind == Model && options.Queries != nil:
		err = errors.New("this is a model, and only a proof can be checked under assumptions")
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

// verifyShort checks a binary proof that may be too short to show whether it is DRAT or LRAT, and accepts either
// reading. If both fail, it returns the error of the likelier kind.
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
	options.Progress = cmp.Or(options.Progress, new(Progress))
	options.Progress.witnesses.Store(0)
	counted := &countingReader{Reader: r}
	switch {
	case kind.hinted():
		c, err = verifyLRAT(ctx, f, counted, kind.format(), options)
	case options.Forward || options.Queries != nil:
		c, err = verifyOnward(ctx, f, counted, kind.format(), options)
	default:
		c, err = verifyBackward(ctx, f, counted, kind.format(), options)
	}
	witnesses := options.Progress.witnesses.Load()
	if err == nil {
		// Read on past the empty clause, so that the proof's writer does not block and any checksum is verified.
		_, err = io.Copy(io.Discard, counted)
	} else if witnesses > 0 && ctx.Err() == nil {
		err = fmt.Errorf("%w (%w)", err, ErrMayRepeat)
	}
	if err != nil {
		c.Close()
		return nil, err
	}
	c.Kind, c.Witnesses, c.Bytes = kind, witnesses, counted.bytes
	if witnesses > 0 {
		c.Kind = kind.witnessed()
	}
	return c, nil
}

// DRAT is like Verify, for an uncompressed DRAT or DSR proof whose format is known.
func DRAT(ctx context.Context, f *cnf.Formula, r io.Reader, format proof.Format, options Options) (*Certificate, error) {
	if format == proof.Binary {
		return verifyProof(ctx, f, BinaryDRAT, r, options)
	}
	return verifyProof(ctx, f, TextDRAT, r, options)
}

type countingReader struct {
	io.Reader
	bytes int64
}

func (r *countingReader) Read(p []byte) (int, error) {
	n, err := r.Reader.Read(p)
	r.bytes += int64(n)
	return n, err
}

// stepError names the step at fault. Steps count from 1, deletions included.
func stepError(step int64, cause error) error { return fmt.Errorf("step %d: %w", step, cause) }

// An unfinishedError reports a proof without the empty clause. Its value is the number of steps.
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
			return stepError(number, err)
		}
		if step.Refutes() {
			return nil
		}
	}
	return unfinishedError(number)
}

// verifyModel requires a value for every variable that occurs in a clause, and refuses variables beyond the formula's.
func verifyModel(f *cnf.Formula, r io.Reader, name string) error {
	answer, err := dimacs.ReadAnswer(r, name)
	if err != nil {
		return err
	}
	if answer.Verdict != cnf.Satisfiable {
		return fmt.Errorf("%s: this is an answer without a model; checking UNSATISFIABLE needs a proof", name)
	}
	given := make(map[cnf.Var]cnf.Lit, len(answer.Model))
	for _, l := range answer.Model {
		given[l.Var()] = l
		if int(l.Var()) >= f.Vars() {
			return fmt.Errorf("%s: the model sets variable %v, but the formula has only %d", name, l.Var().Pos(), f.Vars())
		}
	}
	number := 0
	for clause := range f.Clauses() {
		number++
		holds := false
		for _, l := range clause {
			value, set := given[l.Var()]
			holds = holds || value == l
			if !set {
				return fmt.Errorf("%s: the model is partial: it gives no value to variable %v, of clause %d", name, l.Var().Pos(), number)
			}
		}
		if !holds {
			return fmt.Errorf("%s: the model leaves clause %d false", name, number)
		}
	}
	return nil
}
