package main

import (
	"encoding/json"
	"errors"
	"io"
	"os"
	"path/filepath"

	"github.com/psat-solver/psat/internal/format/stream"
)

// createInPlace opens path for writing only, so that a pipe sees its reader go. It empties a file,
// unless that was handed to the process already open, as by a shell's >>.
func createInPlace(path string) (io.WriteCloser, error) {
	if own := ownStream(path); own != nil {
		return stream.KeptOpen{Writer: own}, nil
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

// A content is a file to write, and how.
type content struct {
	path  string
	write func(io.Writer) error
}

// writeTogether replaces regular files, each in one step and only once all are
// written, so that none is ever seen in part. A pipe, a device or one of the
// process's own streams is written in place.
func writeTogether(contents ...content) error {
	var drafts []*tempFile
	for _, c := range contents {
		if writtenInPlace(c.path) {
			if err := c.writeInPlace(); err != nil {
				return err
			}
			continue
		}
		d, err := newTempFile(c.path)
		if err != nil {
			return err
		}
		defer d.discard()
		drafts = append(drafts, d)
		if err := c.write(d); err != nil {
			return err
		}
	}
	for _, step := range [...]func(*tempFile) error{(*tempFile).sync, (*tempFile).seal, (*tempFile).publish, (*tempFile).syncFolder} {
		for _, d := range drafts {
			if err := step(d); err != nil {
				return err
			}
		}
	}
	return nil
}

func (c content) writeInPlace() error {
	file, err := createInPlace(c.path)
	if err != nil {
		return err
	}
	return errors.Join(c.write(file), file.Close())
}

// ownStream is nil unless path leads to standard output or standard error.
func ownStream(path string) *os.File {
	if path == standardOutput {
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

// appendedTo reports whether writing to path leaves whatever is there.
func appendedTo(path string) bool { return ownStream(path) != nil || namesDescriptor(path) }

func writtenInPlace(path string) bool {
	info, err := os.Stat(path)
	return err == nil && !info.Mode().IsRegular() || appendedTo(path)
}

// asJSON returns a way to write a file's value.
func asJSON[T any](value T) func(io.Writer) error {
	return func(w io.Writer) error {
		encoder := json.NewEncoder(w)
		encoder.SetIndent("", "  ")
		return encoder.Encode(value)
	}
}
