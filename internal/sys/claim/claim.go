// Package claim keeps two processes from writing one journal.
//
// A file lock does that on most systems. But on NFS that is mounted with local locks, each machine grants its own. So a
// writer also creates an owner file, which NFS does atomically, and rewrites it every second. A second writer that
// finds one watches it, and takes over only if it stays the same. A writer that was merely suspended then finds
// another's name there, and must write no more.
package claim

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"time"

	"github.com/gofrs/flock"
)

const (
	lockSuffix  = ".lock"
	ownerSuffix = ".owner"
)

// ErrTaken says that another writer is at work.
var ErrTaken = errors.New("another psat is writing it")

// A Claim is held from Take until Close.
type Claim struct {
	lock  *flock.Flock
	owner *owner
}

// Take claims the files whose paths begin with stem.
func Take(ctx context.Context, stem string) (*Claim, error) {
	lock := flock.New(stem+lockSuffix, flock.SetFlag(os.O_CREATE|os.O_RDWR), flock.SetPermissions(0o666))
	if err := takeLock(ctx, lock); err != nil {
		return nil, errors.Join(err, lock.Close())
	}
	owner, err := becomeOwner(ctx, stem+ownerSuffix)
	if err != nil {
		return nil, errors.Join(err, lock.Close())
	}
	return &Claim{lock, owner}, nil
}

// takeLock waits a little, since Held takes the lock for a moment.
func takeLock(ctx context.Context, lock *flock.Flock) error {
	const patience, pause = 500 * time.Millisecond, 10 * time.Millisecond
	waiting, stop := context.WithTimeout(ctx, patience)
	defer stop()
	locked, err := lock.TryLockContext(waiting, pause)
	switch {
	case locked || ctx.Err() != nil:
		return context.Cause(ctx)
	case waiting.Err() == nil:
		return fmt.Errorf("cannot lock %s: %w", lock.Path(), err)
	}
	return ErrTaken
}

// Check returns an error if another writer has taken over. It must pass before each write.
func (c *Claim) Check() error { return c.owner.check() }

// Close gives the claim up.
func (c *Claim) Close() error {
	c.owner.resign()
	return c.lock.Close()
}

// Held reports whether a writer seems to be at work. It does not wait, so for a little while it also believes in one
// that has crashed on another machine.
func Held(stem string) bool {
	lock := flock.New(stem+lockSuffix, flock.SetFlag(os.O_RDONLY))
	free, err := lock.TryRLock()
	_ = lock.Close()
	if err == nil && !free {
		return true
	}
	seen, err := readSignature(stem + ownerSuffix)
	return !errors.Is(err, fs.ErrNotExist) && seen.isRecent() && !seen.hasDied()
}
