package check

import (
	"bytes"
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

// fitsLRAT reports whether the first steps have the ids of LRAT: new ones above the input's,
// and only earlier ones in hints and deletions.
func fitsLRAT(head []byte, clauses proof.ID) bool {
	const enough = 100
	highest, steps := clauses, 0
	for step, err := range proof.LRATSteps(bytes.NewReader(head), proof.Binary) {
		unknown := func(hint proof.ID) bool { return hint > highest || -hint > highest || hint < 0 && step.Delete }
		// A first deletion may be longer than the head. Whatever goes wrong later is for the check to tell.
		if steps++; err != nil && (steps > 2 || step.Delete && len(head) == headSize) {
			return !slices.ContainsFunc(step.Hints, unknown) || steps > 2
		}
		if err != nil || !step.Delete && step.ID <= clauses || slices.ContainsFunc(step.Hints, unknown) {
			return highest > clauses && steps > 2
		}
		if highest = max(highest, step.ID); steps >= enough && highest > clauses {
			break
		}
	}
	return highest > clauses
}
