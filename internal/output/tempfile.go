package output

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"
)

// A tempFile is a file in the making, in the folder of the one that it will become.
type tempFile struct {
	*os.File
	target string
	// hidden is its name until then. If the system lets it, it has none while it is written, so that not even a kill
	// leaves it behind.
	hidden string
	named  bool
}

func newTempFile(path string) (*tempFile, error) {
	d := &tempFile{target: Resolve(path)}
	folder := filepath.Dir(d.target)
	d.hidden = filepath.Join(folder, ".psat-"+rand.Text())
	var err error
	d.File = createUnnamed(folder, path)
	if d.File == nil {
		d.File, err = os.OpenFile(d.hidden, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
		d.named = true
	}
	if err != nil {
		return nil, fmt.Errorf("folder %s: %w", folder, errors.Unwrap(err))
	}
	if old, err := os.Stat(d.target); err == nil {
		inherit(d.File, old)
	}
	return d, nil
}

// Write names the target in an error, since the user has never seen the temporary file's name.
func (d *tempFile) Write(p []byte) (int, error) {
	n, err := d.File.Write(p)
	return n, d.blame(err)
}

func (d *tempFile) blame(err error) error {
	if failed, ok := errors.AsType[*fs.PathError](err); ok {
		failed.Path = d.target
	}
	return err
}

// sync comes before any rename. Otherwise a crash could leave an empty file where the old one was.
func (d *tempFile) sync() error {
	if err := d.Sync(); err != nil && !errors.Is(err, errors.ErrUnsupported) {
		return d.blame(err)
	}
	return nil
}

// seal closes the temporary file, under its hidden name.
func (d *tempFile) seal() (err error) {
	if !d.named {
		err = giveName(d.File, d.hidden)
		d.named = err == nil
	}
	return errors.Join(err, d.blame(d.Close()))
}

func (d *tempFile) publish() error { return os.Rename(d.hidden, d.target) }

// syncFolder makes the rename outlast a crash. Some systems cannot sync a folder, nor can a user who may not read it,
// so only a failure of the disk is an error.
func (d *tempFile) syncFolder() error {
	folder, err := os.Open(filepath.Dir(d.target))
	if err == nil {
		err = errors.Join(folder.Sync(), folder.Close())
	}
	if errors.Is(err, syscall.EIO) || errors.Is(err, syscall.ENOSPC) {
		return err
	}
	return nil
}

// discard does nothing to a temporary file that was published.
func (d *tempFile) discard() {
	_ = d.Close()
	if d.named {
		_ = os.Remove(d.hidden)
	}
}
