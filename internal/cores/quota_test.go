package cores

import (
	"math"
	"testing"
	"testing/fstest"
)

func TestTheTightestQuotaCounts(t *testing.T) {
	const unified, legacy = "30 1 0:26 / /cg rw - cgroup2 cgroup2 rw\n", "31 1 0:27 /docker/a /cg/cpu rw shared:9 - cgroup cgroup rw,cpu,cpuacct\n"
	for name, c := range map[string]struct {
		groups, mounts string
		files          map[string]string
		want           float64
	}{
		"none":             {"0::/a\n", unified, map[string]string{"cg/a/cpu.max": "max 100000\n"}, math.Inf(1)},
		"one core":         {"0::/\n", unified, map[string]string{"cg/cpu.max": "100000 100000\n"}, 1},
		"a parent's":       {"0::/a/b:c\n", unified, map[string]string{"cg/a/b:c/cpu.max": "800000 100000\n", "cg/a/cpu.max": "150000 50000\n"}, 3},
		"outside the view": {"0::/../a\n", unified, map[string]string{"cg/cpu.max": "100000 100000\n"}, math.Inf(1)},
		"version 1 in a container": {
			"3:cpuset:/x\n2:cpu,cpuacct:/docker/a\n0::/\n", unified + legacy,
			map[string]string{"cg/cpu/cpu.cfs_quota_us": "50000\n", "cg/cpu/cpu.cfs_period_us": "100000\n"}, 0.5,
		},
		"version 1 without one": {
			"2:cpu,cpuacct:/docker/a\n", legacy, map[string]string{"cg/cpu/cpu.cfs_quota_us": "-1\n", "cg/cpu/cpu.cfs_period_us": "100000\n"}, math.Inf(1),
		},
	} {
		root := fstest.MapFS{"proc/self/cgroup": {Data: []byte(c.groups)}, "proc/self/mountinfo": {Data: []byte(c.mounts)}}
		for path, text := range c.files {
			root[path] = &fstest.MapFile{Data: []byte(text)}
		}
		if got := quota(root); got != c.want {
			t.Errorf("%s: %v cores, want %v", name, got, c.want)
		}
	}
}
