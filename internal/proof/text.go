package proof

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"strconv"
)

// maxWord is longer than any number.
const maxWord = 24

// A textSource takes a line that begins with c for a comment, but only between steps.
type textSource struct {
	in   *bufio.Reader
	line int64
	// word is the word that was read last. If held is true, next returns it again.
	word []byte
	held bool
	// midLine is true if another word precedes word on its line, and lineHasWord if the current line has had any word.
	midLine, lineHasWord bool
}

func isSpace(b byte) bool { return b == ' ' || b >= '\t' && b <= '\r' }

func (t *textSource) next() error {
	if t.held {
		t.held = false
		return nil
	}
	for t.word = t.word[:0]; len(t.word) < maxWord; {
		b, err := t.in.ReadByte()
		switch {
		case err == io.EOF && len(t.word) > 0:
			return nil
		case err != nil:
			return err
		case !isSpace(b):
			if len(t.word) == 0 {
				t.midLine, t.lineHasWord = t.lineHasWord, true
			}
			t.word = append(t.word, b)
		case len(t.word) > 0:
			return t.in.UnreadByte()
		case b == '\n':
			t.line++
			t.lineHasWord = false
		case b == '\r':
			t.lineHasWord = false
		}
	}
	return nil
}

// skipComment skips the rest of a line. If lines end in LF, a lone CR does not end the comment, as in package dimacs.
// On the first line, it looks for an LF among the buffered bytes.
func (t *textSource) skipComment() error {
	endsInLF := t.line > 1
	if !endsInLF {
		// Peeking at no more than is buffered cannot fail.
		ahead, _ := t.in.Peek(t.in.Buffered())
		endsInLF = bytes.Contains(bytes.TrimSpace(ahead), []byte("\n"))
	}
	for {
		b, err := t.in.ReadByte()
		if err != nil {
			return err
		}
		if b == '\n' || b == '\r' && !endsInLF {
			return t.in.UnreadByte()
		}
	}
}

func (t *textSource) begin(step *Step, numbered bool) error {
	err := t.next()
	for err == nil && t.word[0] == 'c' && !t.midLine {
		if err = t.skipComment(); err == nil {
			err = t.next()
		}
	}
	if err != nil {
		return err
	}
	if numbered {
		t.held = true
		id, err := t.number()
		if err == nil {
			err = withinStep(t.next())
		}
		// The id of a deletion means nothing, and may be 0.
		step.ID = ID(id)
		if err == nil && id <= 0 && string(t.word) != "d" {
			err = fmt.Errorf("line %d: a clause's id must be above 0", t.line)
		}
		if err != nil {
			return err
		}
	}
	step.Delete = string(t.word) == "d"
	t.held = !step.Delete
	return nil
}

func (t *textSource) number() (int64, error) {
	if err := t.next(); err != nil {
		return 0, withinStep(err)
	}
	n, err := strconv.ParseInt(string(t.word), 10, 64)
	switch {
	case err == nil && len(t.word) < maxWord && (n != 0 || t.word[0] != '-') && n != -1<<63:
		return n, nil
	case t.word[0] == 'c':
		err = errors.New("a comment must have a line of its own, between steps")
	default:
		err = fmt.Errorf("expected a number, found %+q", t.word)
	}
	return 0, fmt.Errorf("line %d: %w", t.line, err)
}

func appendText(bytes []byte, n int64) []byte { return append(strconv.AppendInt(bytes, n, 10), ' ') }
