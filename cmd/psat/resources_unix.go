//go:build unix

package main

import (
	"runtime"
	"time"

	"golang.org/x/sys/unix"
)

func resourcesUsed() resources {
	var usage unix.Rusage
	if unix.Getrusage(unix.RUSAGE_SELF, &usage) != nil {
		return resources{}
	}
	peakUnit := int64(1024)
	if runtime.GOOS == "darwin" {
		peakUnit = 1
	}
	return resources{
		processTime: time.Duration(usage.Utime.Nano() + usage.Stime.Nano()),
		peakBytes:   peakUnit * int64(usage.Maxrss), //nolint:unconvert // It has 32 bits on some systems.
	}
}
