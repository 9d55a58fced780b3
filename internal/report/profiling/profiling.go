// Package profiling records Go's profiles of a run.
package profiling

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"sync"

	"github.com/pkg/profile"

	"github.com/psat-solver/psat/internal/output"
)

// A Kind is a mode of pkg/profile and the file that it writes. The zero value is no profile.
type Kind struct {
	mode func(*profile.Profile)
	file string
}

// Parse reads the name that users give.
func Parse(name string) (Kind, error) {
	kind, ok := map[string]Kind{
		"cpu":   {profile.CPUProfile, "cpu.pprof"},
		"mem":   {profile.MemProfile, "mem.pprof"},
		"block": {profile.BlockProfile, "block.pprof"},
		"mutex": {profile.MutexProfile, "mutex.pprof"},
		"trace": {profile.TraceProfile, "trace.out"},
	}[name]
	if !ok {
		return kind, errors.New("expected cpu, mem, block, mutex or trace")
	}
	return kind, nil
}

// Wanted reports whether k is any profile.
func (k Kind) Wanted() bool { return k.mode != nil }

// Path returns the path of the profile in a folder.
func (k Kind) Path(dir string) string { return filepath.Join(dir, k.file) }

// Start starts recording, and returns a function that writes the profile at its first call. psat handles signals
// itself, so the shutdown hook of pkg/profile, which would exit, stays off.
//
// pkg/profile writes in place and reports no failure, so it writes to a temporary folder, from which the profile is
// copied.
func Start(kind Kind, dir string) (stop func() error, err error) {
	if kind.mode == nil {
		return func() error { return nil }, nil
	}
	scratch, err := os.MkdirTemp("", "psat-profile-")
	if err != nil {
		return nil, fmt.Errorf("cannot record the profile; TMPDIR names the folder: %w", err)
	}
	recording := profile.Start(kind.mode, profile.ProfilePath(scratch), profile.NoShutdownHook, profile.Quiet)
	return sync.OnceValue(func() error {
		defer func() { _ = os.RemoveAll(scratch) }()
		// A memory profile shows the heap as of the last collection.
		runtime.GC()
		recording.Stop()
		if err := output.Write(output.Of(kind.Path(dir), copyOf(kind.Path(scratch)))); err != nil {
			return fmt.Errorf("cannot write the profile: %w", err)
		}
		return nil
	}), nil
}

func copyOf(path string) func(io.Writer) error {
	return func(w io.Writer) error {
		file, err := os.Open(path)
		if err != nil {
			return err
		}
		defer func() { _ = file.Close() }()
		size, err := io.Copy(w, file)
		if err == nil && size == 0 {
			err = errors.New("nothing was recorded; is the disk of TMPDIR full?")
		}
		return err
	}
}
