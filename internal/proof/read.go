package proof

import (
	"bufio"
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
	Clause []cnf.Lit
	// In LRAT, an addition has an ID and hints, and a deletion lists its clauses as Hints. A negative hint opens the
	// hints for the resolvent with that clause.
	ID    ID
	Hints []ID
}

// Refutes reports whether the step adds the empty clause.
func (s *Step) Refutes() bool { return !s.Delete && len(s.Clause) == 0 }

// ErrCutShort ends the steps of a proof whose last is not whole.
var ErrCutShort = errors.New("the proof ends within a step, so it seems cut short")

// A source is the numbers of a proof, in either encoding.
type source interface {
	// begin reads up to a step's first literal or hint. It returns io.EOF between steps.
	begin(step *Step, numbered bool) error
	number() (int64, error)
}

// Steps yields the steps of a DRAT proof, and stops after an error. Each step's slices last until the next is yielded.
func Steps(r io.Reader, format Format) iter.Seq2[Step, error] { return steps(r, format, false) }

// LRATSteps is Steps for LRAT.
func LRATSteps(r io.Reader, format Format) iter.Seq2[Step, error] { return steps(r, format, true) }

func steps(r io.Reader, format Format, numbered bool) iter.Seq2[Step, error] {
	return func(yield func(Step, error) bool) {
		var in source = &binarySource{window: window{reader: r, memory: make([]byte, windowSize)}}
		if format == Text {
			in = &textSource{in: bufio.NewReaderSize(r, windowSize), line: 1}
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
		switch n, err := in.number(); {
		case err != nil || n == 0:
			return err
		case n < -cnf.MaxVars || n > cnf.MaxVars:
			return errors.New("a literal is beyond the limit on variables")
		default:
			s.Clause = append(s.Clause, cnf.FromDIMACS(int(n)))
		}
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

func (s *Step) readID(in source) error {
	n, err := in.number()
	s.ID = ID(n)
	if err == nil && n <= 0 {
		return errors.New("a clause's id must be above 0")
	}
	return err
}

// within makes the end of the input an error.
func within(err error) error {
	if errors.Is(err, io.EOF) {
		return ErrCutShort
	}
	return err
}
