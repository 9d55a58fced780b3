// Package stream is what all readers and writers of files have in common: compression, byte order marks, and messages
// that name a line. It knows no format above those, and opens no file.
package stream

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"strings"
	"unicode/utf8"

	"go.uber.org/atomic"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// A Diagnostic is a warning or an error about the input.
type Diagnostic struct {
	File  string
	Line  int
	Cause string
}

func (d *Diagnostic) Error() string { return fmt.Sprintf("%s:%d: %s", d.File, d.Line, d.Cause) }

const (
	bufferSize = 1 << 16
	// sniffSize reaches the magic number of a tar archive.
	sniffSize = 512
	// maxLayers allows a file that was compressed again by mistake, and stops a file that unpacks to itself.
	maxLayers = 4
)

// unpacked marks text that costs decompression to read.
type unpacked struct{ io.Reader }

// Unwrap removes any compression and byte order mark, and turns UTF-16 that has one into UTF-8. Other bytes pass
// unchanged, so it suits binary proofs too.
func Unwrap(r io.Reader) (io.Reader, error) {
	r, head, compressed, err := decompress(r)
	if err == nil {
		err = foreignContainer(head)
	}
	if err != nil {
		return nil, err
	}
	r = transform.NewReader(r, unicode.BOMOverride(transform.Nop))
	if compressed {
		r = unpacked{r}
	}
	return r, nil
}

// decompress removes all layers of compression. It also returns the first bytes of the result.
func decompress(r io.Reader) (_ io.Reader, head string, compressed bool, _ error) {
	source, limited := r.(*Source)
	if !limited {
		source = &Source{MaxUnpacked: math.MaxInt64}
	}
	for layers := range maxLayers {
		buffered := bufio.NewReaderSize(r, bufferSize)
		peeked, err := peekHead(buffered)
		head = string(peeked)
		switch {
		case errors.Is(err, io.EOF):
			// A terminal would wait for more if it were read again.
			r = strings.NewReader(head)
		case err != nil:
			return nil, "", false, err
		default:
			r = buffered
		}
		c, found := codecOf(head)
		if !found {
			return r, head, layers > 0, nil
		}
		r, err = c.open(r, source.maxWindow())
		if err != nil {
			return nil, "", false, damaged(c.name, err)
		}
		source.compressed.Store(true)
		r = &decoder{r, c.name, source.MaxUnpacked}
	}
	return nil, "", false, errors.New("too many layers of compression")
}

// peekHead returns the first bytes, up to sniffSize. It waits for no more once it has a line of text, since the writer of
// a pipe may be waiting for an answer to that.
func peekHead(r *bufio.Reader) (head []byte, err error) {
	for err == nil && len(head) < sniffSize {
		if _, err = r.Peek(len(head) + 1); err == nil {
			head, err = r.Peek(min(r.Buffered(), sniffSize))
		}
		if bytes.ContainsAny(head, "\r\n") && utf8.Valid(head) && !bytes.Contains(head, []byte{0}) {
			break
		}
	}
	return head, err
}

// Unpack copies a formula's text, without its compression.
func Unpack(w io.Writer, r io.Reader) error {
	text, err := Unwrap(r)
	if err == nil {
		_, err = io.Copy(w, text)
	}
	return err
}

const tarMarkOffset = 257

// foreignContainer refuses archives and compression formats that Unwrap cannot open.
func foreignContainer(head string) error {
	starts := func(magic string) bool { return strings.HasPrefix(head, magic) }
	switch {
	case starts("PK\x03\x04"):
		return errors.New("this is a ZIP archive; extract the formula first")
	case starts("7z\xbc\xaf"):
		return errors.New("this is a 7z archive; extract the formula first")
	case starts("\x04\x22\x4d\x18"):
		return errors.New("LZ4 compression is not supported; decompress the file first")
	case strings.HasPrefix(head[min(len(head), tarMarkOffset):], "ustar") && strings.Contains(head, "\x00"):
		return errors.New("this is a tar archive; extract the formula first")
	}
	return nil
}

// ErrExpands is the error of a Source that unpacks to more than MaxUnpacked.
var ErrExpands = errors.New("it unpacks to more than the memory limit")

// A Source limits how much Unwrap unpacks from a reader. A few kilobytes can stand for terabytes, and if those are
// blanks or comments, the memory limit would never stop the parser.
type Source struct {
	io.Reader
	// MaxUnpacked is in bytes, and holds for each layer of compression.
	MaxUnpacked int64
	compressed  atomic.Bool
}

// Compressed reports whether unpacking has begun. Any goroutine may call it.
func (s *Source) Compressed() bool { return s.compressed.Load() }

// maxWindow allows the largest window that xz and zstd can use, if MaxUnpacked does. Their highest presets always pass,
// since a window costs memory only as it fills.
func (s *Source) maxWindow() int64 {
	const presets, largest = 256 << 20, 2 << 30
	return min(max(s.MaxUnpacked, presets), largest)
}
