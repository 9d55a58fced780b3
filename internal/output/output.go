// Package output writes the files of a run so that nothing is lost. A Guard refuses a path that holds an input or
// somebody's formula, and Write replaces a file only once the new file is complete.
package output

import (
	"encoding/json"
	"errors"
	"io"
	"os"
	"path/filepath"

	"github.com/psat-solver/psat/internal/format/stream"
)

// Standard is the path that stands for standard input or standard output.
const Standard = "-"

// CreateProof opens a proof file, which is written in place as the work goes on. The path's suffix selects any
// compression.
func CreateProof(path string) (io.WriteCloser, error) {
	file, err := createInPlace(path)
	if err != nil {
		return nil, err
	}
	packer, err := stream.Compressor(file, path)
	if err != nil {
		return nil, errors.Join(err, file.Close())
	}
	return packedFile{packer, file}, nil
}

type packedFile struct {
	io.WriteCloser
	file io.Closer
}

func (p packedFile) Close() error { return errors.Join(p.WriteCloser.Close(), p.file.Close()) }

// createInPlace opens path for writing only, so that a write to a pipe fails once its reader has gone. It empties a
// file, unless the file was handed to the process already open, as by a shell's >>.
func createInPlace(path string) (io.WriteCloser, error) {
	if own := OwnStream(path); own != nil {
		return stream.NopCloser{Writer: own}, nil
	}
	flags := os.O_WRONLY | os.O_CREATE | os.O_TRUNC
	if namesDescriptor(path) {
		flags = os.O_WRONLY | os.O_APPEND
	}
	file, err := os.OpenFile(path, flags, 0o666)
	if err != nil {
		return nil, err
	}
	return file, nil
}

// A Content is a file to write, and how. With an empty Path there is none.
type Content struct {
	Path  string
	Write func(io.Writer) error
}

// Of returns the Content that a function writes.
func Of(path string, write func(io.Writer) error) Content { return Content{path, write} }

// Compressed returns the content with the compression that its path asks for.
func (c Content) Compressed() Content {
	return Content{c.Path, func(w io.Writer) error {
		packer, err := stream.Compressor(w, c.Path)
		if err != nil {
			return err
		}
		return errors.Join(c.Write(packer), packer.Close())
	}}
}

// Write writes regular files to temporary files, and renames those only once all are complete, so that no partial file
// is ever seen. A pipe, a device or one of the process's own streams is written in place.
func Write(contents ...Content) error {
	var temporaries []*tempFile
	for _, c := range contents {
		if c.Path == "" {
			continue
		}
		if WrittenInPlace(c.Path) {
			if err := c.writeInPlace(); err != nil {
				return err
			}
			continue
		}
		temporary, err := newTempFile(c.Path)
		if err != nil {
			return err
		}
		defer temporary.discard()
		temporaries = append(temporaries, temporary)
		if err := c.Write(temporary); err != nil {
			return err
		}
	}
	for _, step := range [...]func(*tempFile) error{(*tempFile).sync, (*tempFile).closeNamed, (*tempFile).publish, (*tempFile).syncFolder} {
		for _, temporary := range temporaries {
			if err := step(temporary); err != nil {
				return err
			}
		}
	}
	return nil
}

func (c Content) writeInPlace() error {
	file, err := createInPlace(c.Path)
	if err != nil {
		return err
	}
	return errors.Join(c.Write(file), file.Close())
}

// OwnStream is nil unless path leads to standard output or standard error.
func OwnStream(path string) *os.File {
	if path == Standard {
		return os.Stdout
	}
	info, _ := os.Stat(path)
	for _, stream := range []*os.File{os.Stdout, os.Stderr} {
		if streamInfo, _ := stream.Stat(); os.SameFile(info, streamInfo) {
			return stream
		}
	}
	return nil
}

// namesDescriptor reports whether path stands for one of the process's open files.
func namesDescriptor(path string) bool {
	folder := filepath.Dir(path)
	return folder == "/dev/fd" || folder == "/proc/self/fd"
}

// WrittenInPlace reports whether path is a pipe, a device or one of the process's open files.
func WrittenInPlace(path string) bool {
	info, err := os.Stat(path)
	return err == nil && !info.Mode().IsRegular() || OwnStream(path) != nil || namesDescriptor(path)
}

// JSON returns the Content that holds a value as indented JSON.
func JSON[T any](path string, value T) Content {
	return Content{path, func(w io.Writer) error {
		encoder := json.NewEncoder(w)
		encoder.SetIndent("", "  ")
		return encoder.Encode(value)
	}}
}
