package cnf

import (
	"bufio"
	"errors"
	"io"
	"regexp"
	"strings"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

const (
	// sniffSize reaches the mark of a tar archive.
	sniffSize = 512
	// maxLayers allows a file that was compressed again by mistake, and stops
	// one that unpacks to itself.
	maxLayers = 4
)

// unpacked marks text that costs decompression to read.
type unpacked struct{ io.Reader }

func isCompressed(text io.Reader) bool {
	_, is := text.(unpacked)
	return is
}

// Decompress removes any compression.
func Decompress(r io.Reader) (io.Reader, error) {
	r, _, _, err := decompress(r)
	return r, err
}

// decompress also returns the first bytes, and whether there was any compression.
func decompress(r io.Reader) (_ io.Reader, head string, compressed bool, _ error) {
	source, _ := r.(*Source)
	for layers := range maxLayers {
		buffered := bufio.NewReader(r)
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
		if r, err = c.open(r, source.mostWindow()); err != nil {
			return nil, "", false, &damagedError{c.name, err}
		}
		r = source.bound(decoder{r, c.name})
	}
	return nil, "", false, errors.New("too many layers of compression")
}

// unwrap removes compression and any wide text encoding, leaving bytes in
// which DIMACS is ASCII.
func unwrap(r io.Reader) (io.Reader, error) {
	r, head, compressed, err := decompress(r)
	if err == nil {
		err = foreignContainer(head)
	}
	if err != nil {
		return nil, err
	}
	if e := encodingOf(head); e != nil {
		r = e.NewDecoder().Reader(r)
	}
	if compressed {
		r = unpacked{r}
	}
	return r, nil
}

// encodingOf recognises Unicode text by its byte order mark, and UTF-16
// without one by its zero bytes. It returns nil for plain bytes.
func encodingOf(head string) encoding.Encoding {
	starts := func(mark string) bool { return strings.HasPrefix(head, mark) }
	zeros := func(at int) bool {
		return len(head) > 3 && head[at] == 0 && head[at+2] == 0 && head[1-at] != 0 && head[3-at] != 0
	}
	switch {
	case starts("\xef\xbb\xbf"):
		return unicode.UTF8BOM
	case starts("\xff\xfe\x00\x00"), starts("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case starts("\xff\xfe"), zeros(1):
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case starts("\xfe\xff"), zeros(0):
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	}
	return nil
}

// Unpack copies a formula's text, without its compression.
func Unpack(w io.Writer, r io.Reader) error {
	text, err := unwrap(r)
	if err == nil {
		_, err = io.Copy(w, text)
	}
	return err
}

// NamesFormula reports whether a path ends as those of formulas do, compressed or not.
func NamesFormula(path string) bool {
	return regexp.MustCompile(`(?i)\.(cnf|dimacs)(\.(gz|xz|bz2|zst|lzma))?$`).MatchString(path)
}
