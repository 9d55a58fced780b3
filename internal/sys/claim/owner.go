package claim

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"sync"
	"time"

	"github.com/shirou/gopsutil/v4/process"
)

const (
	// An owner signs its file again at each heartbeat. An owner that has not done so for the length of silence is taken
	// to be gone.
	heartbeat = time.Second
	silence   = 5 * heartbeat
	// clockSkew is the difference between machines' clocks that Held allows for, since it cannot wait for a heartbeat.
	clockSkew = 25 * time.Second
)

// A signature is the content of an owner file.
type signature struct {
	// token tells one claim from any other.
	token, host string
	pid         int32
	// signed is the Unix time in milliseconds, by the owner's clock.
	signed int64
}

const signatureFormat = "%s %q %d %d\n"

// readSignature opens the file anew, which makes NFS ask the server. A file that is being written, or that a crash has
// spoilt, gives a partial signature.
func readSignature(path string) (s signature, err error) {
	text, err := os.ReadFile(path)
	_, _ = fmt.Sscanf(string(text), signatureFormat, &s.token, &s.host, &s.pid, &s.signed)
	return s, err
}

func (s signature) isRecent() bool { return time.Since(time.UnixMilli(s.signed)) < silence+clockSkew }

// hasDied reports whether the owner's process has ended. It is always false for a process on another machine.
func (s signature) hasDied() bool {
	host, err := os.Hostname()
	if err != nil || host != s.host {
		return false
	}
	exists, err := process.PidExists(s.pid)
	return err == nil && !exists
}

// An owner keeps signing its file until it is released.
type owner struct {
	// file stays open, and is not the file that a successor creates at the same path. So a heartbeat never undoes a
	// takeover.
	file    *os.File
	token   string
	stop    chan struct{}
	beating sync.WaitGroup
}

func becomeOwner(ctx context.Context, path string) (*owner, error) {
	create := func() (*os.File, error) { return os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666) }
	file, err := create()
	if errors.Is(err, fs.ErrExist) {
		if err := evict(ctx, path); err != nil {
			return nil, err
		}
		file, err = create()
	}
	switch {
	case errors.Is(err, fs.ErrExist):
		return nil, ErrTaken
	case err != nil:
		return nil, err
	}
	o := &owner{file: file, token: rand.Text(), stop: make(chan struct{})}
	if err := o.sign(); err != nil {
		return nil, errors.Join(err, file.Close(), os.Remove(path))
	}
	o.beating.Go(o.beat)
	return o, nil
}

// evict removes an owner file, unless its owner shows a sign of life.
func evict(ctx context.Context, path string) error {
	const pause = heartbeat / 10
	first, err := readSignature(path)
	for waited := time.Duration(0); err == nil && waited < silence && !first.hasDied(); waited += pause {
		select {
		case <-ctx.Done():
			return context.Cause(ctx)
		case <-time.After(pause):
		}
		var latest signature
		latest, err = readSignature(path)
		if err == nil && latest != first {
			return fmt.Errorf("%w, as process %d on %+q", ErrTaken, latest.pid, latest.host)
		}
	}
	if err == nil {
		err = os.Remove(path)
	}
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	return err
}

func (o *owner) sign() error {
	// Without a host name, a successor only has to wait longer.
	host, _ := os.Hostname()
	text := fmt.Appendf(nil, signatureFormat, o.token, host, os.Getpid(), time.Now().UnixMilli())
	if _, err := o.file.WriteAt(text, 0); err != nil {
		return err
	}
	return o.file.Sync()
}

func (o *owner) beat() {
	for {
		select {
		case <-o.stop:
			return
		case <-time.After(heartbeat):
			// At worst another writer takes over, which check notices.
			_ = o.sign()
		}
	}
}

func (o *owner) check() error {
	seen, err := readSignature(o.file.Name())
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return fmt.Errorf("another psat may have taken it over, since %s is gone", o.file.Name())
	case err != nil:
		return err
	case seen.token != o.token:
		return fmt.Errorf("%w now, as process %d on %+q", ErrTaken, seen.pid, seen.host)
	}
	return nil
}

// release ignores errors: a file that stays behind only makes the next writer wait.
func (o *owner) release() {
	close(o.stop)
	o.beating.Wait()
	_ = o.file.Close()
	if o.check() == nil {
		_ = os.Remove(o.file.Name())
	}
}
