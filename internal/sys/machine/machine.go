// Package machine asks the system how much memory and processor time this process uses, and how much memory it could
// use. Only the command links it, since the libraries have no memory limit.
package machine

import (
	"errors"
	"os"
	"runtime/metrics"
	"strings"
	"time"

	"github.com/docker/go-units"
	"github.com/shirou/gopsutil/v4/mem"
	"github.com/shirou/gopsutil/v4/process"

	"github.com/psat-solver/psat/internal/sys/cgroup"
	"github.com/psat-solver/psat/internal/sys/memlimit"
)

// DefaultLimit returns the memory limit for a user who gave none: what is free or already held by this process, both on
// the machine and in its cgroups. The limit rises and falls with what other processes use.
func DefaultLimit() func() memlimit.Bytes {
	groups := cgroup.Own()
	return func() memlimit.Bytes {
		held := Resident()
		available := min(memlimit.Unlimited, memlimit.Bytes(groups.Memory(int64(held))))
		if system, err := mem.VirtualMemory(); err == nil && system.Available > 0 {
			available = min(available, memlimit.Bytes(system.Available)+held)
		}
		return memlimit.LimitWithin(available)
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

// mapped stands in for Resident if the system does not report it. It also counts memory that was never touched.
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

// ParseSize reads an amount such as 512M or 1.5G. A bare number is bytes. A bare number below 1 MiB is refused, since
// other solvers would read it as megabytes.
func ParseSize(text string) (memlimit.Bytes, error) {
	n, err := units.RAMInBytes(text)
	bare := strings.Trim(text, "0123456789.") == ""
	if err != nil || n <= 0 || memlimit.Bytes(n) > memlimit.Unlimited || bare && memlimit.Bytes(n) < memlimit.MiB {
		return 0, errors.New("expected an amount with a unit, such as 512M or 8G")
	}
	return memlimit.Bytes(n), nil
}
