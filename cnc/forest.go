package cnc

import (
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
)

// A shard must refute each of its cubes in full, and nothing else. So each is the top of a tree of its own. Bundles
// join those, in the order of the file, only so that there is one queue and one estimate. A bundle is closed when its
// children are, and that says nothing about the formula.

// bundleUp makes n the root of a tree for each of the cubes.
func (t *Tree) bundleUp(n *node, cubes [][]cnf.Lit) {
	if len(cubes) > 1 {
		half := len(cubes) / 2
		share := float64(half) / float64(len(cubes))
		n.kind, n.children = bundle, &[2]node{{parent: n, share: share}, {parent: n, share: 1 - share}}
		t.bundleUp(&n.children[0], cubes[:half])
		t.bundleUp(&n.children[1], cubes[half:])
		return
	}
	n.kind, t.tops = given, append(t.tops, n)
	seen := make(map[cnf.Lit]bool)
	for _, l := range cubes[0] {
		if seen[l.Not()] {
			n.closed, n.core = true, []cnf.Lit{l, l.Not()}
		}
		if !seen[l] {
			seen[l], n.prefix = true, append(n.prefix, l)
		}
	}
}

// isTop reports whether a node has no branch above it.
func (n *node) isTop() bool { return n.parent == nil || n.parent.kind == bundle }

// closedTop lets a top's core close others too.
func (t *Tree) closedTop(n *node) {
	if len(n.core) < len(n.prefix) {
		t.adopt(slices.DeleteFunc(slices.Clone(n.prefix), func(l cnf.Lit) bool { return !slices.Contains(n.core, l) }))
	}
}

// adopt takes a core that the proof has, for all cubes that contain it.
func (t *Tree) adopt(core []cnf.Lit) {
	if len(core) == 0 {
		t.root.shut()
		t.refresh(t.root)
		return
	}
	// The deepest literals differ most from cube to cube, which keeps the lists short.
	t.cores.file(core[len(core)-1], core, t.root)
}
