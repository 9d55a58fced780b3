package main

import (
	"encoding/json"
	"errors"
	"io"
	"os"
)

// createInPlace opens path for writing only, so that a pipe sees its reader go.
func createInPlace(path string) (*os.File, error) {
	return os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o666)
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
	var drafts []*draft
	for _, c := range contents {
		if writtenInPlace(c.path) {
			if err := c.writeInPlace(); err != nil {
				return err
			}
			continue
		}
		d, err := newDraft(c.path)
		if err != nil {
			return err
		}
		defer d.discard()
		drafts = append(drafts, d)
		if err := c.write(d); err != nil {
			return err
		}
	}
	for _, step := range [...]func(*draft) error{(*draft).sync, (*draft).seal, (*draft).publish} {
		for _, d := range drafts {
			if err := step(d); err != nil {
				return err
			}
		}
	}
	return nil
}

func (c content) writeInPlace() error {
	if stream := ownStream(c.path); stream != nil {
		return c.write(stream)
	}
	file, err := createInPlace(c.path)
	if err != nil {
		return err
	}
	return errors.Join(c.write(file), file.Close())
}

// ownStream is nil unless path leads to standard output or standard error.
func ownStream(path string) *os.File {
	info, _ := os.Stat(path)
	for _, stream := range []*os.File{os.Stdout, os.Stderr} {
		if streamInfo, _ := stream.Stat(); os.SameFile(info, streamInfo) {
			return stream
		}
	}
	return nil
}

func writtenInPlace(path string) bool {
	info, err := os.Stat(path)
	return err == nil && !info.Mode().IsRegular() || ownStream(path) != nil
}

// asJSON returns a way to write a file's value.
func asJSON[T any](value T) func(io.Writer) error {
	return func(w io.Writer) error {
		encoder := json.NewEncoder(w)
		encoder.SetIndent("", "  ")
		return encoder.Encode(value)
	}
}
