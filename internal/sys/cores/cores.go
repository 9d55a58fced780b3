// Package cores counts the processors that may be used, and pins workers to them. The system places a page on the NUMA
// node of the thread that first writes it, and each worker allocates its own arrays. So a pinned worker keeps its
// clauses in local memory.
package cores

import (
	"cmp"
	"fmt"
	"io/fs"
	"math"
	"os"
	"path"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/psat-solver/psat/internal/sys/cgroup"
)

// A CPU is a logical processor, by the system's number.
type CPU int

// spread orders processors so that any prefix shares as little as it can: separate cores come before their sibling
// threads, and the NUMA nodes take turns. topology is a folder like Linux's /sys/devices/system/cpu. Processors that it
// does not describe count as separate cores on one node.
func spread(cpus []CPU, topology fs.FS) []CPU {
	type place struct {
		node   string
		thread int
	}
	type ranked struct {
		cpu          CPU
		thread, turn int
	}
	var order []ranked
	threads, turns := map[string]int{}, map[place]int{}
	for _, cpu := range cpus {
		var at place
		if siblings, _ := fs.ReadFile(topology, fmt.Sprintf("cpu%d/topology/thread_siblings_list", cpu)); len(siblings) > 0 {
			at.thread = threads[string(siblings)]
			threads[string(siblings)]++
		}
		if nodes, _ := fs.Glob(topology, fmt.Sprintf("cpu%d/node[0-9]*", cpu)); len(nodes) > 0 {
			at.node = path.Base(nodes[0])
		}
		order = append(order, ranked{cpu, at.thread, turns[at]})
		turns[at]++
	}
	slices.SortStableFunc(order, func(a, b ranked) int { return cmp.Or(a.thread-b.thread, a.turn-b.turn) })
	sorted := make([]CPU, len(order))
	for i, r := range order {
		sorted[i] = r.cpu
	}
	return sorted
}

// quota is read once, since that takes longer than making a solver.
var quota = sync.OnceValue(func() float64 { return cgroup.Own().Cores() })

// Usable is how many threads can run at once, for the command and the libraries alike. It heeds GOMAXPROCS, the
// affinity mask, the cgroups' quotas, and SLURM_CPUS_PER_TASK, since Slurm may enforce its grant by none of the others.
// Go's runtime alone is not enough: it reads only the innermost cgroup, and never goes below two.
func Usable() int {
	usable := int(min(float64(runtime.GOMAXPROCS(0)), math.Ceil(quota())))
	granted, err := strconv.Atoi(strings.TrimSpace(os.Getenv("SLURM_CPUS_PER_TASK")))
	if err != nil || granted < 1 {
		return usable
	}
	return min(usable, granted)
}
