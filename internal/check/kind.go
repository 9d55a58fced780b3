package check

import (
	"bytes"
	"cmp"
	"errors"
	"slices"
	"strconv"
	"strings"

	"github.com/psat-solver/psat/internal/proof"
)

// A Kind is what a file holds. It is known by the first bytes. A wrong guess can only make a
// check fail, since each kind's check is sound for any bytes.
type Kind string

// The values of Kind.
const (
	Model      Kind = "model"
	TextDRAT   Kind = "text DRAT"
	BinaryDRAT Kind = "binary DRAT"
	TextLRAT   Kind = "text LRAT"
	BinaryLRAT Kind = "binary LRAT"
)

const headSize = 1 << 18

func (k Kind) format() proof.Format {
	if k == BinaryDRAT || k == BinaryLRAT {
		return proof.Binary
	}
	return proof.Text
}

func kindOf(head []byte, clauses proof.ID) Kind {
	isBinary := func(b byte) bool { return b < '\t' || b > '\r' && b < ' ' }
	if len(head) > 0 && (head[0] == 'a' || head[0] == 'd' && slices.ContainsFunc(head, isBinary)) {
		if fitsLRAT(head, clauses) {
			return BinaryLRAT
		}
		return BinaryDRAT
	}
	var first, all []string
	for line := range strings.FieldsFuncSeq(strings.TrimPrefix(string(head), "\ufeff"), func(r rune) bool { return r == '\n' || r == '\r' }) {
		if words := strings.Fields(line); len(words) > 0 && words[0][0] != 'c' {
			if all = append(all, words...); first == nil {
				first = words
			}
		}
	}
	if first == nil {
		return TextDRAT
	}
	zero := slices.Index(all, "0")
	id, err := strconv.ParseInt(first[0], 10, 64)
	switch {
	case first[0] == "d":
		return TextDRAT
	case err != nil:
		return Model
	case len(first) > 1 && first[1] == "d", proof.ID(id) > clauses && zero >= 0 && zero < len(first)-1:
		return TextLRAT
	case zero < 0 || zero > 0 && zero == len(all)-1:
		return Model
	}
	return TextDRAT
}

// fitsLRAT tells the two binary kinds apart. Read as DRAT, hints soon begin with a byte that no
// step does. Read as LRAT, literals soon are ids that no clause has.
func fitsLRAT(head []byte, clauses proof.ID) bool {
	damaged := func(err error) bool {
		return err != nil && (len(head) < headSize || !errors.Is(err, proof.ErrCutShort))
	}
	asDRAT, asLRAT := true, true
	for step, err := range proof.Steps(bytes.NewReader(head), proof.Binary) {
		if asDRAT = !damaged(err); err == nil && !step.Delete && len(step.Clause) == 0 {
			return false
		}
	}
	// first is the id of the first lemma.
	var first proof.ID
	highest := clauses
	for step, err := range proof.LRATSteps(bytes.NewReader(head), proof.Binary) {
		unknown := func(hint proof.ID) bool { return hint > highest || -hint > highest || hint < 0 && step.Delete }
		asLRAT = asLRAT && !damaged(err) && !slices.ContainsFunc(step.Hints, unknown) && (step.Delete || err != nil || step.ID > clauses)
		first, highest = cmp.Or(first, step.ID), max(highest, step.ID)
	}
	// If it is neither, the likelier one gives the better message.
	return asLRAT || !asDRAT && first > clauses
}
