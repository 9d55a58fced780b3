package machine

import (
	"runtime"
	"time"

	"golang.org/x/sys/windows"
)

// Used returns the usage so far. The peak is the memory that Go took from the system.
func Used() Usage {
	var memory runtime.MemStats
	runtime.ReadMemStats(&memory)
	used := Usage{PeakBytes: int64(memory.Sys)}
	var created, exited, kernel, user windows.Filetime
	if windows.GetProcessTimes(windows.CurrentProcess(), &created, &exited, &kernel, &user) == nil {
		for _, t := range []windows.Filetime{kernel, user} {
			used.ProcessTime += (time.Duration(t.HighDateTime)<<32 | time.Duration(t.LowDateTime)) * 100
		}
	}
	return used
}
