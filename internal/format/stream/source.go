package stream

import (
	"errors"
	"io"

	"go.uber.org/atomic"
)

// ErrExpands ends the text of a Source that has unpacked as much as it may.
var ErrExpands = errors.New("it unpacks to more than the memory limit")

// A Source bounds what any reader of this package unpacks from it. A few kilobytes can stand for terabytes, and if
// those are blanks or comments, no watch on the memory would end them.
type Source struct {
	io.Reader
	// MaxUnpacked is in bytes, and holds for each layer of compression.
	MaxUnpacked int64
	compressed  atomic.Bool
}

// Compressed reports whether unpacking has begun. Any goroutine may call it.
func (s *Source) Compressed() bool { return s.compressed.Load() }

// maxWindow allows all that xz and zstd can be told to use, if the memory does. Their highest presets always pass,
// since a window costs only as it fills.
func (s *Source) maxWindow() int64 {
	const presets, largest = 256 << 20, 2 << 30
	if s == nil {
		return largest
	}
	return min(max(s.MaxUnpacked, presets), largest)
}

// bound takes a nil Source for one without a bound.
func (s *Source) bound(unpacked io.Reader) io.Reader {
	if s == nil {
		return unpacked
	}
	s.compressed.Store(true)
	return &bounded{unpacked, s.MaxUnpacked}
}

type bounded struct {
	io.Reader
	left int64
}

func (b *bounded) Read(p []byte) (int, error) {
	n, err := b.Reader.Read(p)
	b.left -= int64(n)
	if b.left < 0 {
		return 0, ErrExpands
	}
	return n, err
}
