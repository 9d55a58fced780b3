package ration

import (
	"os"
	"runtime/metrics"
	"strconv"

	"github.com/KimMachineGun/automemlimit/memlimit"
	"github.com/shirou/gopsutil/v4/mem"
)

// Available is the limit of a user who gave none: what is free or already this process's, and
// no more than its cgroups or Slurm allow. It leaves room for an overrun, which those would punish.
func Available() Bytes {
	most := slurmGrant(os.Getenv)
	if machine, err := mem.VirtualMemory(); err == nil && machine.Available > 0 {
		most = min(most, Bytes(machine.Available)+Resident())
	}
	if group, err := memlimit.FromCgroup(); err == nil && group < uint64(most) {
		most = Bytes(group)
	}
	return most / overrun * 100
}

// slurmGrant is for clusters that enforce it without cgroups. The amounts are in MiB, and 0 means all.
func slurmGrant(getenv func(string) string) Bytes {
	number := func(name string) Bytes {
		n, err := strconv.ParseUint(getenv(name), 10, 24)
		if err != nil {
			return 0
		}
		return Bytes(n)
	}
	granted := number("SLURM_MEM_PER_NODE")
	if granted == 0 {
		granted = number("SLURM_MEM_PER_CPU") * number("SLURM_CPUS_ON_NODE")
	}
	if granted == 0 || granted > Endless/MiB {
		return Endless
	}
	return granted * MiB
}

// mapped stands in for Resident if the system does not tell. It counts reserves that were never touched.
func mapped() Bytes {
	samples := []metrics.Sample{{Name: "/memory/classes/total:bytes"}, {Name: "/memory/classes/heap/released:bytes"}}
	metrics.Read(samples)
	return Bytes(samples[0].Value.Uint64() - samples[1].Value.Uint64())
}
