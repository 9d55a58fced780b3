package cores

import (
	"fmt"
	"slices"
	"testing"
	"testing/fstest"
)

func TestWholeCoresComeFirstAndNodesTakeTurns(t *testing.T) {
	// Two nodes have two cores each, and a core's two threads are neighbours.
	topology, all := fstest.MapFS{}, []CPU{0, 1, 2, 3, 4, 5, 6, 7}
	for _, cpu := range all {
		topology[fmt.Sprintf("cpu%d/topology/thread_siblings_list", cpu)] = &fstest.MapFile{Data: fmt.Appendf(nil, "%d-%d\n", cpu&^1, cpu|1)}
		topology[fmt.Sprintf("cpu%d/node%d", cpu, cpu/4)] = &fstest.MapFile{}
	}
	for _, c := range []struct{ got, want []CPU }{
		{spread(all, topology), []CPU{0, 4, 2, 6, 1, 5, 3, 7}},
		{spread([]CPU{1, 2, 3, 7}, topology), []CPU{1, 7, 2, 3}},
		{spread(all, fstest.MapFS{}), all},
	} {
		if !slices.Equal(c.got, c.want) {
			t.Errorf("got %v, want %v", c.got, c.want)
		}
	}
}
