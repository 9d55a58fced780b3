package ration

import (
	"runtime/metrics"

	"github.com/KimMachineGun/automemlimit/memlimit"
	"github.com/shirou/gopsutil/v4/mem"
)

// Available is the limit of a user who gave none: what is free or already this process's, and
// no more than its cgroups allow. It leaves room for an overrun, which those would punish.
func Available() Bytes {
	most := Endless
	if machine, err := mem.VirtualMemory(); err == nil && machine.Available > 0 {
		most = min(most, Bytes(machine.Available)+Resident())
	}
	if group, err := memlimit.FromCgroup(); err == nil && group < uint64(most) {
		most = Bytes(group)
	}
	return most / overrun * 100
}

// mapped stands in for Resident if the system does not tell. It counts reserves that were never touched.
func mapped() Bytes {
	samples := []metrics.Sample{{Name: "/memory/classes/total:bytes"}, {Name: "/memory/classes/heap/released:bytes"}}
	metrics.Read(samples)
	return Bytes(samples[0].Value.Uint64() - samples[1].Value.Uint64())
}
