//go:build unix

package machine

import (
	"runtime"
	"syscall"
	"time"
)

// Used returns the usage so far.
func Used() Usage {
	var usage syscall.Rusage
	if syscall.Getrusage(syscall.RUSAGE_SELF, &usage) != nil {
		return Usage{}
	}
	return Usage{ProcessTime: time.Duration(usage.Utime.Nano() + usage.Stime.Nano()), PeakBytes: PeakBytes(&usage)}
}

// PeakBytes returns the peak resident set size, whose unit in Rusage differs between systems.
func PeakBytes(usage *syscall.Rusage) int64 {
	peak := int64(usage.Maxrss) //nolint:unconvert // It has 32 bits on some systems.
	if runtime.GOOS == "darwin" {
		return peak
	}
	return peak << 10
}
