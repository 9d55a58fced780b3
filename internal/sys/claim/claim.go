// Package claim keeps two processes from writing one journal.
//
// A file lock is enough on most systems. But on NFS that is mounted with local locks, each machine grants its own lock.
// So a writer also creates an owner file, which NFS does atomically, and rewrites it every second as a heartbeat. A
// second writer that finds an owner file watches it, and takes over only if it stays the same. If the first writer was
// merely suspended, it then finds another writer's token in the file, and must write no more.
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

// takeLock retries for a short time, since Held takes the lock for a moment.
func takeLock(ctx context.Context, lock *flock.Flock) error {
	const timeout, pause = 500 * time.Millisecond, 10 * time.Millisecond
	waiting, stop := context.WithTimeout(ctx, timeout)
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
	c.owner.release()
	return c.lock.Close()
}

// Held reports whether a writer seems to be at work. It does not wait for a heartbeat, so it stays true for a short
// time after a writer has crashed on another machine.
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
