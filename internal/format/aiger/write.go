package aiger

import (
	"bufio"
	"cmp"
	"encoding/binary"
	"fmt"
	"io"
	"maps"
	"slices"

	"github.com/psat-solver/psat/internal/aig"
	"github.com/psat-solver/psat/internal/cnf"
)

// Write writes a circuit.
func Write(w io.Writer, c *aig.Circuit, format Format) error {
	// The writer remembers its first error for Flush.
	out := bufio.NewWriter(w)
	_, err := fmt.Fprintf(out, "%s %d %d %d %d %d", format, c.Sources()+c.Size(), c.Inputs(), len(c.Latches), len(c.Outputs), c.Size())
	if len(c.Bad)+len(c.Constraints) > 0 {
		_, _ = fmt.Fprintf(out, " %d %d", len(c.Bad), len(c.Constraints))
	}
	_ = out.WriteByte('\n')
	for x := cnf.Var(0); format == ASCII && int(x) < c.Inputs() && err == nil; x++ {
		_, err = fmt.Fprintln(out, aig.Source(x))
	}
	for i, latch := range c.Latches {
		own := aig.Source(cnf.Var(c.Inputs() + i))
		if format == ASCII {
			_, _ = fmt.Fprintf(out, "%d ", own)
		}
		_, _ = fmt.Fprintln(out, latch.Next, [...]aig.Lit{aig.Zero: aig.False, aig.One: aig.True, aig.Unknown: own}[latch.Reset])
	}
	for _, wire := range slices.Concat(c.Outputs, c.Bad, c.Constraints) {
		_, _ = fmt.Fprintln(out, wire)
	}
	for n, gate := range c.Gates() {
		if format == ASCII {
			_, _ = fmt.Fprintln(out, n.Lit(), gate[0], gate[1])
		} else {
			deltas := binary.AppendUvarint(out.AvailableBuffer(), uint64(n.Lit()-gate[0]))
			_, _ = out.Write(binary.AppendUvarint(deltas, uint64(gate[0]-gate[1])))
		}
	}
	inOrder := func(a, b aig.Port) int { return cmp.Or(cmp.Compare(a.Kind, b.Kind), cmp.Compare(a.Index, b.Index)) }
	for _, port := range slices.SortedFunc(maps.Keys(c.Names), inOrder) {
		_, _ = fmt.Fprintf(out, "%c%d %s\n", port.Kind, port.Index, c.Names[port])
	}
	return out.Flush()
}

// WriteWitness writes a trace that makes a property true.
func WriteWitness(w io.Writer, c *aig.Circuit, property aig.Port, trace aig.Trace) error {
	out := bufio.NewWriter(w)
	writeBits := func(values cnf.Model, count int) {
		for l := range values.Literals(count) {
			if out.WriteByte('1'-byte(l&1)) != nil {
				return
			}
		}
		_ = out.WriteByte('\n')
	}
	_, _ = fmt.Fprintf(out, "1\nb%d\n", property.Index)
	writeBits(trace.Initial, len(c.Latches))
	for _, inputs := range trace.Steps {
		writeBits(inputs, c.Inputs())
	}
	_, _ = out.WriteString(".\n")
	return out.Flush()
}

// WriteNoWitness writes that no property is known to fail, nor to hold for ever.
func WriteNoWitness(w io.Writer, c *aig.Circuit) error {
	out := bufio.NewWriter(w)
	for i := range c.Properties() {
		_, _ = fmt.Fprintf(out, "2\nb%d\n.\n", i)
	}
	return out.Flush()
}
