package proof

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
)

// In a binary proof, each step begins with 'a' or 'd'. A number is stored as a varint: twice its absolute value, plus
// one if it is negative.

// The tools of dsr-trim begin a step with one of these instead.
const (
	dsrAddition = 1 + iota
	dsrDeletion
	lsrAddition
	lsrDeletion
)

// MarkedSystem returns the system of a binary proof whose first byte names it.
func MarkedSystem(first byte) (System, bool) {
	if first == lsrAddition || first == lsrDeletion {
		return LSR, true
	}
	return DSR, first == dsrAddition || first == dsrDeletion
}

const bufferSize = 1 << 16

// A binarySource reads ahead into memory, so that a number can be decoded from a slice.
type binarySource struct {
	reader         io.Reader
	memory, unread []byte
	err            error
	// begun says that a step was read, and marked that it began with one of the bytes of dsr-trim.
	begun, marked bool
}

// fill reads until the wanted number of bytes is unread, or the input ends.
func (b *binarySource) fill(wanted int) {
	b.unread = b.memory[:copy(b.memory, b.unread)]
	for len(b.unread) < wanted && b.err == nil {
		var n int
		n, b.err = b.reader.Read(b.memory[len(b.unread):])
		b.unread = b.memory[:len(b.unread)+n]
	}
}

func (b *binarySource) begin(step *Step, numbered bool) error {
	if len(b.unread) == 0 {
		b.fill(1)
		if len(b.unread) == 0 {
			return b.err
		}
	}
	kind := b.unread[0]
	b.unread = b.unread[1:]
	step.Delete = kind == 'd' || kind == dsrDeletion || kind == lsrDeletion
	system, marked := MarkedSystem(kind)
	if !b.begun {
		b.begun, b.marked = true, marked
	}
	switch {
	case marked != b.marked, marked && system.Hinted() != numbered, !marked && kind != 'a' && kind != 'd':
		return fmt.Errorf("a step starts with byte %#x, not with 'a' or 'd'", kind)
	case !numbered || kind == 'd':
		return nil
	}
	id, err := b.number()
	step.ID = ID(id)
	if err == nil && id <= 0 && !step.Delete {
		return errors.New("a clause's id must be above 0")
	}
	return err
}

func (b *binarySource) number() (int64, error) {
	code, size := binary.Uvarint(b.unread)
	for size == 0 && b.err == nil {
		b.fill(len(b.unread) + 1)
		code, size = binary.Uvarint(b.unread)
	}
	switch {
	case size == 0:
		return 0, withinStep(b.err)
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
