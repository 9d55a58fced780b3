package cores

import (
	"io/fs"
	"math"
	"os"
	"path"
	"runtime"
	"slices"
	"strconv"
	"strings"
)

// Usable is how many threads can run at once, by the affinity mask and the cgroups' quotas. Go's
// runtime alone will not do: it reads only the innermost cgroup, and never goes below two.
func Usable() int {
	if runtime.GOOS != "linux" {
		return runtime.GOMAXPROCS(0)
	}
	return int(min(float64(runtime.GOMAXPROCS(0)), math.Ceil(quota(os.DirFS("/")))))
}

// quota returns the cores that the process's tightest cgroup allows, or infinity.
func quota(root fs.FS) float64 {
	least := math.Inf(1)
	mounts := read(root, "proc/self/mountinfo")
	for line := range strings.Lines(read(root, "proc/self/cgroup")) {
		// A line has a number, the controllers and the path. Version 2 names no controller.
		parts := strings.SplitN(strings.TrimSuffix(line, "\n"), ":", 3)
		if len(parts) < 3 || parts[1] != "" && !hasCPU(parts[1]) {
			continue
		}
		for _, folder := range foldersOf(parts[2], parts[1] == "", mounts) {
			text := read(root, folder+"/cpu.max") + read(root, folder+"/cpu.cfs_quota_us") + read(root, folder+"/cpu.cfs_period_us")
			if words := strings.Fields(text); len(words) == 2 {
				time, _ := strconv.ParseFloat(words[0], 64)
				period, _ := strconv.ParseFloat(words[1], 64)
				if time > 0 && period > 0 {
					least = min(least, time/period)
				}
			}
		}
	}
	return least
}

func hasCPU(controllers string) bool { return slices.Contains(strings.Split(controllers, ","), "cpu") }

// foldersOf returns that of a cgroup, and those of its ancestors as far as they are mounted.
func foldersOf(group string, unified bool, mounts string) (folders []string) {
	for line := range strings.Lines(mounts) {
		before, after, _ := strings.Cut(line, " - ")
		mount, system := strings.Fields(before), strings.Fields(after)
		if len(mount) < 5 || len(system) < 3 || unified != (system[0] == "cgroup2") || !unified && (system[0] != "cgroup" || !hasCPU(system[2])) {
			continue
		}
		// The mount shows the cgroups below its own root, as in a container.
		below, visible := strings.CutPrefix(strings.TrimSuffix(group, "/")+"/", strings.TrimSuffix(mount[3], "/")+"/")
		for below = path.Clean(below); visible && fs.ValidPath(below); below = path.Dir(below) {
			folders, visible = append(folders, path.Join(mount[4], below)[1:]), below != "."
		}
	}
	return folders
}
