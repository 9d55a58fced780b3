package stream

import (
	"bufio"
	"errors"
	"io"
	"strings"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

const (
	bufferSize = 1 << 16
	// sniffSize reaches the mark of a tar archive.
	sniffSize = 512
	// maxLayers allows a file that was compressed again by mistake, and stops one that unpacks to itself.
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

// decompress returns the bytes under all compression, the first of them, and whether there was any.
func decompress(r io.Reader) (_ io.Reader, head string, compressed bool, _ error) {
	source, _ := r.(*Source)
	for layers := range maxLayers {
		buffered := bufio.NewReaderSize(r, bufferSize)
		peeked, err := buffered.Peek(sniffSize)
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
			return nil, "", false, &damagedError{c.name, err}
		}
		r = source.bound(decoder{r, c.name})
	}
	return nil, "", false, errors.New("too many layers of compression")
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
