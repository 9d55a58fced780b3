package share

import (
	"math/bits"

	"go.uber.org/atomic"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
)

// A ring holds one producer's latest clauses, for any number of readers.
//
// Positions count words and never wrap; [tail, head) holds whole entries. The writer moves tail past an entry before it
// overwrites a word of it, and head past an entry after it has written all of it. A reader copies an entry and then
// looks at tail: if tail has not passed the entry, the copy is intact. Otherwise the reader was overrun, and goes on
// from tail.
//
// Each store to head or tail takes a cache line from all readers. So head moves once for all the entries of a period, and
// tail by a part of the ring at a time.
//
// An entry is a header word, then its literals, two to a word.
type ring struct {
	// Readers poll these, so no other data shares their cache lines. Coming first aligns them on 32-bit processors. latest
	// is the period of the last entry before head.
	_      [128]byte
	head   atomic.Uint64
	latest atomic.Int64
	_      [128]byte
	tail   atomic.Uint64
	_      [128]byte
	// end is where the next entry goes. Only the writer uses it.
	end      uint64
	_        [128]byte
	capacity uint64
	// words is made by the first write, so that a worker that never starts costs nothing. Readers touch it only after
	// they have seen head move.
	words []atomic.Uint64
}

// A header is a period, a glue and a size, from the high bits to the low.
type header uint64

const (
	glueShift   = 12
	periodShift = 24
	maxField    = 1<<glueShift - 1
)

func headerOf(clause Clause) header {
	return header(clause.Period)<<periodShift | header(min(clause.Glue, maxField))<<glueShift | header(len(clause.Lits))
}

func (h header) size() int      { return int(h & maxField) }
func (h header) glue() int      { return int(h >> glueShift & maxField) }
func (h header) period() Period { return Period(h >> periodShift) }

func entryWords(size int) uint64 { return uint64(1 + (size+1)/2) }

func newRing(words int) *ring { return &ring{capacity: uint64(powerOfTwo(words))} }

func (r *ring) word(position uint64) *atomic.Uint64 {
	return &r.words[position&(r.capacity-1)]
}

func (r *ring) fits(size int) bool {
	return size <= maxField && entryWords(size) <= r.capacity
}

// write adds a clause that fits, unless that would overwrite one under kept periods old. Readers see it after the next
// publish. Only the producer calls these two.
func (r *ring) write(clause Clause, kept Period) bool {
	if r.words == nil {
		r.words = make([]atomic.Uint64, r.capacity)
	}
	head := r.end
	end := head + entryWords(len(clause.Lits))
	if end-r.tail.Load() > r.capacity && !r.free(end, clause.Period-kept) {
		return false
	}
	r.word(head).Store(uint64(headerOf(clause)))
	for i := 0; i < len(clause.Lits); i += 2 {
		pair := uint64(clause.Lits[i])
		if i+1 < len(clause.Lits) {
			pair |= uint64(clause.Lits[i+1]) << 32
		}
		r.word(head + 1 + uint64(i/2)).Store(pair)
	}
	r.end = end
	return true
}

// free drops entries of the periods up to last, and reports whether there is then room up to end.
func (r *ring) free(end uint64, last Period) bool {
	const parts = 16
	tail := r.tail.Load()
	for tail < r.end && end+r.capacity/parts-tail > r.capacity {
		oldest := header(r.word(tail).Load())
		if oldest.period() > last {
			break
		}
		tail += entryWords(oldest.size())
	}
	if end-tail > r.capacity {
		return false
	}
	r.tail.Store(tail)
	return true
}

// publish shows the readers what was written since the last call. It returns how many cache lines that has changed.
func (r *ring) publish(period Period) (lines effort.Count) {
	const lineWords = 8
	head := r.head.Load()
	if head == r.end {
		return 0
	}
	r.latest.Store(int64(period))
	r.head.Store(r.end)
	return effort.Count(2 + (r.end-1)/lineWords - head/lineWords)
}

// read copies the next whole entry before head into clause, and moves the cursor past it. It reports false if there is
// none within the period.
func (r *ring) read(cursor *uint64, head uint64, through effort.Limit[Period], clause *Clause) bool {
	for *cursor < head {
		at := *cursor
		h := header(r.word(at).Load())
		lits := clause.Lits[:0]
		// An overwritten header may claim any size, which wastes only time.
		for i := uint64(1); i < entryWords(h.size()); i++ {
			pair := r.word(at + i).Load()
			lits = append(lits, cnf.Lit(pair), cnf.Lit(pair>>32))
		}
		clause.Lits = lits[:h.size()]
		if tail := r.tail.Load(); tail > at {
			*cursor = tail
			continue
		}
		if !through.Allows(h.period()) {
			return false
		}
		clause.Glue, clause.Period = h.glue(), h.period()
		*cursor = at + entryWords(h.size())
		return true
	}
	return false
}

// powerOfTwo rounds n down to a power of two.
func powerOfTwo(n int) int { return 1 << (bits.Len(uint(n)) - 1) }
