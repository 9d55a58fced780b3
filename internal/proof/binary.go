package proof

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
)

// In a binary proof, each step begins with 'a' or 'd'. A number is twice its size, plus one if it is negative, in
// groups of seven bits.

const windowSize = 1 << 16

// A window reads ahead, so that a number can be taken from a slice.
type window struct {
	reader         io.Reader
	memory, unread []byte
	err            error
}

// fill reads until there are so many bytes, or no more.
func (w *window) fill(wanted int) {
	w.unread = w.memory[:copy(w.memory, w.unread)]
	for len(w.unread) < wanted && w.err == nil {
		var n int
		n, w.err = w.reader.Read(w.memory[len(w.unread):])
		w.unread = w.memory[:len(w.unread)+n]
	}
}

type binarySource struct{ window }

func (b *binarySource) begin(step *Step, numbered bool) error {
	if len(b.unread) == 0 {
		b.fill(1)
		if len(b.unread) == 0 {
			return b.err
		}
	}
	kind := b.unread[0]
	b.unread, step.Delete = b.unread[1:], kind == 'd'
	switch {
	case step.Delete:
	case kind != 'a':
		return fmt.Errorf("a step starts with byte %#x, not with 'a' or 'd'", kind)
	case numbered:
		return step.readID(b)
	}
	return nil
}

func (b *binarySource) number() (int64, error) {
	code, size := binary.Uvarint(b.unread)
	for size == 0 && b.err == nil {
		b.fill(len(b.unread) + 1)
		code, size = binary.Uvarint(b.unread)
	}
	switch {
	case size == 0:
		return 0, within(b.err)
	case size < 0 || code == 1:
		return 0, errors.New("some bytes encode no number")
	}
	b.unread = b.unread[size:]
	sign := -int64(code & 1)
	return int64(code>>1) ^ sign - sign, nil
}

func appendBinary(bytes []byte, n int64) []byte {
	if n < 0 {
		return binary.AppendUvarint(bytes, uint64(-n)<<1|1)
	}
	return binary.AppendUvarint(bytes, uint64(n)<<1)
}
