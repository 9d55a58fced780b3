package proof

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"iter"

	"github.com/psat-solver/psat/internal/cnf"
)

// An ID numbers a clause in LRAT. The input's clauses come first, from 1.
type ID int64

// A Step adds a clause to a proof, or deletes some.
type Step struct {
	Delete bool
	// Clause may go on with a witness, which Split takes off.
	Clause []cnf.Lit
	// In LRAT, an addition has an ID and hints, and a deletion lists its clauses as Hints. A negative hint opens the
	// hints for the resolvent with that clause.
	ID    ID
	Hints []ID
}

// Refutes reports whether the step adds the empty clause.
func (s *Step) Refutes() bool { return !s.Delete && len(s.Clause) == 0 }

// ErrCutShort is the error of a proof whose last step is incomplete.
var ErrCutShort = errors.New("the proof ends within a step, so it seems cut short")

// A source decodes a proof in one of the two formats. The parameter numbered is true for LRAT.
type source interface {
	// begin reads up to a step's first literal or hint. It returns io.EOF between steps.
	begin(step *Step, numbered bool) error
	number() (int64, error)
}

// Steps yields the steps of a DRAT or DSR proof, and stops after an error. Each step's slices last until the next is yielded.
func Steps(r io.Reader, format Format) iter.Seq2[Step, error] { return steps(r, format, false) }

// LRATSteps is Steps for LRAT and LSR.
func LRATSteps(r io.Reader, format Format) iter.Seq2[Step, error] { return steps(r, format, true) }

func steps(r io.Reader, format Format, numbered bool) iter.Seq2[Step, error] {
	return func(yield func(Step, error) bool) {
		var in source = &binarySource{reader: r, memory: make([]byte, bufferSize)}
		if format == Text {
			in = &textSource{in: bufio.NewReaderSize(r, bufferSize), line: 1}
		}
		var step Step
		for {
			step = Step{Clause: step.Clause[:0], Hints: step.Hints[:0]}
			err := in.begin(&step, numbered)
			if errors.Is(err, io.EOF) {
				return
			}
			if err == nil && (!numbered || !step.Delete) {
				err = step.readClause(in)
			}
			if err == nil && numbered {
				err = step.readHints(in)
			}
			if !yield(step, err) || err != nil {
				return
			}
		}
	}
}

func (s *Step) readClause(in source) error {
	for {
		n, err := in.number()
		if err != nil || n == 0 {
			return err
		}
		if n < -cnf.MaxVars || n > cnf.MaxVars {
			return errors.New("a literal is beyond the limit on variables")
		}
		s.Clause = append(s.Clause, cnf.FromDIMACS(int(n)))
	}
}

func (s *Step) readHints(in source) error {
	for {
		n, err := in.number()
		if err != nil || n == 0 {
			return err
		}
		s.Hints = append(s.Hints, ID(n))
	}
}

// withinStep turns the end of the input into ErrCutShort.
func withinStep(err error) error {
	if errors.Is(err, io.EOF) {
		return ErrCutShort
	}
	return err
}

// A Likeness says how much the beginning of a file resembles a proof.
type Likeness uint8

// The values of Likeness, in rising order.
const (
	// Unlike is anything that does not read as steps.
	Unlike Likeness = iota
	// Possible is text that only adds clauses, which may also be a formula without a header.
	Possible
	// Certain has binary steps, deletes a clause, or ends in the empty clause.
	Certain
)

// Recognize reads the first bytes of a file as each kind of proof. The last step may be cut short.
func Recognize(head []byte) Likeness {
	// The cut may have left a minus sign without its digits.
	text := bytes.TrimSuffix(head, []byte("-"))
	return max(recognizeAs(head, Binary, false), recognizeAs(head, Binary, true), recognizeAs(text, Text, false), recognizeAs(text, Text, true))
}

func recognizeAs(head []byte, format Format, numbered bool) Likeness {
	likeness, refuted := Unlike, false
	for step, err := range steps(bytes.NewReader(head), format, numbered) {
		switch {
		case errors.Is(err, ErrCutShort) && !refuted:
			return likeness
		case err != nil, refuted && !step.Delete:
			return Unlike
		case format == Binary, step.Delete, step.Refutes():
			likeness = Certain
		default:
			likeness = max(likeness, Possible)
		}
		refuted = refuted || step.Refutes()
	}
	return likeness
}
