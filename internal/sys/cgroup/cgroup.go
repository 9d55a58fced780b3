// Package cgroup reads the CPU and memory limits that Linux's control groups, of version 1 or 2, put on this process.
// It also reads the parents of the process's groups, since Slurm and systemd set their limits there. On other systems
// it finds no limit.
package cgroup

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/prometheus/procfs"
)

// Groups are the folders of a process's cgroups, with those of their parents.
type Groups struct{ cpu, memory []string }

// Own returns the groups of this process.
func Own() Groups { return under("/") }

func under(root string) Groups {
	proc, err := procfs.NewFS(filepath.Join(root, "proc"))
	if err != nil {
		return Groups{}
	}
	self, err := proc.Self()
	if err != nil {
		return Groups{}
	}
	// A file that cannot be read sets no limit.
	memberships, _ := self.Cgroups()
	mounts, _ := self.MountInfo()
	var g Groups
	for _, membership := range memberships {
		for _, mount := range mounts {
			if controls("cpu", membership, mount) {
				g.cpu = append(g.cpu, folders(root, membership, mount)...)
			}
			if controls("memory", membership, mount) {
				g.memory = append(g.memory, folders(root, membership, mount)...)
			}
		}
	}
	return g
}

// controls reports whether the mount shows a controller's files for the membership's hierarchy.
func controls(controller string, membership procfs.Cgroup, mount *procfs.MountInfo) bool {
	if membership.HierarchyID == 0 {
		return mount.FSType == "cgroup2"
	}
	_, mounted := mount.SuperOptions[controller]
	return mount.FSType == "cgroup" && mounted && slices.Contains(membership.Controllers, controller)
}

// folders returns the folder of a group, and the folders of its parents as far as the mount shows them.
func folders(root string, membership procfs.Cgroup, mount *procfs.MountInfo) (paths []string) {
	below, visible := strings.CutPrefix(membership.Path+"/", strings.TrimSuffix(mount.Root, "/")+"/")
	below = filepath.Clean("./" + below)
	if !visible || !filepath.IsLocal(below) {
		return nil
	}
	for ; below != "."; below = filepath.Dir(below) {
		paths = append(paths, filepath.Join(root, mount.MountPoint, below))
	}
	return append(paths, filepath.Join(root, mount.MountPoint))
}

// Cores returns the number of cores that the tightest quota allows, or infinity.
func (g Groups) Cores() float64 {
	tightest := math.Inf(1)
	for _, folder := range g.cpu {
		quota := words(folder, "cpu.max", "cpu.cfs_quota_us", "cpu.cfs_period_us")
		if time, period := number(quota, 0), number(quota, 1); time > 0 && period > 0 {
			tightest = min(tightest, float64(time)/float64(period))
		}
	}
	return tightest
}

// Memory returns how many bytes this process could hold in all, given that it holds held bytes and that the other
// processes in its groups keep what they have. It is [math.MaxInt64] if no group has a limit.
func (g Groups) Memory(held int64) int64 {
	tightest := int64(math.MaxInt64)
	for _, folder := range g.memory {
		limit := number(words(folder, "memory.max", "memory.limit_in_bytes"), 0)
		if limit <= 0 {
			continue
		}
		used := number(words(folder, "memory.current", "memory.usage_in_bytes"), 0)
		others := max(0, used-cached(folder)-held)
		tightest = min(tightest, max(0, limit-others))
	}
	return tightest
}

// cached returns the bytes in a group's page cache, which the kernel drops before it kills a process.
func cached(folder string) (bytes int64) {
	stat := words(folder, "memory.stat")
	for _, key := range []string{"active_file", "inactive_file"} {
		// Version 1 counts the groups below only in its totals.
		at := slices.Index(stat, "total_"+key)
		if at < 0 {
			at = slices.Index(stat, key)
		}
		if at >= 0 {
			bytes += number(stat, at+1)
		}
	}
	return bytes
}

// words returns the words in whichever of the files exist. Each version of cgroups has its own file names.
func words(folder string, files ...string) (all []string) {
	for _, file := range files {
		text, _ := os.ReadFile(filepath.Join(folder, file))
		all = append(all, strings.Fields(string(text))...)
	}
	return all
}

// number is 0 for a word that is missing, or that says "max".
func number(words []string, at int) int64 {
	if at >= len(words) {
		return 0
	}
	n, _ := strconv.ParseInt(words[at], 10, 64)
	return n
}
