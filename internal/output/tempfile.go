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

// A tempFile is a temporary file, in the folder of the target that it will replace.
type tempFile struct {
	*os.File
	target string
	// hidden is its path until it is renamed. Where the system allows, it has no path while it is written, so that not
	// even a kill leaves it behind. named says that it exists at the hidden path.
	hidden string
	named  bool
}

func newTempFile(path string) (*tempFile, error) {
	t := &tempFile{target: Resolve(path)}
	folder := filepath.Dir(t.target)
	t.hidden = filepath.Join(folder, ".psat-"+rand.Text())
	var err error
	t.File = createUnnamed(folder, path)
	if t.File == nil {
		t.File, err = os.OpenFile(t.hidden, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
		t.named = true
	}
	if err != nil {
		return nil, fmt.Errorf("folder %s: %w", folder, errors.Unwrap(err))
	}
	if old, err := os.Stat(t.target); err == nil {
		inherit(t.File, old)
	}
	return t, nil
}

// Write names the target in an error, since the user has never seen the temporary file's name.
func (t *tempFile) Write(p []byte) (int, error) {
	n, err := t.File.Write(p)
	return n, t.nameTarget(err)
}

func (t *tempFile) nameTarget(err error) error {
	if failed, ok := errors.AsType[*fs.PathError](err); ok {
		failed.Path = t.target
	}
	return err
}

// sync must come before any rename. Otherwise a crash could leave an empty file in place of the old file.
func (t *tempFile) sync() error {
	if err := t.Sync(); err != nil && !errors.Is(err, errors.ErrUnsupported) {
		return t.nameTarget(err)
	}
	return nil
}

// closeNamed gives the temporary file its hidden path, if it has none yet, and closes it.
func (t *tempFile) closeNamed() (err error) {
	if !t.named {
		err = giveName(t.File, t.hidden)
		t.named = err == nil
	}
	return errors.Join(err, t.nameTarget(t.Close()))
}

func (t *tempFile) publish() error { return os.Rename(t.hidden, t.target) }

// syncFolder makes the rename outlast a crash. Some systems cannot sync a folder, nor can a user who may not read it,
// so only a failure of the disk is an error.
func (t *tempFile) syncFolder() error {
	folder, err := os.Open(filepath.Dir(t.target))
	if err == nil {
		err = errors.Join(folder.Sync(), folder.Close())
	}
	if errors.Is(err, syscall.EIO) || errors.Is(err, syscall.ENOSPC) {
		return err
	}
	return nil
}

// discard removes the temporary file, unless it was published.
func (t *tempFile) discard() {
	_ = t.Close()
	if t.named {
		_ = os.Remove(t.hidden)
	}
}
