package cnc

import (
	"math"
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
)

// plant makes a tree whose leaves are the given cubes and the gaps between them. Cubes from a lookahead solver give
// back that solver's tree. Other cubes may overlap, or lack a variable that an earlier cube branched on. Such a cube
// takes the second branch there, and its part of the first branch is left to other leaves.
func (t *Tree) plant(cubes *cnf.Formula) {
	t.root.kind = uncovered
	// wanted has the cube's literals as keys. The value is false for those that are assumed, or already on the path.
	wanted := make(map[cnf.Lit]bool)
	for cube := range cubes.Clauses() {
		if _, contradictory := cnf.Normalize(slices.Concat(cube, t.config.Assumptions)); contradictory {
			continue
		}
		clear(wanted)
		for _, l := range cube {
			wanted[l] = true
		}
		for _, l := range t.config.Assumptions {
			wanted[l] = false
		}
		t.root.insert(cube, wanted)
	}
	t.root.shareOut()
}

func (n *node) insert(cube []cnf.Lit, wanted map[cnf.Lit]bool) {
	for n.children != nil {
		first, second := &n.children[0], &n.children[1]
		n = second
		if wanted[first.lit] {
			n = first
		}
		wanted[n.lit] = false
	}
	rest := n.kind
	for _, l := range cube {
		if wanted[l] {
			wanted[l] = false
			n.split(l, 0.5)
			n.children[1].kind = rest
			n = &n.children[0]
		}
	}
	n.kind = given
}

// shareOut sets the shares so that all leaves weigh the same, which is what a cut-off aims at.
func (n *node) shareOut() {
	nodes := n.subtree()
	// On the way up, share counts the leaves.
	for _, n := range slices.Backward(nodes) {
		n.share = 1
		if n.children != nil {
			a, b := &n.children[0], &n.children[1]
			n.share = a.share + b.share
			a.share, b.share = a.share/n.share, b.share/n.share
		}
	}
	n.share = 1
	for _, n := range nodes[1:] {
		n.bits = n.parent.bits - math.Log2(n.share)
	}
}

// plantShard builds a shard's forest below n. A shard must refute each of its cubes in full, and nothing else, so each
// cube is the top of its own tree. Bundles join the tops, in the order of the file, only so that there is one queue and
// one estimate. A bundle is closed when its children are, which says nothing about the formula.
func (t *Tree) plantShard(n *node, cubes [][]cnf.Lit) {
	if len(cubes) > 1 {
		half := len(cubes) / 2
		share := float64(half) / float64(len(cubes))
		n.kind, n.children = bundle, &[2]node{{parent: n, share: share}, {parent: n, share: 1 - share}}
		t.plantShard(&n.children[0], cubes[:half])
		t.plantShard(&n.children[1], cubes[half:])
		return
	}
	n.kind = given
	t.tops = append(t.tops, n)
	seen := make(map[cnf.Lit]bool)
	for _, l := range cubes[0] {
		if seen[l.Not()] {
			n.closed, n.core = true, []cnf.Lit{l, l.Not()}
		}
		if !seen[l] {
			seen[l] = true
			n.prefix = append(n.prefix, l)
		}
	}
}
