package cores

import (
	"fmt"
	"os"
	"runtime"

	"golang.org/x/sys/unix"
)

// Allowed returns the processors that this process may use, in the order to fill them.
func Allowed() ([]CPU, error) {
	var set unix.CPUSet
	if err := unix.SchedGetaffinity(0, &set); err != nil {
		return nil, fmt.Errorf("cannot list the processors: %w", err)
	}
	var cpus []CPU
	for cpu := 0; len(cpus) < set.Count(); cpu++ {
		if set.IsSet(cpu) {
			cpus = append(cpus, CPU(cpu))
		}
	}
	return spread(cpus, os.DirFS("/sys/devices/system/cpu")), nil
}

// Pin keeps the calling goroutine on one processor, until it calls release.
func Pin(cpu CPU) (release func(), err error) {
	runtime.LockOSThread()
	var before, only unix.CPUSet
	only.Set(int(cpu))
	err = unix.SchedGetaffinity(0, &before)
	if err == nil {
		err = unix.SchedSetaffinity(0, &only)
	}
	if err != nil {
		runtime.UnlockOSThread()
		return nil, fmt.Errorf("cannot pin a worker to processor %d: %w", cpu, err)
	}
	return func() {
		// If the thread cannot be unpinned, it stays locked, and so ends with its goroutine.
		if unix.SchedSetaffinity(0, &before) == nil {
			runtime.UnlockOSThread()
		}
	}, nil
}
