package main

import (
	"runtime"
	"time"

	"golang.org/x/sys/windows"
)

// resourcesUsed gives the memory that Go took from the system as the peak.
func resourcesUsed() resources {
	var memory runtime.MemStats
	runtime.ReadMemStats(&memory)
	used := resources{peakBytes: int64(memory.Sys)}
	var created, exited, kernel, user windows.Filetime
	if windows.GetProcessTimes(windows.CurrentProcess(), &created, &exited, &kernel, &user) == nil {
		for _, t := range []windows.Filetime{kernel, user} {
			used.processTime += (time.Duration(t.HighDateTime)<<32 | time.Duration(t.LowDateTime)) * 100
		}
	}
	return used
}
