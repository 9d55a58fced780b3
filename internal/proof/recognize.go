package proof

import (
	"bytes"
	"errors"
)

// A Likeness says how much the beginning of a file resembles a proof.
type Likeness uint8

// The values of Likeness, in rising order.
const (
	// Unlike is anything that does not read as steps.
	Unlike Likeness = iota
	// Possible is text that only adds clauses. So does a formula without a header.
	Possible
	// Certain has binary steps, deletes a clause, or ends in the empty clause.
	Certain
)

// Recognize reads the first bytes of a file as each kind of proof. The last step may be cut short.
func Recognize(head []byte) Likeness {
	best := Unlike
	for _, format := range []Format{Binary, Text} {
		best = max(best, recognizeAs(head, format, false), recognizeAs(head, format, true))
	}
	return best
}

func recognizeAs(head []byte, format Format, numbered bool) Likeness {
	likeness, refuted := Unlike, false
	for step, err := range steps(bytes.NewReader(dropCutWord(head, format)), format, numbered) {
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

// dropCutWord removes a sign that has lost its digits.
func dropCutWord(head []byte, format Format) []byte {
	if format == Text {
		return bytes.TrimSuffix(head, []byte("-"))
	}
	return head
}
