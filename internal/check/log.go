package check

import (
	"encoding/binary"
	"fmt"
	"iter"
	"math"
	"os"
	"slices"
	"sync"

	"go.uber.org/atomic"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/sys/scratch"
)

// A serial numbers a clause in a stepLog. Those of the input are even and lemmas are odd, so the input may grow. In
// hints, a negative serial opens the hints for the image of that clause under the witness.
type serial int64

// itself stands for the lemma in its own hints.
const itself serial = 1

// Both functions count from 1.
func inputSerial(number int) serial   { return 2 * serial(number) }
func lemmaSerial(number int64) serial { return 2*serial(number) + 1 }

func (s serial) isInput() bool { return s%2 == 0 }

// A stepLog keeps verified lemmas and their hints until the proof is trimmed. Each comes after those that it needs. All
// but the last block is in a temporary file. A nil log keeps nothing.
type stepLog struct {
	mutex sync.Mutex
	file  *os.File
	// ends has the offset after each block of the file. A block has whole records.
	ends    []int64
	last    []byte
	failure atomic.Error
}

const logBlock = 1 << 20

func (g *stepLog) append(records []byte) {
	g.mutex.Lock()
	defer g.mutex.Unlock()
	g.last = append(g.last, records...)
	if len(g.last) < logBlock {
		return
	}
	if g.failure.Load() == nil {
		g.failure.Store(g.spill())
	}
	g.last = g.last[:0]
}

func (g *stepLog) spill() (err error) {
	if g.file == nil {
		g.file, err = scratch.Create()
		if err != nil {
			return err
		}
		g.ends = []int64{0}
	}
	g.ends = append(g.ends, g.ends[len(g.ends)-1]+int64(len(g.last)))
	_, err = g.file.Write(g.last)
	return err
}

func (g *stepLog) err() error {
	if g == nil || g.failure.Load() == nil {
		return nil
	}
	return fmt.Errorf("cannot keep the hints: %w", g.failure.Load())
}

func (g *stepLog) close() {
	if g != nil {
		scratch.Remove(g.file)
	}
}

// A record is a lemma of a log. Its content has the number of literals, the literals and the hints. Each takes four
// bytes, which is quicker to read than a varint. A hint that needs more follows the word wide, in eight.
type record struct {
	serial  serial
	content []byte
}

// records yields the lemmas, in their order or backwards. Each lasts until the next is yielded. The caller must ask err
// afterwards.
func (g *stepLog) records(backwards bool) iter.Seq[record] {
	return func(yield func(record) bool) {
		var (
			buffer  []byte
			records []record
		)
		blocks := max(1, len(g.ends))
		for i := range blocks {
			at, block := i, g.last
			if backwards {
				at = blocks - 1 - i
			}
			if at < blocks-1 {
				buffer = padded(buffer, int(g.ends[at+1]-g.ends[at]))
				block = buffer[:g.ends[at+1]-g.ends[at]]
				if _, err := g.file.ReadAt(block, g.ends[at]); err != nil {
					g.failure.CompareAndSwap(nil, err)
					return
				}
			}
			for records = records[:0]; len(block) > 0; {
				number, size := binary.LittleEndian.Uint64(block), binary.LittleEndian.Uint32(block[8:])
				records = append(records, record{serial(number), block[recordHead:][:size]})
				block = block[recordHead+size:]
			}
			if backwards {
				slices.Reverse(records)
			}
			for _, r := range records {
				if !yield(r) {
					return
				}
			}
		}
	}
}

// recordHead is the bytes of a record's serial and of the length of its content.
const recordHead = 12

const wide = math.MinInt32

// decode appends a record's literals and hints to two slices.
func (r record) decode(lits []cnf.Lit, hints []serial) ([]cnf.Lit, []serial) {
	order := binary.LittleEndian
	rest := r.content[4:]
	for range order.Uint32(r.content) {
		lits, rest = append(lits, cnf.Lit(order.Uint32(rest))), rest[4:]
	}
	for len(rest) >= 4 {
		hint := serial(int32(order.Uint32(rest)))
		rest = rest[4:]
		if hint == wide {
			hint, rest = serial(order.Uint64(rest)), rest[8:]
		}
		hints = append(hints, hint)
	}
	return lits, hints
}

// A logWriter collects one goroutine's records.
type logWriter struct {
	log     *stepLog
	records []byte
}

func (g *stepLog) newWriter() *logWriter {
	if g == nil {
		return nil
	}
	return &logWriter{log: g}
}

// add is given the literals of a lemma, and of any witness.
func (w *logWriter) add(number serial, lits []cnf.Lit, hints []serial) {
	start, order := len(w.records), binary.LittleEndian
	bytes := order.AppendUint64(w.records, uint64(number))
	bytes = order.AppendUint32(append(bytes, 0, 0, 0, 0), uint32(len(lits)))
	for _, l := range lits {
		bytes = order.AppendUint32(bytes, uint32(l))
	}
	for _, hint := range hints {
		if hint > wide && hint <= math.MaxInt32 {
			bytes = order.AppendUint32(bytes, uint32(hint))
		} else {
			bytes = order.AppendUint64(order.AppendUint32(bytes, -wide), uint64(hint))
		}
	}
	order.PutUint32(bytes[start+8:], uint32(len(bytes)-start-recordHead))
	w.records = bytes
	if len(bytes) >= logBlock/16 {
		w.flush()
	}
}

func (w *logWriter) flush() {
	if w != nil && len(w.records) > 0 {
		w.log.append(w.records)
		w.records = w.records[:0]
	}
}
