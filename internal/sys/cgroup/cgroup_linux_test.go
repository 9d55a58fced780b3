package cgroup

import (
	"math"
	"os"
	"path/filepath"
	"testing"
	"testing/fstest"
)

const mounts = `30 1 0:26 / /cg rw - cgroup2 cgroup2 rw
31 1 0:27 /docker/a /cg/cpu rw shared:9 - cgroup cgroup rw,cpu,cpuacct
32 1 0:28 / /cg/memory rw shared:10 - cgroup cgroup rw,memory
`

// groupsOf lays out a machine whose process has these memberships.
func groupsOf(t *testing.T, memberships string, files map[string]string) Groups {
	t.Helper()
	machine := fstest.MapFS{"proc/7/cgroup": {Data: []byte(memberships)}, "proc/7/mountinfo": {Data: []byte(mounts)}}
	for path, text := range files {
		machine[path] = &fstest.MapFile{Data: []byte(text + "\n")}
	}
	root := t.TempDir()
	if err := os.CopyFS(root, machine); err != nil {
		t.Fatal(err)
	}
	if err := os.Symlink("7", filepath.Join(root, "proc", "self")); err != nil {
		t.Fatal(err)
	}
	return under(root)
}

func TestTheTightestQuotaCounts(t *testing.T) {
	for name, c := range map[string]struct {
		memberships string
		files       map[string]string
		want        float64
	}{
		"none":             {"0::/a\n", map[string]string{"cg/a/cpu.max": "max 100000"}, math.Inf(1)},
		"one core":         {"0::/\n", map[string]string{"cg/cpu.max": "100000 100000"}, 1},
		"a parent's":       {"0::/a/b:c\n", map[string]string{"cg/a/b:c/cpu.max": "800000 100000", "cg/a/cpu.max": "150000 50000"}, 3},
		"outside the view": {"0::/../a\n", map[string]string{"cg/cpu.max": "100000 100000"}, math.Inf(1)},
		"version 1 in a container": {
			"3:cpuset:/x\n2:cpu,cpuacct:/docker/a\n0::/\n",
			map[string]string{"cg/cpu/cpu.cfs_quota_us": "50000", "cg/cpu/cpu.cfs_period_us": "100000"}, 0.5,
		},
		"version 1 without one": {
			"2:cpu,cpuacct:/docker/a\n", map[string]string{"cg/cpu/cpu.cfs_quota_us": "-1", "cg/cpu/cpu.cfs_period_us": "100000"}, math.Inf(1),
		},
	} {
		if got := groupsOf(t, c.memberships, c.files).Cores(); got != c.want {
			t.Errorf("%s: %v cores, want %v", name, got, c.want)
		}
	}
}

func TestWhatOthersUseIsNotAvailable(t *testing.T) {
	const held = 100
	for name, c := range map[string]struct {
		memberships string
		files       map[string]string
		want        int64
	}{
		"none":  {"0::/a\n", map[string]string{"cg/a/memory.max": "max", "cg/a/memory.current": "500"}, math.MaxInt64},
		"alone": {"0::/a\n", map[string]string{"cg/a/memory.max": "1000", "cg/a/memory.current": "90"}, 1000},
		"others and a cache": {"0::/a\n", map[string]string{
			"cg/a/memory.max": "1000", "cg/a/memory.current": "900", "cg/a/memory.stat": "anon 600\ninactive_file 250\nactive_file 50",
		}, 500},
		"a full parent": {"0::/a/b\n", map[string]string{
			"cg/a/b/memory.max": "1000", "cg/a/b/memory.current": "100", "cg/a/memory.max": "4000", "cg/a/memory.current": "3800",
		}, 300},
		"version 1": {"4:memory:/job/step\n0::/\n", map[string]string{
			"cg/memory/job/step/memory.limit_in_bytes": "9223372036854771712",
			"cg/memory/job/memory.limit_in_bytes":      "1000",
			"cg/memory/job/memory.usage_in_bytes":      "900",
			"cg/memory/job/memory.stat":                "inactive_file 0\ntotal_inactive_file 200",
		}, 400},
	} {
		if got := groupsOf(t, c.memberships, c.files).Memory(held); got != c.want {
			t.Errorf("%s: %v bytes, want %v", name, got, c.want)
		}
	}
}
