package stream

import (
	"io"
	"path/filepath"
	"strings"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"
)

// Compressor returns a writer to w that compresses as the suffix of path says, or not at all. Closing it ends the
// compressed stream, and leaves w open. Proofs are written as fast as search runs, so it takes the fastest setting.
func Compressor(w io.Writer, path string) (io.WriteCloser, error) {
	switch strings.ToLower(filepath.Ext(path)) {
	case ".gz":
		return gzip.NewWriterLevel(w, gzip.BestSpeed)
	case ".xz":
		return xz.WriterConfig{DictCap: 1 << 16}.NewWriter(w)
	case ".zst":
		return zstd.NewWriter(w, zstd.WithEncoderLevel(zstd.SpeedFastest), zstd.WithEncoderConcurrency(1), zstd.WithZeroFrames(true))
	}
	return KeptOpen{w}, nil
}

// KeptOpen is a stream that outlasts whoever writes to it.
type KeptOpen struct{ io.Writer }

// Close does nothing.
func (KeptOpen) Close() error { return nil }
