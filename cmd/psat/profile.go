package main

import (
	"cmp"
	"errors"
	"path/filepath"
	"runtime"
	"sync"

	"github.com/pkg/profile"
)

// A profileKind is a mode of pkg/profile and the file that it writes. The zero
// value is no profile.
type profileKind struct {
	mode func(*profile.Profile)
	file string
}

func parseProfile(name string) (profileKind, error) {
	kind, ok := map[string]profileKind{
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

func (k profileKind) path(dir string) string { return filepath.Join(dir, k.file) }

// startProfile returns the function that writes the profile, at its first call. Signals
// end a run in good order, so the library's own hook, which would exit, stays off.
func startProfile(kind profileKind, dir string) (stop func()) {
	if kind.mode == nil {
		return func() {}
	}
	recording := profile.Start(kind.mode, profile.ProfilePath(cmp.Or(dir, ".")), profile.NoShutdownHook, profile.Quiet)
	return sync.OnceFunc(func() {
		// A memory profile shows the heap as of the last collection.
		runtime.GC()
		recording.Stop()
	})
}
