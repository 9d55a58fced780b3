//go:build !linux

package ration

import (
	"os"

	"github.com/shirou/gopsutil/v4/process"
)

// Resident is the memory that the process holds now.
func Resident() Bytes {
	self := process.Process{Pid: int32(os.Getpid())}
	info, err := self.MemoryInfo()
	if err != nil {
		return mapped()
	}
	return Bytes(info.RSS)
}
