package proof

import (
	"fmt"
	"io"
	"sync"
)

const (
	// writeSize is how many bytes are worth a write.
	writeSize = 1 << 18
	// maxPending is where workers wait for a slow reader, rather than fill memory.
	maxPending = 1 << 26
)

// An Output is the one ordered proof of a solve. It is safe for concurrent use. After a failed write every later call
// fails too, so a proof with a gap cannot pass for a whole one. A nil Output stands for no proof.
//
// The lock is held only to copy bytes. Whoever fills the buffer swaps it for the other, and writes it while the rest go
// on.
type Output struct {
	format Format
	writer io.Writer

	mutex          sync.Mutex
	pending, spare []byte
	// writing says that somebody has the spare, and written announces the end of that.
	writing bool
	written sync.Cond
	failure error
	// ended says that the empty clause is there. Later steps are dropped.
	ended bool
}

// NewOutput returns an Output that writes to w.
func NewOutput(w io.Writer, format Format) *Output {
	o := &Output{format: format, writer: w}
	o.written.L = &o.mutex
	return o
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
	o.ended, o.pending = refutes, append(o.pending, steps...)
	if len(o.pending) >= writeSize && !o.writing {
		o.write()
	}
	return o.failure
}

// write is entered and left with the lock held.
func (o *Output) write() {
	full := o.pending
	o.pending, o.writing = o.spare[:0], true
	o.mutex.Unlock()
	_, err := o.writer.Write(full)
	o.mutex.Lock()
	o.spare, o.writing = full, false
	if err != nil {
		o.failure = fmt.Errorf("cannot write the proof: %w", err)
	}
	o.written.Broadcast()
}

// Flush writes out all that was committed.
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
	return o.failure
}
