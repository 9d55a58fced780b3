package checkpoint

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"go.uber.org/atomic"

	"github.com/psat-solver/psat/internal/proof"
)

// A Claim keeps other writers away from a journal.
type Claim interface {
	// Check returns an error if another writer has taken over despite the claim.
	Check() error
	Close() error
}

// A Claimer claims the files whose paths begin with stem.
type Claimer func(ctx context.Context, stem string) (Claim, error)

// A Writer appends one run's records to a journal. Any goroutine may call AddLemmas and Round, but only one the rest.
type Writer struct {
	folder Folder
	claim  Claim
	// state is the journal as it was opened. state.end is 0 for a new journal.
	state *State
	// file and segment are nil until Begin. Without proofs, segment stays nil.
	file    *os.File
	segment *segment
	// size is the size of the file, as this writer found it or last left it.
	size         int64
	dependencies []dependency
	began        time.Time
	// round rises shortly before each sync.
	round  atomic.Int64
	budget lemmaBudget
	// failure is the first failed write. Nothing may follow it, since a record after a torn tail would read as damage.
	failure error
}

// Open claims a journal and reads it, or prepares a new journal with the header h. It changes no journal. If the
// folder's other journals have proofs, then the new journal has them too.
func (f Folder) Open(ctx context.Context, h Header, take Claimer) (*Writer, error) {
	other, err := f.Peek(ctx)
	if other != nil {
		err = other.serves(&h)
	}
	if _, missing := os.Stat(f.BoundsPath()); missing == nil {
		err = fmt.Errorf("%s is the journal of another problem; give each its own folder", f.BoundsPath())
	}
	if err == nil {
		err = os.MkdirAll(string(f), 0o777)
	}
	if err != nil {
		return nil, err
	}
	path := f.path(h.Shard, journalSuffix)
	claim, err := take(ctx, f.Stem(h.Shard))
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	w := &Writer{folder: f, claim: claim}
	w.size, err = sizeOf(path)
	if err == nil {
		w.state, err = f.read(ctx, h.Shard, readOptions{})
	}
	if w.state == nil {
		w.state = newState(path, h)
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

// sizeOf is 0 for a file that is missing. On NFS only an open file is sure to have its present size.
func sizeOf(path string) (int64, error) {
	info, err := os.Stat(path)
	if errors.Is(err, fs.ErrNotExist) || err == nil && !info.Mode().IsRegular() {
		return 0, nil
	}
	file, err := os.Open(path)
	if err != nil {
		return 0, err
	}
	defer func() { _ = file.Close() }()
	return file.Seek(0, io.SeekEnd)
}

// checkAlone must pass before the file is changed. It also notices a writer that made no claim.
func (w *Writer) checkAlone() error {
	if err := w.claim.Check(); err != nil {
		return err
	}
	size, err := sizeOf(w.state.path)
	if err == nil && size != w.size {
		return fmt.Errorf("%s: another process has changed it", w.state.path)
	}
	return err
}

// State returns the journal as it was opened. The caller must not change it.
func (w *Writer) State() *State { return w.state }

// IsNew reports whether the journal has no header yet. A new shard needs Assign before Begin.
func (w *Writer) IsNew() bool { return w.state.end == 0 }

// Assign gives a new shard its cubes.
func (w *Writer) Assign(own []int) {
	h := w.state.Header
	h.Own = own
	w.state = newState(w.state.path, h)
}

// Begin drops a torn tail, and starts a run. The journal must have no verdict. It returns where the proof goes, which
// is nil without proofs. checker, unless nil, verifies the run, and must have been given what the journal holds.
func (w *Writer) Begin(checker proof.Checker) (output *proof.Output, err error) {
	s := w.state
	err = w.openFile()
	if err == nil && s.Proofs {
		w.segment, err = s.newSegment(checker)
		if err == nil {
			output = w.segment.output
		}
	}
	syncFolder(string(w.folder))
	syncFolder(filepath.Join(string(w.folder), ".."))
	w.began = time.Now()
	w.budget.open(s, output.NewBuffer())
	return output, w.fail(err)
}

// openFile leaves the file with a header, in the newest format, and ready for the next record.
func (w *Writer) openFile() (err error) {
	s := w.state
	if err := w.checkAlone(); err != nil {
		return err
	}
	w.file, err = os.OpenFile(s.path, os.O_WRONLY|os.O_CREATE, 0o666)
	if err != nil {
		return err
	}
	if err := w.file.Truncate(s.end); err != nil {
		return err
	}
	w.size = s.end
	if w.IsNew() {
		return w.append(newest.firstLine(), s.encode())
	}
	// Only a journal without a model is resumed, and its records are valid in the newest format. So changing one digit
	// converts it, and the lengths that other journals have recorded stay true.
	if s.format != newest {
		if _, err := w.file.WriteAt([]byte(newest.firstLine()), 0); err != nil {
			return err
		}
		return w.file.Sync()
	}
	return nil
}

// syncFolder makes new directory entries durable. Some systems cannot sync a directory, and have no need to.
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
	if err != nil {
		return err
	}
	if err := w.checkAlone(); err != nil {
		return err
	}
	record = append([]byte(before), record...)
	if _, err := w.file.WriteAt(record, w.size); err != nil {
		return err
	}
	w.size += int64(len(record))
	return w.file.Sync()
}

// Save appends and syncs an update and the queued lemmas. The proof steps that they depend on must be committed.
func (w *Writer) Save(update Update) (err error) {
	if w.failure != nil {
		return w.failure
	}
	c := checkpoint{Update: update, run: w.state.Runs + 1, dependencies: w.dependencies}
	c.Progress.Elapsed = w.state.Progress.Elapsed + time.Since(w.began).Seconds()
	w.dependencies = nil
	preprocessing := w.budget.take(&c)
	if w.segment != nil {
		c.checked = w.segment.output.Checked()
	}
	if w.segment != nil && !preprocessing {
		c.segment, err = w.segment.sync()
		c.witnessed = w.segment.output.Witnessed()
	}
	if err == nil {
		err = w.append("", c.encode())
	}
	return w.fail(err)
}

// Interval is the time between syncs. It grows with the elapsed time, so a crash costs a small part of a short run, and
// a long run writes little.
func Interval(elapsed time.Duration) time.Duration {
	const parts, shortest, longest = 20, 50 * time.Millisecond, time.Minute
	return min(max(elapsed/parts, shortest), longest)
}

// Round changes shortly before each sync, to tell the workers to call AddLemmas.
func (w *Writer) Round() int64 { return w.round.Load() }

// SavePeriodically saves an update after each Interval, until ctx ends or saving fails.
func (w *Writer) SavePeriodically(ctx context.Context, update func() Update) error {
	const longestNotice = 200 * time.Millisecond
	sleepUntil := func(moment time.Time) bool {
		select {
		case <-ctx.Done():
			return false
		case <-time.After(time.Until(moment)):
			return true
		}
	}
	for last := time.Now(); ; {
		interval := Interval(last.Sub(w.began))
		if !sleepUntil(last.Add(interval - min(interval/4, longestNotice))) {
			return nil
		}
		w.round.Inc()
		if !sleepUntil(last.Add(interval)) {
			return nil
		}
		last = time.Now()
		if err := w.Save(update()); err != nil {
			return err
		}
	}
}

// Close ends the run, and gives up the claim.
func (w *Writer) Close() (err error) {
	// Errors in closing the files are ignored, since all that counts was synced.
	if w.file != nil {
		if w.failure == nil {
			err = w.fail(w.append("", nil))
		}
		_ = w.file.Close()
	}
	if w.segment != nil {
		_ = w.segment.file.Close()
	}
	return errors.Join(err, w.claim.Close())
}
