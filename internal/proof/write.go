// Package proof writes and reads DRAT, LRAT, DSR and LSR proofs, as text or binary. It checks nothing, and knows no
// solver.
//
// A Buffer is the one tracer, through which every technique logs its steps. Each worker has its own, and commits that to
// the shared Output. A worker commits before it exports a clause, so every step in the file comes after the steps that
// it depends on.
package proof

import (
	"bufio"
	"encoding/binary"
	"io"
	"iter"
	"slices"

	"golang.org/x/sys/cpu"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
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
	// lane is nil unless steps are checked as they are logged. hints are those for the next lemma.
	lane  Lane
	hints []Hash
	// ledger is nil unless the buffer is Reserved.
	ledger  *ledger
	scratch []cnf.Lit
	locks   effort.Count
	// The workers' buffers are made one after another, and each changes at every step.
	_ cpu.CacheLinePad
}

// Locks counts the times that the buffer has taken a lock which all workers take: that of the output, or one of a
// checker's shared clauses.
func (b *Buffer) Locks() effort.Count {
	if b == nil {
		return 0
	}
	return b.locks
}

// SetVarMap sets the map that translates later steps to external variables.
func (b *Buffer) SetVarMap(varMap cnf.VarMap) {
	if b != nil {
		b.varMap = varMap
	}
}

// Fork returns an empty buffer for the same output, with the same lane and a copy of the variable map.
func (b *Buffer) Fork() *Buffer {
	if b == nil {
		return nil
	}
	return &Buffer{output: b.output, varMap: slices.Clone(b.varMap), lane: b.lane}
}

// Add logs a clause that unit propagation shows to be implied, or a RAT on its first literal. Steps after the empty
// clause are dropped.
func (b *Buffer) Add(clause ...cnf.Lit) {
	if b != nil {
		b.AddWitnessed(clause, Witness{})
	}
}

// AddWitnessed is Add for a lemma with a witness, whose literals are external.
func (b *Buffer) AddWitnessed(clause []cnf.Lit, witness Witness) {
	if b == nil || b.refutes {
		return
	}
	b.refutes = len(clause) == 0
	if !witness.Empty() {
		b.output.witnessed.Store(true)
	}
	if b.lane != nil {
		b.derive(clause, witness)
	}
	if b.ledger != nil {
		b.ledger.added.Add(b.external(clause)...)
	}
	if b.output.writer != nil {
		b.encode('a', witness.AppendTo(b.external(clause)))
	}
}

// Delete logs that one copy of the clause is no longer needed.
func (b *Buffer) Delete(clause ...cnf.Lit) {
	if b == nil || b.refutes {
		return
	}
	lits := b.external(clause)
	if b.lane != nil {
		b.lane.Delete(lits)
	}
	if b.ledger != nil {
		b.ledger.deleted.Add(lits...)
	}
	if b.output.writer != nil {
		b.encode('d', lits)
	}
}

// AddExternal is Add for external literals.
func (b *Buffer) AddExternal(clause []cnf.Lit) {
	if b != nil {
		varMap := b.varMap
		b.varMap = nil
		b.Add(clause...)
		b.varMap = varMap
	}
}

// external returns a copy of the clause in external literals, which lasts until the next call.
func (b *Buffer) external(clause []cnf.Lit) []cnf.Lit {
	lits := b.scratch[:0]
	for _, l := range clause {
		lits = append(lits, b.varMap.External(l))
	}
	b.scratch = lits
	return lits
}

// Repeat logs a step of another DRAT or DSR proof.
func (b *Buffer) Repeat(step *Step) {
	if step.Delete {
		b.Delete(step.Clause...)
	} else {
		b.AddWitnessed(Split(step.Clause))
	}
}

func (b *Buffer) encode(kind byte, clause []cnf.Lit) {
	if b.output.format == Binary {
		b.bytes = append(b.bytes, kind)
		for _, l := range clause {
			b.bytes = binary.AppendUvarint(b.bytes, uint64(l)+2)
		}
		b.bytes = append(b.bytes, 0)
		return
	}
	if kind == 'd' {
		b.bytes = append(b.bytes, "d "...)
	}
	b.bytes = cnf.AppendClause(b.bytes, clause, nil)
}

// Commit appends the buffered steps to the output, after all steps that any worker has committed so far. After one
// failure, every later call fails too.
func (b *Buffer) Commit() error {
	if b == nil {
		return nil
	}
	if b.failure == nil {
		b.failure = b.output.checkerErr()
	}
	if b.ledger == nil && !b.refutes && b.output.reserved.Load() {
		return b.failure
	}
	if len(b.bytes) > 0 && b.failure == nil {
		b.locks++
		b.failure = b.output.append(b.bytes, b.refutes)
	}
	b.bytes = b.bytes[:0]
	return b.failure
}

// WriteHinted writes steps as an LRAT or LSR proof. In text and in binary LSR, a deletion begins with its ID too.
func WriteHinted(w io.Writer, system System, format Format, steps iter.Seq[Step]) error {
	out := bufio.NewWriterSize(w, bufferSize)
	put := appendBinary
	if format == Text {
		put = appendText
	}
	var bytes []byte
	for step := range steps {
		bytes = bytes[:0]
		switch id := int64(step.ID); {
		case format == Text && step.Delete:
			bytes = append(put(bytes, id), "d "...)
		case format == Text:
			bytes = put(bytes, id)
		case system == LSR && step.Delete:
			bytes = put(append(bytes, lsrDeletion), id)
		case system == LSR:
			bytes = put(append(bytes, lsrAddition), id)
		case step.Delete:
			bytes = append(bytes, 'd')
		default:
			bytes = put(append(bytes, 'a'), id)
		}
		if !step.Delete {
			for _, l := range step.Clause {
				bytes = put(bytes, int64(l.DIMACS()))
			}
			bytes = put(bytes, 0)
		}
		for _, hint := range step.Hints {
			// Hints are most of a proof, so this call is direct.
			if format == Binary {
				bytes = appendBinary(bytes, int64(hint))
			} else {
				bytes = appendText(bytes, int64(hint))
			}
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
