package cnc

import (
	"math"
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
)

// plant makes a tree whose leaves are the given cubes, and the gaps between them. Cubes from a lookahead solver give
// back its tree. Others overlap, or do not mention a variable that an earlier one branched on. Those take the second
// branch there. What they would have covered of the first is then left to other leaves.
func (t *Tree) plant(cubes *cnf.Formula) {
	t.root.kind = uncovered
	// wanted has the cube's literals, and is false for those that the path has too.
	wanted := make(map[cnf.Lit]bool)
	for cube := range cubes.Clauses() {
		clear(wanted)
		for _, l := range cube {
			wanted[l] = true
		}
		for _, l := range t.config.Assumptions {
			wanted[l] = false
		}
		if !contradictory(wanted) {
			t.root.insert(cube, wanted)
		}
	}
	t.root.shareOut()
}

func contradictory(lits map[cnf.Lit]bool) bool {
	for l := range lits {
		if _, both := lits[l.Not()]; both {
			return true
		}
	}
	return false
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

// shareOut takes all leaves to be alike, as a cut-off means them to be.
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
