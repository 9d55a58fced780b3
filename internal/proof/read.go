package proof

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"iter"
	"strconv"

	"github.com/psat-solver/psat/internal/cnf"
)

// A Step adds a clause to a proof, or deletes one.
type Step struct {
	Delete bool
	Clause []cnf.Lit
}

var errCutShort = errors.New("the proof ends within a step")

// Steps yields the steps of a proof, and stops after an error. Each step's
// clause lasts until the next is yielded.
func Steps(r io.Reader, format Format) iter.Seq2[Step, error] {
	return func(yield func(Step, error) bool) {
		next := binarySteps(r)
		if format == Text {
			next = textSteps(r)
		}
		var step Step
		for {
			step = Step{Clause: step.Clause[:0]}
			if err := next(&step); errors.Is(err, io.EOF) || !yield(step, err) || err != nil {
				return
			}
		}
	}
}

// A stepReader fills in the next step, or returns io.EOF between steps.
type stepReader func(*Step) error

func binarySteps(r io.Reader) stepReader {
	in := bufio.NewReader(r)
	return func(step *Step) error {
		kind, err := in.ReadByte()
		if err != nil {
			return err
		}
		if step.Delete = kind == 'd'; !step.Delete && kind != 'a' {
			return fmt.Errorf("a step starts with byte %#x, not with 'a' or 'd'", kind)
		}
		for {
			switch code, err := binary.ReadUvarint(in); {
			case errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF):
				return errCutShort
			case err != nil || code == 0:
				return err
			case code == 1 || code/2 > cnf.MaxVars:
				return fmt.Errorf("%d encodes no literal", code)
			default:
				step.Clause = append(step.Clause, cnf.Lit(code-2))
			}
		}
	}
}

func textSteps(r io.Reader) stepReader {
	words := bufio.NewScanner(r)
	words.Split(bufio.ScanWords)
	return func(step *Step) error {
		started := false
		for ; words.Scan(); started = true {
			if !started && words.Text() == "d" {
				step.Delete = true
				continue
			}
			n, err := strconv.Atoi(words.Text())
			if err != nil || n < -cnf.MaxVars || n > cnf.MaxVars {
				return fmt.Errorf("expected a literal, found %+q", words.Text())
			}
			if n == 0 {
				return nil
			}
			step.Clause = append(step.Clause, cnf.FromDIMACS(n))
		}
		switch {
		case words.Err() != nil:
			return words.Err()
		case started:
			return errCutShort
		}
		return io.EOF
	}
}
