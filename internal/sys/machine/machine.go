// Package machine asks the system how much memory this process holds, and how much it could. Only the command imports
// it, since the libraries have no memory limit.
package machine

import (
	"os"
	"runtime/metrics"
	"time"

	"github.com/shirou/gopsutil/v4/mem"
	"github.com/shirou/gopsutil/v4/process"

	"github.com/psat-solver/psat/internal/sys/cgroup"
	"github.com/psat-solver/psat/internal/sys/memlimit"
)

// DefaultLimit returns the limit of a user who gave none: what is free or already this process's, both on the machine
// and in its cgroups. That rises and falls with what other processes use.
func DefaultLimit() func() memlimit.Bytes {
	groups := cgroup.Own()
	return func() memlimit.Bytes {
		held := Resident()
		most := min(memlimit.Endless, memlimit.Bytes(groups.Memory(int64(held))))
		if system, err := mem.VirtualMemory(); err == nil && system.Available > 0 {
			most = min(most, memlimit.Bytes(system.Available)+held)
		}
		return memlimit.LimitWithin(most)
	}
}

// Resident is the memory that the process holds now.
func Resident() memlimit.Bytes {
	self := process.Process{Pid: int32(os.Getpid())}
	info, err := self.MemoryInfo()
	if err != nil {
		return mapped()
	}
	return memlimit.Bytes(info.RSS)
}

// mapped stands in for Resident if the system does not tell. It counts reserves that were never touched.
func mapped() memlimit.Bytes {
	samples := []metrics.Sample{{Name: "/memory/classes/total:bytes"}, {Name: "/memory/classes/heap/released:bytes"}}
	metrics.Read(samples)
	return memlimit.Bytes(samples[0].Value.Uint64() - samples[1].Value.Uint64())
}

// Usage is what the process has used so far, over all threads.
type Usage struct {
	ProcessTime time.Duration
	PeakBytes   int64
}
