// Package stream is what all readers and writers of files have in common: compression, byte order marks, and messages
// that name a line.
package stream

import "fmt"

// A Diagnostic is a warning or an error about the input.
type Diagnostic struct {
	File  string
	Line  int
	Cause string
}

func (p *Diagnostic) Error() string { return fmt.Sprintf("%s:%d: %s", p.File, p.Line, p.Cause) }
