package cnc

import (
	"math"
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/lookahead"
)

// A node stands for the cube of the literals on the path to it.
type node struct {
	parent *node
	// children is nil for a leaf, and once the node is closed.
	children *[2]node
	lit      cnf.Lit
	// prefix is the cube of a top node, which has no lit.
	prefix []cnf.Lit
	// discrepancies counts the second children on the path.
	discrepancies rank
	// share is the node's part of its parent's expected work. Its part of the root's is 2^-bits.
	share, bits float64

	// examined is what lookahead found at the leaf.
	examined lookahead.Node
	kind     kind
	// overrun says that an attempt ran out of budget.
	overrun bool
	// saved says that the subtree has not changed since the last checkpoint.
	saved bool
	// A closed node has no model. If its parent is open, core is a refuted part of its cube that contains lit.
	closed bool
	core   []cnf.Lit

	// The fields below sum up the subtree, as of the last refresh. holders counts the members that work in it.
	holders int
	// waiting is the best rank of a leaf that nobody holds.
	waiting rank
	refuted float64
	// own is the part of spent that went into this node itself.
	own, spent effort.Ticks
	// left estimates the ticks that remain. It is valid only if refuted is above 0.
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
	// A bundle is not a cube. It only joins the trees of a shard.
	bundle
)

// A rank orders the queue. The lowest goes first.
type rank int32

const (
	lastRank rank = math.MaxInt32 - 1
	noRank   rank = math.MaxInt32
)

func (n *node) isOpenLeaf() bool { return n.children == nil && !n.closed }

// isTop reports whether a node has no branch above it.
func (n *node) isTop() bool { return n.parent == nil || n.parent.kind == bundle }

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

// shut closes every node of a subtree, so that the members that hold its leaves notice.
func (n *node) shut() {
	for _, n := range n.subtree() {
		n.closed, n.saved = true, false
		n.children, n.core = nil, nil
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

// refresh recomputes the sums of a node that has changed, and of its ancestors.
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
		n.holders, n.waiting = 0, noRank
		n.refuted, n.left = 1, 0
	case n.children == nil:
		n.spent = n.own
		n.waiting = t.rank(n)
	default:
		a, b := &n.children[0], &n.children[1]
		n.holders = a.holders + b.holders
		n.waiting = min(a.waiting, b.waiting)
		n.refuted = a.share*a.refuted + b.share*b.refuted
		n.spent = n.own + a.spent + b.spent
		n.left = a.expected(b) + b.expected(a)
		if n.kind == bundle && a.closed && b.closed {
			n.closed, n.refuted = true, 1
		}
	}
}

// expected estimates the ticks that n has left. If nothing in n is refuted, it is taken to cost what its sibling does,
// in proportion to their shares. After random dives, that is the estimator of Knuth, "Estimating the Efficiency of
// Backtrack Programs".
func (n *node) expected(sibling *node) float64 {
	if n.refuted > 0 {
		return n.left
	}
	// A node that has already cost more than half of that is taken to be half done.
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

// The queue consists of the open leaves that no member holds. Each node knows the best rank below it, so taking a leaf
// is a walk along one path.

// nearest returns a waiting leaf of the best rank, close to a worker's last leaf and far from those of other workers.
// Some leaf must be waiting.
func (t *Tree) nearest(home *node) *node {
	n, best := home, t.root.waiting
	for n.closed || n.waiting != best {
		n = n.parent
	}
	for n.children != nil {
		a, b := &n.children[0], &n.children[1]
		n = a
		if a.waiting != best || b.waiting == best && b.holders < a.holders {
			n = b
		}
	}
	return n
}

// randomBelow returns a random waiting leaf below n, weighted by expected work.
func (t *Tree) randomBelow(n *node) *node {
	for n.children != nil {
		a, b := &n.children[0], &n.children[1]
		switch {
		case max(a.waiting, b.waiting) < lastRank:
			n = a
			if t.random.Float64() > chance(a, b) {
				n = b
			}
		case a.waiting <= b.waiting:
			n = a
		default:
			n = b
		}
	}
	return n
}

// chance returns the probability of diving into a rather than its sibling b. Half of it goes by their open shares, and
// half by their estimates, so that an estimate that is too high is soon corrected.
func chance(a, b *node) float64 {
	part := func(inA, inB float64) float64 {
		return (inA + math.SmallestNonzeroFloat32) / (inA + inB + 2*math.SmallestNonzeroFloat32)
	}
	byShare := part(a.share*(1-a.refuted), b.share*(1-b.refuted))
	if a.refuted == 0 || b.refuted == 0 {
		return byShare
	}
	return (byShare + part(a.left, b.left)) / 2
}

// leastHeld returns a leaf that is held, but by as few members as possible.
func (t *Tree) leastHeld() *node {
	n := t.root
	for n.children != nil {
		a, b := &n.children[0], &n.children[1]
		n = a
		if a.holders == 0 || b.holders > 0 && b.holders < a.holders {
			n = b
		}
	}
	return n
}

// pick returns a member's next leaf or nil, and whether that begins a dive: a random descent to a cube. Dives refute
// cubes like any other work, but spread that work over the tree, so that its size can be estimated.
func (t *Tree) pick(home *node, sampling bool) (leaf *node, dive bool) {
	schedule := t.config.Cubing.Schedule
	waits := t.root.waiting != noRank
	switch {
	case t.root.holders > 0 && (schedule == Multiconv || schedule == MultijobPlus && !waits):
		return t.leastHeld(), false
	case !waits:
		return nil, false
	}
	t.taken++
	if sampling || t.config.Cubing.SampleOnly || float64(t.progress.Samples) < t.config.Tuning.Dives*(math.Sqrt(float64(t.taken))-1) {
		t.progress.Samples++
		return t.randomBelow(t.root), true
	}
	return t.nearest(home), false
}
