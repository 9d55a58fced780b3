// Package proof writes and reads DRAT and LRAT proofs, as text or binary. It checks nothing, and knows no solver.
//
// Each worker logs into its own Buffer, and commits that to the shared Output. A worker commits before it exports a
// clause, so every step in the file comes after the steps that it depends on.
package proof

import (
	"bufio"
	"encoding/binary"
	"io"
	"iter"
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
)

// Format is the encoding of a proof.
type Format uint8

// The two encodings.
const (
	Binary Format = iota
	Text
)

// A Buffer collects one worker's steps in memory. A nil Buffer drops them, so callers need not ask whether a proof is
// wanted.
type Buffer struct {
	output *Output
	varMap cnf.VarMap
	bytes  []byte
	// refutes says that the last step is the empty clause.
	refutes bool
	failure error
}

// SetVarMap sets the map that translates later steps to external variables.
func (b *Buffer) SetVarMap(varMap cnf.VarMap) {
	if b != nil {
		b.varMap = varMap
	}
}

// Fork returns an empty buffer for the same output, with a copy of the variable map.
func (b *Buffer) Fork() *Buffer {
	if b == nil {
		return nil
	}
	return &Buffer{output: b.output, varMap: slices.Clone(b.varMap)}
}

// Add logs a clause that unit propagation shows to be implied, or a RAT on its first literal. Steps after the empty
// clause are dropped.
func (b *Buffer) Add(clause ...cnf.Lit) {
	if b != nil && !b.refutes {
		b.step('a', clause)
		b.refutes = len(clause) == 0
	}
}

// Delete logs that one copy of the clause is no longer needed.
func (b *Buffer) Delete(clause ...cnf.Lit) {
	if b != nil && !b.refutes {
		b.step('d', clause)
	}
}

// Repeat logs a step of another DRAT proof.
func (b *Buffer) Repeat(step *Step) {
	if step.Delete {
		b.Delete(step.Clause...)
	} else {
		b.Add(step.Clause...)
	}
}

func (b *Buffer) step(kind byte, clause []cnf.Lit) {
	if b.output.format == Binary {
		b.bytes = append(b.bytes, kind)
		for _, l := range clause {
			b.bytes = binary.AppendUvarint(b.bytes, uint64(b.varMap.External(l))+2)
		}
		b.bytes = append(b.bytes, 0)
		return
	}
	if kind == 'd' {
		b.bytes = append(b.bytes, "d "...)
	}
	b.bytes = cnf.AppendClause(b.bytes, clause, b.varMap)
}

// Commit appends the buffered steps to the output, after all steps that any worker has committed so far. After one
// failure, every later call fails too.
func (b *Buffer) Commit() error {
	if b == nil {
		return nil
	}
	if len(b.bytes) > 0 && b.failure == nil {
		b.failure = b.output.append(b.bytes, b.refutes)
	}
	b.bytes = b.bytes[:0]
	return b.failure
}

// WriteLRAT writes steps as an LRAT proof. In text, a deletion begins with its ID too.
func WriteLRAT(w io.Writer, format Format, steps iter.Seq[Step]) error {
	out := bufio.NewWriterSize(w, bufferSize)
	put := appendBinary
	if format == Text {
		put = appendText
	}
	var bytes []byte
	for step := range steps {
		bytes = bytes[:0]
		switch {
		case format == Text && step.Delete:
			bytes = append(put(bytes, int64(step.ID)), "d "...)
		case format == Text:
			bytes = put(bytes, int64(step.ID))
		case step.Delete:
			bytes = append(bytes, 'd')
		default:
			bytes = put(append(bytes, 'a'), int64(step.ID))
		}
		if !step.Delete {
			for _, l := range step.Clause {
				bytes = put(bytes, int64(l.DIMACS()))
			}
			bytes = put(bytes, 0)
		}
		for _, hint := range step.Hints {
			bytes = put(bytes, int64(hint))
		}
		bytes = put(bytes, 0)
		if format == Text {
			bytes[len(bytes)-1] = '\n'
		}
		if _, err := out.Write(bytes); err != nil {
			return err
		}
	}
	return out.Flush()
}
