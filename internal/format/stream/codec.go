package stream

import (
	"bufio"
	"bytes"
	"compress/bzip2"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"github.com/mikelolasagasti/xz"
	"github.com/ulikunitz/xz/lzma"
)

// A codec is a compression format, known by its first bytes and never by a file's name. open refuses a header that asks
// for a window of more than so many bytes.
type codec struct {
	name string
	open func(r io.Reader, window int64) (io.Reader, error)
}

func codecOf(head string) (codec, bool) {
	starts := func(magic string) bool { return strings.HasPrefix(head, magic) }
	skippableFrame := len(head) > 3 && head[0]&0xf0 == 0x50 && head[1:4] == "\x2a\x4d\x18"
	// lzma has no mark. Nearly all files have the usual properties, and xz gives the others no size.
	sizeless := len(head) > 13 && head[0] < 9*5*5 && head[5:14] == strings.Repeat("\xff", 8)+"\x00"
	switch {
	case starts("\x1f\x8b"):
		return codec{"gzip", openGzip}, true
	case starts("\xfd7zXZ\x00"):
		// Not the xz reader beside lzma: that is half as fast, and takes a file cut between blocks for a whole one.
		return codec{"xz", func(r io.Reader, window int64) (io.Reader, error) { return xz.NewReader(r, uint32(window)) }}, true
	case starts("BZh"):
		return codec{"bzip2", func(r io.Reader, _ int64) (io.Reader, error) { return bzip2.NewReader(r), nil }}, true
	case starts("\x28\xb5\x2f\xfd"), skippableFrame:
		// With concurrency 1 the decoder starts no goroutine and needs no Close.
		return codec{"zstd", func(r io.Reader, window int64) (io.Reader, error) {
			return zstd.NewReader(r, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(uint64(window)))
		}}, true
	case starts("\x5d\x00"), sizeless:
		return codec{"lzma", openLZMA}, true
	}
	return codec{}, false
}

func openGzip(r io.Reader, _ int64) (io.Reader, error) {
	packed := bufio.NewReader(r)
	member, err := gzip.NewReader(packed)
	if err != nil {
		return nil, err
	}
	member.Multistream(false)
	return gzipMembers{packed, member}, nil
}

// gzipMembers reads one member after another. The library can do that too, but it refuses the zeros with which tapes
// and block devices pad a file, and which gzip itself ignores.
type gzipMembers struct {
	packed *bufio.Reader
	member *gzip.Reader
}

func (g gzipMembers) Read(p []byte) (int, error) {
	n, err := g.member.Read(p)
	if !errors.Is(err, io.EOF) {
		return n, err
	}
	next, err := g.packed.Peek(1)
	switch {
	case err != nil:
		return n, err
	case next[0] == 0:
		_, err = onlyPadding{g.packed}.Read(nil)
		return n, err
	}
	err = g.member.Reset(g.packed)
	g.member.Multistream(false)
	return n, err
}

func openLZMA(r io.Reader, window int64) (io.Reader, error) {
	text, err := lzma.ReaderConfig{DictCap: int(window - 1)}.NewReader(r)
	return io.MultiReader(text, onlyPadding{r}), err
}

// onlyPadding reads what follows a compressed stream, and fails unless that is all zeros. Anything else might hold
// clauses.
type onlyPadding struct{ io.Reader }

func (rest onlyPadding) Read([]byte) (int, error) {
	block := make([]byte, sniffSize)
	for {
		n, err := rest.Reader.Read(block)
		if len(bytes.TrimLeft(block[:n], "\x00")) > 0 {
			return 0, errors.New("more follows its end")
		}
		if err != nil {
			return 0, err
		}
	}
}

// damagedError names the compression format in a decoder's error.
type damagedError struct {
	codec string
	cause error
}

func (e *damagedError) Error() string {
	return fmt.Sprintf("the %s data is damaged or cut short: %v", e.codec, e.cause)
}

type decoder struct {
	io.Reader
	codec string
}

func (d decoder) Read(p []byte) (int, error) {
	n, err := d.Reader.Read(p)
	if err != nil && err != io.EOF && !errors.Is(err, ErrExpands) {
		err = &damagedError{d.codec, err}
	}
	return n, err
}
