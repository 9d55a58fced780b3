package journal

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/gofrs/flock"
	"go.uber.org/atomic"

	"github.com/psat-solver/psat/internal/proof"
)

// A Writer is one run's hold on a journal. Note and Round are for any goroutine, and the rest for one.
type Writer struct {
	folder Folder
	lock   *flock.Flock
	// state is the journal as it was opened. Its end is 0 if it is new.
	state *State
	// file is nil until Begin, and segment also without proofs.
	file    *os.File
	segment *segment
	loans   []loan
	began   time.Time
	// round rises shortly before each sync.
	round    atomic.Int64
	notebook notebook
	// failure is the first failed write. What follows a torn record would make it damage.
	failure error
}

// Open locks a journal and reads it, or prepares a new one with the header. It changes no journal.
// If the folder's journals have proofs, then so does this one.
func (f Folder) Open(ctx context.Context, h Header) (*Writer, error) {
	other, err := f.Peek(ctx)
	if other != nil {
		err = other.serves(&h)
	}
	if err == nil {
		err = os.MkdirAll(string(f), 0o777)
	}
	if err != nil {
		return nil, err
	}
	w := &Writer{folder: f, lock: flock.New(f.path(h.Shard, lockSuffix), flock.SetFlag(os.O_CREATE|os.O_RDWR), flock.SetPermissions(0o666))}
	if err = w.takeLock(ctx, h.Shard); err == nil {
		w.state, err = f.read(ctx, h.Shard, reading{})
	}
	if w.state == nil {
		w.state = newState(f.path(h.Shard, journalSuffix), h)
	} else {
		err = cmp.Or(w.state.serves(&h), w.state.checkSegments())
	}
	if err != nil {
		return nil, errors.Join(err, w.Close())
	}
	return w, nil
}

func (s *State) serves(h *Header) error {
	if err := s.agree(*h); err != nil {
		return err
	}
	if h.Proofs && !s.Proofs {
		return s.lacksProofs()
	}
	h.Proofs = s.Proofs
	return nil
}

func (s *State) lacksProofs() error {
	return fmt.Errorf("%s was begun without proofs, so it cannot give one; start again in another folder", s.path)
}

// takeLock waits a little, since a look at who is running holds the lock for a moment.
func (w *Writer) takeLock(ctx context.Context, shard Shard) error {
	const patience, pause = 500 * time.Millisecond, 10 * time.Millisecond
	waiting, stop := context.WithTimeout(ctx, patience)
	defer stop()
	switch locked, err := w.lock.TryLockContext(waiting, pause); {
	case locked || ctx.Err() != nil:
		return context.Cause(ctx)
	case waiting.Err() == nil:
		return fmt.Errorf("cannot lock %s: %w", w.lock.Path(), err)
	}
	return fmt.Errorf("%s: another psat is writing it", w.folder.path(shard, journalSuffix))
}

// State returns the journal as it was opened. The caller must not change it.
func (w *Writer) State() *State { return w.state }

// IsNew reports whether Assign is still to come.
func (w *Writer) IsNew() bool { return w.state.end == 0 }

// Assign gives a new shard its cubes.
func (w *Writer) Assign(own []int) {
	h := w.state.Header
	h.Own = own
	w.state = newState(w.state.path, h)
}

// Begin drops a torn tail, and starts a run. It returns where the proof goes, which is nil without proofs.
func (w *Writer) Begin() (output *proof.Output, err error) {
	s := w.state
	if w.file, err = os.OpenFile(s.path, os.O_WRONLY|os.O_CREATE, 0o666); err == nil {
		err = w.file.Truncate(s.end)
	}
	if err == nil {
		_, err = w.file.Seek(s.end, 0)
	}
	if err == nil && w.IsNew() {
		err = w.append(s.format.firstLine(), s.encode())
	}
	if err == nil && s.Proofs {
		if w.segment, err = s.newSegment(); err == nil {
			output = w.segment.output
		}
	}
	syncFolder(string(w.folder))
	syncFolder(filepath.Join(string(w.folder), ".."))
	w.began = time.Now()
	w.notebook.open(s, output.NewBuffer())
	return output, w.fail(err)
}

// syncFolder makes new names last. Some systems cannot, and have no need to.
func syncFolder(path string) {
	if folder, err := os.Open(path); err == nil {
		_ = folder.Sync()
		_ = folder.Close()
	}
}

func (w *Writer) fail(err error) error {
	if w.failure == nil && err != nil {
		w.failure = fmt.Errorf("cannot write the journal: %w", err)
	}
	return w.failure
}

func (w *Writer) append(before string, content []byte) error {
	record, err := frame(content)
	if err == nil {
		_, err = w.file.Write(append([]byte(before), record...))
	}
	if err == nil {
		err = w.file.Sync()
	}
	return err
}

// Save syncs a snapshot, and the lemmas so far. The proof must have been given all that it rests on.
func (w *Writer) Save(snapshot Snapshot) (err error) {
	if w.failure != nil {
		return w.failure
	}
	c := checkpoint{Snapshot: snapshot, run: w.state.Runs + 1, loans: w.loans, lemmas: w.notebook.take()}
	c.Progress.Elapsed, w.loans = w.state.Progress.Elapsed+time.Since(w.began).Seconds(), nil
	if w.segment != nil {
		c.segment, err = w.segment.sync()
	}
	if err == nil {
		err = w.append("", c.encode(w.state.format))
	}
	return w.fail(err)
}

// Interval is the time between syncs, in a run that has lasted so long. So a crash costs a small
// part of a short run, and a long one writes little.
func Interval(elapsed time.Duration) time.Duration {
	const parts, shortest, longest = 20, 50 * time.Millisecond, time.Minute
	return min(max(elapsed/parts, shortest), longest)
}

// Round changes when it is time for Note.
func (w *Writer) Round() int64 { return w.round.Load() }

// Keep saves a snapshot after each Interval, until ctx ends or that fails.
func (w *Writer) Keep(ctx context.Context, snapshot func() Snapshot) error {
	const longestNotice = 200 * time.Millisecond
	until := func(moment time.Time) bool {
		select {
		case <-ctx.Done():
			return false
		case <-time.After(time.Until(moment)):
			return true
		}
	}
	for last := time.Now(); ; {
		interval := Interval(last.Sub(w.began))
		if !until(last.Add(interval - min(interval/4, longestNotice))) {
			return nil
		}
		if w.round.Inc(); !until(last.Add(interval)) {
			return nil
		}
		last = time.Now()
		if err := w.Save(snapshot()); err != nil {
			return err
		}
	}
}

// Close ends the run, and gives up the lock.
func (w *Writer) Close() (err error) {
	if w.file != nil && w.failure == nil {
		err = w.fail(w.append("", nil))
	}
	// All that counts was synced.
	if w.file != nil {
		_ = w.file.Close()
	}
	if w.segment != nil {
		_ = w.segment.file.Close()
	}
	return errors.Join(err, w.lock.Close())
}
