package share

import (
	"go.uber.org/atomic"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
)

// A unitLog holds all of one producer's units, in a chain of chunks that are never overwritten. It needs no bound,
// since a worker fixes each variable once. With one producer its periods are in order, so a reader can stop at a
// period.
type unitLog struct {
	first *unitChunk
	// last belongs to the producer.
	last *unitChunk
}

const chunkUnits = 256

type unitChunk struct {
	// Readers may touch entries[:filled]; filled rises after the entry is written.
	entries [chunkUnits]unitEntry
	filled  atomic.Uint32
	next    atomic.Pointer[unitChunk]
}

type unitEntry struct {
	lit    cnf.Lit
	period Period
}

type unitCursor struct {
	chunk *unitChunk
	index uint32
}

func newUnitLog() *unitLog {
	first := new(unitChunk)
	return &unitLog{first, first}
}

// append adds a unit. Only the producer calls it.
func (u *unitLog) append(l cnf.Lit, period Period) {
	if u.last.filled.Load() == chunkUnits {
		next := new(unitChunk)
		u.last.next.Store(next)
		u.last = next
	}
	u.last.entries[u.last.filled.Load()] = unitEntry{l, period}
	u.last.filled.Inc()
}

// read copies the next unit into clause and advances the cursor. It reports false if there is none within the period.
func (at *unitCursor) read(through effort.Limit[Period], clause *Clause) bool {
	if at.index == chunkUnits {
		next := at.chunk.next.Load()
		if next == nil {
			return false
		}
		*at = unitCursor{chunk: next}
	}
	if at.index == at.chunk.filled.Load() {
		return false
	}
	entry := at.chunk.entries[at.index]
	if !through.Allows(entry.period) {
		return false
	}
	at.index++
	clause.Lits = append(clause.Lits[:0], entry.lit)
	clause.Glue, clause.Period = 0, entry.period
	return true
}
