package cnc

import (
	"math"

	"github.com/psat-solver/psat/internal/job"
	"github.com/psat-solver/psat/internal/lookahead"
)

// A cutoff sees each node of a split in turn, and says whether an open one becomes a
// cube. With no conquering to learn from, the adaptive ones go by refuted nodes: a
// cube should end a little above those.
type cutoff func(n lookahead.Node, at place) bool

// A place is a node's depth, and its share of the root's expected work.
type place struct {
	depth int
	share float64
}

func newCutoff(c job.Cutoff, vars int) cutoff {
	switch {
	case c.Rule == job.Depth:
		return func(_ lookahead.Node, at place) bool { return at.depth >= c.Limit }
	case c.Rule == job.CubeCount:
		// The mean cube has about two thirds of the largest one's share.
		return func(_ lookahead.Node, at place) bool { return at.share*float64(c.Limit) < 1.5 }
	case c.Rule == job.Assigned:
		return func(n lookahead.Node, _ place) bool { return n.Assigned >= c.Limit }
	case c.Rule == job.Adaptive:
		return adaptiveProduct(vars)
	case c.Limit > 0:
		return func(n lookahead.Node, _ place) bool { return n.Free < c.Limit }
	}
	return adaptiveFree()
}

// adaptiveProduct is the paper's figure 3.
func adaptiveProduct(vars int) cutoff {
	const rise, fall, deep = 1.05, 0.7, 20
	theta := 1000.0
	return func(n lookahead.Node, at place) bool {
		theta *= rise
		if n.Verdict == lookahead.Refuted || at.depth > deep {
			theta *= fall
		}
		return float64(at.depth)*float64(n.Assigned) > theta*float64(vars)
	}
}

// adaptiveFree is like the rule of Heule's march_cu. A refuted node raises the threshold
// to its own count, and each cube lowers it, a shallow one the most.
func adaptiveFree() cutoff {
	const step, damping = 0.02, 0.3
	threshold := 0.0
	return func(n lookahead.Node, at place) bool {
		switch free := float64(n.Free); {
		case n.Verdict == lookahead.Refuted:
			threshold = max(threshold, free)
		case free < threshold:
			threshold *= 1 - math.Pow(step, math.Pow(float64(at.depth), damping))
			return true
		}
		return false
	}
}
