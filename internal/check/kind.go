package check

import (
	"bytes"
	"errors"
	"slices"
	"strconv"
	"strings"

	"github.com/psat-solver/psat/internal/proof"
)

// A Kind is what a file holds, as guessed from its first bytes. A wrong guess can only make a check fail, since each
// kind's check is sound for any bytes.
type Kind string

// The values of Kind.
const (
	Model      Kind = "model"
	TextDRAT   Kind = "text DRAT"
	BinaryDRAT Kind = "binary DRAT"
	TextLRAT   Kind = "text LRAT"
	BinaryLRAT Kind = "binary LRAT"
	// Search is the kind of a Live check, which has no file.
	Search Kind = "the search"
)

// frat is recognised only so that the error can name the format.
const frat Kind = "FRAT"

const headSize = 1 << 18

func (k Kind) format() proof.Format {
	if k == BinaryDRAT || k == BinaryLRAT {
		return proof.Binary
	}
	return proof.Text
}

func (k Kind) hinted() bool { return k == TextLRAT || k == BinaryLRAT }

// witnessed is the kind's name for a proof that has turned out to have witnesses.
func (k Kind) witnessed() Kind { return Kind(strings.Replace(string(k), "RAT", "SR", 1)) }

func kindOf(head []byte, clauses proof.ID) Kind {
	isControl := func(b byte) bool { return b < '\t' || b > '\r' && b < ' ' }
	if len(head) == 0 {
		return TextDRAT
	}
	switch system, marked := proof.MarkedSystem(head[0]); {
	case marked && system.Hinted():
		return BinaryLRAT
	case marked:
		return BinaryDRAT
	case head[0] == 'a', head[0] == 'd' && slices.ContainsFunc(head, isControl):
		return binaryKind(head, clauses)
	case head[0] == 'o' && slices.ContainsFunc(head, isControl):
		return frat
	}
	return textKind(head, clauses)
}

func textKind(head []byte, clauses proof.ID) Kind {
	lineEnd := "\n"
	if !bytes.Contains(bytes.TrimSpace(head), []byte(lineEnd)) {
		lineEnd = "\r"
	}
	var lines [][]string
	for line := range strings.SplitSeq(string(head), lineEnd) {
		if words := strings.Fields(line); len(words) > 0 && words[0][0] != 'c' {
			lines = append(lines, words)
		}
	}
	if lines == nil {
		return TextDRAT
	}
	first, all := lines[0], slices.Concat(lines...)
	zero := slices.Index(all, "0")
	id, err := strconv.ParseInt(first[0], 10, 64)
	switch {
	case first[0] == "d":
		return TextDRAT
	case first[0] == "o" && zero > 1:
		return frat
	case err != nil:
		return Model
	case isLRATStep(first) && (len(lines) == 1 || isLRATStep(lines[1])):
		return TextLRAT
	case len(first) > 1 && first[1] == "d", proof.ID(id) > clauses && zero >= 0 && zero < len(first)-1:
		return TextLRAT
	case zero < 0 || zero > 0 && zero == len(all)-1:
		return Model
	}
	return TextDRAT
}

// isLRATStep reports whether a line is a numbered deletion, or an id and two lists, not both empty.
func isLRATStep(words []string) bool {
	if len(words) > 1 && words[1] == "d" {
		return true
	}
	zero := slices.Index(words, "0")
	return len(words) > 3 && zero > 0 && slices.Index(words[zero+1:], "0") == len(words)-zero-2 && zero < len(words)-1
}

// binaryKind tells binary DRAT from binary LRAT. If LRAT is read as DRAT, some list of hints soon begins with a byte
// that no step begins with. If DRAT is read as LRAT, some literal soon reads as an id that no clause has.
func binaryKind(head []byte, clauses proof.ID) Kind {
	fitsDRAT, lemmas := true, 0
	for step, err := range proof.Steps(bytes.NewReader(head), proof.Binary) {
		fitsDRAT = !damaged(head, err)
		if err == nil && !step.Delete {
			lemmas++
		}
	}
	switch {
	case fitsDRAT && lemmas > 1:
		return BinaryDRAT
	case fitsLRAT(head, clauses):
		return BinaryLRAT
	// If the head fits neither kind, the likelier kind gives the better message.
	case !fitsDRAT && firstID(head) > clauses:
		return BinaryLRAT
	}
	return BinaryDRAT
}

// damaged reports whether err is a fault of the proof, and not just a step that the end of the head cuts off.
func damaged(head []byte, err error) bool {
	return err != nil && (len(head) < headSize || !errors.Is(err, proof.ErrCutShort))
}

// fitsLRAT reports whether the head reads as binary LRAT whose hints name only clauses that came before.
func fitsLRAT(head []byte, clauses proof.ID) bool {
	highest := clauses
	for step, err := range proof.LRATSteps(bytes.NewReader(head), proof.Binary) {
		unknown := func(hint proof.ID) bool { return hint > highest || -hint > highest || hint < 0 && step.Delete }
		if damaged(head, err) || slices.ContainsFunc(step.Hints, unknown) {
			return false
		}
		highest = max(highest, step.ID)
	}
	return true
}

// firstID reads the head as binary LRAT, and returns the id of the first lemma, or 0.
func firstID(head []byte) proof.ID {
	for step, err := range proof.LRATSteps(bytes.NewReader(head), proof.Binary) {
		if err == nil && !step.Delete {
			return step.ID
		}
	}
	return 0
}
