package main

import (
	"errors"
	"io"

	"github.com/psat-solver/psat/internal/format/stream"
)

// compressed returns the content with the compression that its path asks for.
func (c content) compressed() content {
	return content{c.path, func(w io.Writer) error {
		packer, err := stream.Compressor(w, c.path)
		if err != nil {
			return err
		}
		return errors.Join(c.write(packer), packer.Close())
	}}
}
