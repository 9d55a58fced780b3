package proof

import (
	"cmp"
	"fmt"
	"io"
	"sync"

	"go.uber.org/atomic"
	"golang.org/x/sys/cpu"

	"github.com/psat-solver/psat/internal/cnf"
)

const (
	// writeSize is the number of pending bytes that triggers a write.
	writeSize = 1 << 18
	// maxPending is the number of pending bytes at which workers wait for a slow reader, rather than fill memory.
	maxPending = 1 << 26
)

// An Output is the single ordered proof of a solve. It is safe for concurrent use. After a failed write every later
// call fails too, so a proof with a gap cannot pass for complete. A nil Output stands for no proof.
//
// The lock is held only to copy bytes. The worker that fills the pending buffer swaps it for the spare, and writes it
// while the other workers go on.
type Output struct {
	format Format
	// writer and checker may each be nil.
	writer  io.Writer
	checker Checker
	// reserved says that some Buffer is Reserved, and witnessed that some lemma had a witness.
	reserved, witnessed atomic.Bool

	// Every commit reads the fields above, so they get no cache line with those below, which commits write.
	_     cpu.CacheLinePad
	mutex sync.Mutex
	// committed counts the bytes of all steps so far.
	committed      int64
	pending, spare []byte
	// writing is true while a write is in progress, and written signals its end.
	writing bool
	written sync.Cond
	failure error
	// ended is true once the empty clause is committed. Later steps are dropped.
	ended bool
}

// NewOutput returns an Output that writes to w.
func NewOutput(w io.Writer, format Format) *Output {
	o := &Output{format: format, writer: w}
	o.written.L = &o.mutex
	return o
}

// NewCheckedOutput returns an Output whose buffers can open lanes of the checker. If w is nil, no step is kept.
func NewCheckedOutput(w io.Writer, format Format, checker Checker) *Output {
	o := NewOutput(w, format)
	o.checker = checker
	return o
}

// Checked reports whether the output has a Checker.
func (o *Output) Checked() bool { return o != nil && o.checker != nil }

// Kept reports whether the steps are written anywhere.
func (o *Output) Kept() bool { return o != nil && o.writer != nil }

// Size is the bytes of the steps so far, before any compression. It is 0 unless they are Kept.
func (o *Output) Size() int64 {
	if o == nil {
		return 0
	}
	o.mutex.Lock()
	defer o.mutex.Unlock()
	return o.committed
}

// Witnessed reports whether any lemma so far had a witness.
func (o *Output) Witnessed() bool { return o != nil && o.witnessed.Load() }

// Conclude is that of any Checker.
func (o *Output) Conclude(clause []cnf.Lit) error {
	if !o.Checked() {
		return nil
	}
	return o.checker.Conclude(clause)
}

func (o *Output) checkerErr() error {
	if o.checker == nil {
		return nil
	}
	return o.checker.Err()
}

// NewBuffer returns a Buffer for one worker.
func (o *Output) NewBuffer() *Buffer {
	if o == nil {
		return nil
	}
	return &Buffer{output: o}
}

func (o *Output) append(steps []byte, refutes bool) error {
	o.mutex.Lock()
	defer o.mutex.Unlock()
	for o.writing && len(o.pending) >= maxPending {
		o.written.Wait()
	}
	if o.ended || o.failure != nil {
		return o.failure
	}
	o.ended = refutes
	o.committed += int64(len(steps))
	o.pending = append(o.pending, steps...)
	if len(o.pending) >= writeSize && !o.writing {
		o.write()
	}
	return o.failure
}

// write is entered and left with the lock held.
func (o *Output) write() {
	full := o.pending
	o.pending = o.spare[:0]
	o.writing = true
	o.mutex.Unlock()
	_, err := o.writer.Write(full)
	o.mutex.Lock()
	o.spare = full
	o.writing = false
	if err != nil {
		o.failure = fmt.Errorf("cannot write the proof: %w", err)
	}
	o.written.Broadcast()
}

// Flush writes out all that was committed. It fails too if any step has failed its check.
func (o *Output) Flush() error {
	if o == nil {
		return nil
	}
	o.mutex.Lock()
	defer o.mutex.Unlock()
	for o.writing {
		o.written.Wait()
	}
	if len(o.pending) > 0 && o.failure == nil {
		o.write()
	}
	return cmp.Or(o.failure, o.checkerErr())
}
