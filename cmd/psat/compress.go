package main

import (
	"errors"
	"io"
	"path/filepath"
	"strings"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"
)

// compressor returns a writer to w that compresses as the suffix of path says, or not at all.
// Closing it ends the compressed stream, and leaves w open. Proofs are written as fast as search
// runs, so it takes the fastest setting.
func compressor(w io.Writer, path string) (io.WriteCloser, error) {
	switch strings.ToLower(filepath.Ext(path)) {
	case ".gz":
		return gzip.NewWriterLevel(w, gzip.BestSpeed)
	case ".xz":
		return xz.WriterConfig{DictCap: 1 << 16}.NewWriter(w)
	case ".zst":
		return zstd.NewWriter(w, zstd.WithEncoderLevel(zstd.SpeedFastest), zstd.WithEncoderConcurrency(1), zstd.WithZeroFrames(true))
	}
	return keptOpen{w}, nil
}

// compressed returns the content with the compression that its path asks for.
func (c content) compressed() content {
	return content{c.path, func(w io.Writer) error {
		packer, err := compressor(w, c.path)
		if err != nil {
			return err
		}
		return errors.Join(c.write(packer), packer.Close())
	}}
}
