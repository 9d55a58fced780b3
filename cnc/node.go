package cnc

import (
	"math"
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/lookahead"
)

// A node stands for the cube of the literals on the way to it.
type node struct {
	parent *node
	// children is nil for a leaf, and once the node is closed.
	children *[2]node
	lit      cnf.Lit
	// prefix is the cube of a top, which has no lit.
	prefix []cnf.Lit
	// discrepancies counts the second children on the way.
	discrepancies rank
	// share is the node's part of its parent's expected work. Its part of the root's is 2^-bits.
	share, bits float64

	// seen is what lookahead made of the leaf.
	seen lookahead.Node
	kind kind
	// overrun says that an attempt ran out of budget.
	overrun bool
	// saved says that the subtree is as the last snapshot had it.
	saved bool
	// A closed node has no model. If its parent is open, core says why, and has lit.
	closed bool
	core   []cnf.Lit

	// The rest sums up the subtree, as of the last refresh.
	holders int
	// waiting is the best rank of a leaf that nobody holds.
	waiting rank
	refuted float64
	// own is the part of spent that went into this very node.
	own, spent effort.Ticks
	// left estimates the ticks to come. It needs some share to be refuted.
	left float64
}

type kind uint8

const (
	// A grown leaf is examined first, and a given one attempted as it is.
	grown kind = iota
	given
	// An uncovered leaf lies in no given cube, and waits until all others are taken.
	uncovered
	// Lookahead cannot finish a stuck leaf, nor any below it.
	stuck
	// A bundle is no cube, but joins those of a shard.
	bundle
)

// A rank orders the queue. The lowest goes first.
type rank int32

const (
	lastRank rank = math.MaxInt32 - 1
	noRank   rank = math.MaxInt32
)

func (n *node) isOpenLeaf() bool { return n.children == nil && !n.closed }

func (n *node) sibling() *node {
	if first := &n.parent.children[0]; first != n {
		return first
	}
	return &n.parent.children[1]
}

// split gives a leaf its children. The first has the literal and the share.
func (n *node) split(l cnf.Lit, share float64) {
	child := func(l cnf.Lit, share float64, discrepancy rank) node {
		return node{parent: n, lit: l, share: share, bits: n.bits - math.Log2(share), discrepancies: n.discrepancies + discrepancy}
	}
	n.children = &[2]node{child(l, share, 0), child(l.Not(), 1-share, 1)}
	if n.kind == stuck {
		n.children[0].kind, n.children[1].kind = stuck, stuck
	}
}

// subtree lists the nodes from n down, each before its children. Given cubes can make it too deep for recursion.
func (n *node) subtree() []*node {
	nodes := []*node{n}
	for i := 0; i < len(nodes); i++ {
		if children := nodes[i].children; children != nil {
			nodes = append(nodes, &children[0], &children[1])
		}
	}
	return nodes
}

// shut closes a subtree, so that those who hold its leaves notice.
func (n *node) shut() {
	for _, n := range n.subtree() {
		n.closed, n.saved, n.children, n.core = true, false, nil, nil
	}
}

// cube appends the node's literals, from the root down.
func (n *node) cube(lits []cnf.Lit) []cnf.Lit {
	start := len(lits)
	for ; !n.isTop(); n = n.parent {
		lits = append(lits, n.lit)
	}
	slices.Reverse(lits[start:])
	return slices.Insert(lits, start, n.prefix...)
}

// refresh sums up a node that has changed, and those above it.
func (t *Tree) refresh(n *node) {
	for ; n != nil; n = n.parent {
		t.sumUp(n)
	}
}

func (t *Tree) refreshAll() {
	for _, n := range slices.Backward(t.root.subtree()) {
		t.sumUp(n)
	}
}

func (t *Tree) sumUp(n *node) {
	n.saved = false
	switch {
	case n.closed:
		n.holders, n.waiting, n.refuted, n.left = 0, noRank, 1, 0
	case n.children == nil:
		n.spent, n.waiting = n.own, t.rank(n)
	default:
		a, b := &n.children[0], &n.children[1]
		n.holders, n.waiting = a.holders+b.holders, min(a.waiting, b.waiting)
		n.refuted, n.spent = a.share*a.refuted+b.share*b.refuted, n.own+a.spent+b.spent
		n.left = a.expected(b) + b.expected(a)
		if n.kind == bundle && a.closed && b.closed {
			n.closed, n.refuted = true, 1
		}
	}
}

// expected returns the ticks that n has left. With nothing refuted in it, it is taken to cost what its sibling does, in
// proportion to their shares. After random dives, that is the estimator of Knuth, "Estimating the Efficiency of
// Backtrack Programs".
func (n *node) expected(sibling *node) float64 {
	if n.refuted > 0 {
		return n.left
	}
	// One that has already cost more than that is taken to be half done.
	spent := float64(n.spent)
	return max(spent, (float64(sibling.spent)+sibling.left)*n.share/sibling.share-spent)
}

func (t *Tree) rank(leaf *node) rank {
	switch {
	case leaf.holders > 0:
		return noRank
	case leaf.kind == uncovered:
		return lastRank
	case t.config.Cubing.Order == LimitedDiscrepancy:
		return leaf.discrepancies
	}
	return 0
}
