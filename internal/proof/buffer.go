// Package proof writes and reads DRAT and LRAT proofs, as text or binary.
//
// Each worker logs into its own Buffer and appends it to the one Output. A worker does so before it shares a clause, so
// every step in the file follows the steps that it rests on.
package proof

import (
	"encoding/binary"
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
	names  cnf.VarMap
	bytes  []byte
	// refutes says that the last step is the empty clause.
	refutes bool
	failure error
}

// SetVarMap gives the variables of later steps these names.
func (b *Buffer) SetVarMap(names cnf.VarMap) {
	if b != nil {
		b.names = names
	}
}

// Fork returns an empty buffer for the same output, with a copy of the names.
func (b *Buffer) Fork() *Buffer {
	if b == nil {
		return nil
	}
	return &Buffer{output: b.output, names: slices.Clone(b.names)}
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
			b.bytes = binary.AppendUvarint(b.bytes, uint64(b.names.External(l))+2)
		}
		b.bytes = append(b.bytes, 0)
		return
	}
	if kind == 'd' {
		b.bytes = append(b.bytes, "d "...)
	}
	b.bytes = cnf.AppendClause(b.bytes, clause, b.names)
}

// Commit appends the buffered steps to the output, after all that any worker has committed so far. Once it has failed
// it always does.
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
