package optimize

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"sync"
	"time"

	"go.uber.org/atomic"

	"github.com/psat-solver/psat/internal/checkpoint"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/output"
	"github.com/psat-solver/psat/internal/pb"
	"github.com/psat-solver/psat/internal/session"
)

// savedFormat is the version of the file.
const savedFormat = 1

// Saved is the journal of an optimisation: one JSON file, which is replaced as a whole. It speaks only of the problem as
// it was read, so it does not depend on any encoding.
type Saved struct {
	Format int `json:"format"`
	// Problem is the problem's digest.
	Problem string `json:"problem"`
	// Decides says that the problem has no objective.
	Decides    bool `json:"decides"`
	Infeasible bool `json:"infeasible"`
	// Value is that of the best model, and nil without one. True lists its true variables, from 1 on.
	Value *pb.Weight `json:"value"`
	Bound pb.Weight  `json:"bound"`
	True  []int      `json:"true"`
	// Checksum is the SHA-256 of the compact JSON with an empty checksum. A damaged bound could pass for an optimum.
	Checksum string `json:"checksum"`
}

func (s Saved) checksum() string {
	s.Checksum = ""
	// No field can fail to be marshalled.
	text, _ := json.Marshal(s)
	sum := sha256.Sum256(text)
	return hex.EncodeToString(sum[:])
}

// ReadSaved returns nil if the folder has no such journal.
func ReadSaved(folder checkpoint.Folder) (*Saved, error) {
	path := folder.BoundsPath()
	text, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	var saved Saved
	switch err := json.Unmarshal(text, &saved); {
	case saved.Format > savedFormat:
		return nil, fmt.Errorf("%s: it has format %d, and this release reads up to %d; use a newer psat", path, saved.Format, savedFormat)
	case err != nil || saved.Checksum != saved.checksum():
		return nil, fmt.Errorf("%s: it is damaged; remove it to start again", path)
	}
	return &saved, nil
}

// A journal saves the newest bounds in the background. A nil journal saves nothing.
type journal struct {
	path   string
	claim  checkpoint.Claim
	linear *pb.Linear
	digest string
	// unsaved is nil if the file is up to date.
	unsaved atomic.Pointer[bounds]
	closing chan struct{}
	saving  sync.WaitGroup
	err     error
}

// openJournal claims the folder, and returns what it holds. stop is called if a later write fails.
func openJournal(ctx context.Context, config session.Journal, linear *pb.Linear, stop func()) (*journal, bounds, error) {
	folder, digest := config.Folder, linear.Problem.Digest()
	j := &journal{path: folder.BoundsPath(), linear: linear, digest: hex.EncodeToString(digest[:]), closing: make(chan struct{})}
	other, err := folder.Peek(ctx)
	if other != nil {
		err = fmt.Errorf("%s holds the journal of another problem; give each its own folder", folder)
	}
	if err == nil {
		err = os.MkdirAll(string(folder), 0o777)
	}
	if err != nil {
		return nil, bounds{}, err
	}
	j.claim, err = config.Claim(ctx, folder.Stem(checkpoint.Shard{}))
	if err != nil {
		return nil, bounds{}, fmt.Errorf("%s: %w", j.path, err)
	}
	known, err := j.load(folder)
	if err != nil {
		return nil, bounds{}, errors.Join(err, j.claim.Close())
	}
	j.saving.Go(func() { j.keepSaving(stop) })
	return j, known, nil
}

func (j *journal) load(folder checkpoint.Folder) (known bounds, _ error) {
	saved, err := ReadSaved(folder)
	switch {
	case saved == nil:
		return known, err
	case saved.Problem != j.digest:
		return known, fmt.Errorf("%s is the journal of another problem; give each its own folder", j.path)
	}
	known = bounds{lower: max(0, j.linear.Cost(saved.Bound)), infeasible: saved.Infeasible}
	if saved.Value == nil {
		return known, nil
	}
	var model cnf.Model
	for _, number := range saved.True {
		model.Set(cnf.FromDIMACS(number))
	}
	known.best, err = j.linear.Check(j.linear.ValuesOf(model))
	if err != nil {
		return known, fmt.Errorf("%s: %w", j.path, err)
	}
	return known, nil
}

func (j *journal) note(known bounds) {
	if j != nil {
		j.unsaved.Store(&known)
	}
}

// keepSaving spends at most a tenth of the time on writing.
func (j *journal) keepSaving(stop func()) {
	const shortestPause, pausePerWrite = 200 * time.Millisecond, 10
	for pause := shortestPause; j.err == nil; {
		select {
		case <-j.closing:
			j.err = j.save()
			return
		case <-time.After(pause):
		}
		began := time.Now()
		j.err = j.save()
		pause = max(shortestPause, pausePerWrite*time.Since(began))
	}
	stop()
}

func (j *journal) save() error {
	known := j.unsaved.Swap(nil)
	if known == nil {
		return nil
	}
	saved := Saved{
		Format: savedFormat, Problem: j.digest, Decides: j.linear.Problem.Goal == pb.Decide, Infeasible: known.infeasible,
		Bound: j.linear.Value(known.lower), True: []int{},
	}
	if known.best != nil {
		saved.Value = new(j.linear.Value(known.best.Cost))
		for i, word := range known.best.Model.Words() {
			for v := range cnf.VarsOf(i, word) {
				saved.True = append(saved.True, v.Pos().DIMACS())
			}
		}
	}
	saved.Checksum = saved.checksum()
	err := j.claim.Check()
	if err == nil {
		err = output.Write(output.JSON(j.path, saved))
	}
	if err != nil {
		return fmt.Errorf("cannot write the journal: %w", err)
	}
	return nil
}

func (j *journal) close() error {
	if j == nil {
		return nil
	}
	close(j.closing)
	j.saving.Wait()
	return errors.Join(j.err, j.claim.Close())
}
