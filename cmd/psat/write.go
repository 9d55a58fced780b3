package main

import (
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
)

// createBeside creates a hidden file in the folder of path.
func createBeside(path string) (*os.File, error) {
	name := filepath.Join(filepath.Dir(path), ".psat-"+rand.Text())
	file, err := os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if cause := errors.Unwrap(err); cause != nil {
		return nil, fmt.Errorf("folder %s: %w", filepath.Dir(path), cause)
	}
	return file, err
}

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
	drafts := make([]string, len(contents))
	var err error
	for i, c := range contents {
		if err == nil {
			drafts[i], err = c.draft()
		}
	}
	for i, draft := range drafts {
		if draft != "" && err == nil {
			err = os.Rename(draft, resolve(contents[i].path))
		}
		if draft != "" && err != nil {
			_ = os.Remove(draft)
		}
	}
	return err
}

// draft writes the content, and returns the hidden file that has it, if one does.
func (c content) draft() (string, error) {
	if stream := ownStream(c.path); stream != nil {
		return "", c.write(stream)
	}
	if writtenInPlace(c.path) {
		file, err := createInPlace(c.path)
		if err != nil {
			return "", err
		}
		return "", errors.Join(c.write(file), file.Close())
	}
	file, err := createBeside(resolve(c.path))
	if err != nil {
		return "", err
	}
	return file.Name(), errors.Join(c.write(file), file.Close())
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
