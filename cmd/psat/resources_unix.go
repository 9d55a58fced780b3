//go:build unix

package main

import (
	"syscall"
	"time"

	"github.com/psat-solver/psat/internal/report/launch"
)

func resourcesUsed() resources {
	var usage syscall.Rusage
	if syscall.Getrusage(syscall.RUSAGE_SELF, &usage) != nil {
		return resources{}
	}
	return resources{processTime: time.Duration(usage.Utime.Nano() + usage.Stime.Nano()), peakBytes: launch.PeakBytes(&usage)}
}
