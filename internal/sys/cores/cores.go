// Package cores counts the processors that may be used, and binds workers to them. The system places a page on the
// memory node of the thread that first writes it, and each worker makes its own arrays. So a worker that stays on one
// processor keeps its clauses in the memory next to it.
package cores

import (
	"cmp"
	"fmt"
	"io/fs"
	"slices"
)

// A CPU is a logical processor, by the system's number.
type CPU int

// spread orders processors so that any first few share as little as they can: whole cores come before their other
// threads, and the memory nodes take turns. What the topology, a folder like Linux's /sys/devices/system/cpu, does not
// say is taken to be all alike.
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
		if siblings := read(topology, fmt.Sprintf("cpu%d/topology/thread_siblings_list", cpu)); siblings != "" {
			at.thread = threads[siblings]
			threads[siblings]++
		}
		if nodes, _ := fs.Glob(topology, fmt.Sprintf("cpu%d/node[0-9]*", cpu)); len(nodes) > 0 {
			at.node = nodes[0][len(fmt.Sprintf("cpu%d/", cpu)):]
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

// read takes a file that cannot be read for an empty one.
func read(root fs.FS, path string) string {
	text, _ := fs.ReadFile(root, path)
	return string(text)
}
