package cnc

import (
	"math"
)

// The queue is the open leaves that nobody holds. Each node knows the best rank below it, so taking a leaf is a walk
// along one path.

// nearest returns a waiting leaf of the best rank, close to a worker's last one and far from those of others. Some leaf
// must be waiting.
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

// randomBelow returns a waiting leaf, drawn by the work that is expected of it.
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

// chance is that of diving into a rather than its sibling. It is half by their open shares, and half by their
// estimates, so that one that is too high is soon corrected.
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

// leastHeld returns a leaf that some hold, though as few as may be.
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

// pick returns a seat's next leaf or nil, and whether it begins a dive. Dives are work like any other. They spread it
// over the tree, so that it can be estimated.
func (t *Tree) pick(home *node, sampling bool) (leaf *node, dive bool) {
	schedule, waits := t.config.Cubing.Schedule, t.root.waiting != noRank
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
