package stream

import (
	"bufio"
	"bytes"
	"compress/bzip2"
	"errors"
	"io"
	"path/filepath"
	"strings"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"github.com/mikelolasagasti/xz"
	xzwriter "github.com/ulikunitz/xz"
	"github.com/ulikunitz/xz/lzma"
)

// A codec is a compression format, recognised by its first bytes and never by a file's name. open refuses a header that
// asks for more than window bytes of history.
type codec struct {
	name string
	open func(r io.Reader, window int64) (io.Reader, error)
}

func codecOf(head string) (codec, bool) {
	starts := func(magic string) bool { return strings.HasPrefix(head, magic) }
	skippableFrame := len(head) > 3 && head[0]&0xf0 == 0x50 && head[1:4] == "\x2a\x4d\x18"
	// lzma has no magic number. Nearly all files have the default properties, and xz writes the others without a size.
	sizeless := len(head) > 13 && head[0] < 9*5*5 && head[5:14] == strings.Repeat("\xff", 8)+"\x00"
	switch {
	case starts("\x1f\x8b"):
		return codec{"gzip", openGzip}, true
	case starts("\xfd7zXZ\x00"):
		// The xz reader of ulikunitz/xz is half as fast, and accepts a file that was cut between blocks.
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

// damaged names the compression format in a decoder's error. It does not wrap the cause, which may be io.EOF.
func damaged(codec string, cause error) error {
	return errors.New("the " + codec + " data is damaged or cut short: " + cause.Error())
}

// A decoder reads one layer of compression, and fails once it has unpacked more than the bytes left.
type decoder struct {
	io.Reader
	codec string
	left  int64
}

func (d *decoder) Read(p []byte) (int, error) {
	n, err := d.Reader.Read(p)
	d.left -= int64(n)
	if d.left < 0 {
		return 0, ErrExpands
	}
	if err != nil && !errors.Is(err, io.EOF) && !errors.Is(err, ErrExpands) {
		err = damaged(d.codec, err)
	}
	return n, err
}

// Compressor returns a writer to w that compresses as the suffix of path says, or not at all. Closing it ends the
// compressed stream, and leaves w open. Proofs are written as fast as search runs, so it takes the fastest setting.
func Compressor(w io.Writer, path string) (io.WriteCloser, error) {
	switch strings.ToLower(filepath.Ext(path)) {
	case ".gz":
		return gzip.NewWriterLevel(w, gzip.BestSpeed)
	case ".xz":
		return xzwriter.WriterConfig{DictCap: 1 << 16}.NewWriter(w)
	case ".zst":
		return zstd.NewWriter(w, zstd.WithEncoderLevel(zstd.SpeedFastest), zstd.WithEncoderConcurrency(1), zstd.WithZeroFrames(true))
	}
	return NopCloser{w}, nil
}

// NopCloser makes a writer into an io.WriteCloser whose Close leaves the writer open.
type NopCloser struct{ io.Writer }

// Close does nothing.
func (NopCloser) Close() error { return nil }
