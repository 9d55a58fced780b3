package checkpoint

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"math"
	"strconv"
	"strings"
)

// A journal is a line that gives its format, followed by records. A record is its length, a checksum of the length, its
// content and a checksum of the content. A record is synced before the next is begun, so a crash can spoil only the
// last. A bad record is thus a torn tail if no good record follows, and otherwise damage.

const (
	opening = "psat journal, format "

	sumSize    = 4
	prefixSize = 4 + sumSize
)

// A format is a version of the file. dense stores all words of a model, and the later ones only the non-zero words,
// each after its index. In snapshots, a checkpoint may go on after the model. Only the newest is written.
type format int

const (
	dense     format = 1
	sparse    format = 2
	snapshots format = 3
	newest           = snapshots
)

func (f format) firstLine() string { return opening + strconv.Itoa(int(f)) + "\n" }

func checksum(previous uint32, content []byte) uint32 {
	return crc32.Update(previous, crc32.MakeTable(crc32.Castagnoli), content)
}

func appendSealed(record, content []byte) []byte {
	return binary.LittleEndian.AppendUint32(append(record, content...), checksum(0, content))
}

// unseal strips the checksum at the end, and reports whether it matches the content.
func unseal(sealed []byte) ([]byte, bool) {
	content := sealed[:len(sealed)-sumSize]
	return content, checksum(0, content) == binary.LittleEndian.Uint32(sealed[len(content):])
}

func frame(content []byte) ([]byte, error) {
	if len(content) > math.MaxInt32-prefixSize-sumSize {
		return nil, errors.New("a record would be over the limit of 2 GiB")
	}
	return appendSealed(appendSealed(nil, binary.LittleEndian.AppendUint32(nil, uint32(len(content)))), content), nil
}

// A frameReader reads a file up to the size that it had at the start, so a writer may append meanwhile.
type frameReader struct {
	file     io.ReaderAt
	at, size int64
	buffer   []byte
	format   format
}

// open reads the first line. It reports false if the file ends within that line.
func (r *frameReader) open() (bool, error) {
	head := make([]byte, min(r.size, 64))
	if _, err := r.file.ReadAt(head, 0); err != nil && len(head) > 0 {
		return false, err
	}
	line, _, whole := strings.Cut(string(head), "\n")
	number, ours := strings.CutPrefix(line, opening)
	begins := func(f format) bool { return strings.HasPrefix(f.firstLine(), string(bytes.TrimRight(head, "\x00"))) }
	version, err := strconv.Atoi(number)
	r.format = format(version)
	switch {
	case !whole && (begins(dense) || begins(sparse) || begins(snapshots)):
		return false, r.checkTail()
	case !ours || err != nil || version < 1:
		return false, errors.New("it is not a journal, or its first line is damaged")
	case r.format > newest:
		return false, fmt.Errorf("it has format %d, and this release reads up to %d; use a newer psat", version, newest)
	}
	r.at = int64(len(line)) + 1
	return true, nil
}

// next returns a record, which is valid until the next call. It returns nil at the end or at a torn tail.
func (r *frameReader) next() ([]byte, error) {
	content, err := r.recordAt(r.at)
	switch {
	case err != nil:
		return nil, err
	case content == nil:
		return nil, r.checkTail()
	}
	r.at += int64(prefixSize + len(content) + sumSize)
	return content, nil
}

// recordAt returns the content of the record at an offset, or nil if no good record begins there.
func (r *frameReader) recordAt(at int64) ([]byte, error) {
	prefix, err := r.sealedAt(at, prefixSize)
	if prefix == nil {
		return nil, err
	}
	return r.sealedAt(at+prefixSize, int64(binary.LittleEndian.Uint32(prefix))+sumSize)
}

func (r *frameReader) sealedAt(at, size int64) ([]byte, error) {
	if at+size > r.size || size > math.MaxInt32 {
		return nil, nil
	}
	if int64(cap(r.buffer)) < size {
		r.buffer = make([]byte, size)
	}
	if _, err := r.file.ReadAt(r.buffer[:size], at); errors.Is(err, io.EOF) {
		// A new writer has just dropped the tail.
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	if content, good := unseal(r.buffer[:size]); good {
		return content, nil
	}
	return nil, nil
}

// checkTail returns an error if a good record follows the bad record at r.at.
func (r *frameReader) checkTail() error {
	in := bufio.NewReader(io.NewSectionReader(r.file, r.at, r.size-r.at))
	for at := r.at; ; at++ {
		prefix, err := in.Peek(prefixSize)
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		if _, good := unseal(prefix); good && at > r.at {
			if content, err := r.recordAt(at); err != nil {
				return err
			} else if content != nil {
				return r.damage("a checksum is wrong")
			}
		}
		_, _ = in.Discard(1)
	}
}

func (r *frameReader) damage(cause string) error {
	return fmt.Errorf("it is damaged at byte %d: %s; a copy of the bytes before that is a valid journal", r.at, cause)
}
