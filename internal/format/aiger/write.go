package aiger

import (
	"bufio"
	"encoding/binary"
	"fmt"
	"io"

	"github.com/psat-solver/psat/internal/cnf"
)

// A Format is one of AIGER's two. Its value is the word that opens the file.
type Format string

// The choices of Format.
const (
	Binary Format = "aig"
	ASCII  Format = "aag"
)

// Write writes the circuit.
func (c *Circuit) Write(w io.Writer, format Format) error {
	// The writer remembers its first error for Flush.
	out := bufio.NewWriter(w)
	_, err := fmt.Fprintf(out, "%s %d %d 0 1 %d\n", format, c.inputs+len(c.gates), c.inputs, len(c.gates))
	for x := cnf.Var(0); format == ASCII && int(x) < c.inputs && err == nil; x++ {
		_, err = fmt.Fprintln(out, Input(x))
	}
	_, _ = fmt.Fprintln(out, c.output)
	for i, g := range c.gates {
		if format == ASCII {
			_, _ = fmt.Fprintln(out, c.wire(i), g[0], g[1])
		} else {
			deltas := binary.AppendUvarint(out.AvailableBuffer(), uint64(c.wire(i)-g[0]))
			_, _ = out.Write(binary.AppendUvarint(deltas, uint64(g[0]-g[1])))
		}
	}
	return out.Flush()
}
