package cnc

import (
	"errors"
	"math"
	"strconv"
	"strings"

	"github.com/psat-solver/psat/internal/lookahead"
)

// A Cutoff says where splitting ends.
type Cutoff struct {
	Rule CutoffRule
	// Limit is the rule's number. With 0, that of FreeVariables adapts.
	Limit int
}

// A CutoffRule is a kind of Cutoff.
type CutoffRule uint8

// The choices of CutoffRule.
const (
	// FreeVariables ends at fewer of those than the limit.
	FreeVariables CutoffRule = iota
	// Depth is the paper's method A, and Assigned its method B.
	Depth
	Assigned
	// Adaptive is the paper's threshold on the product of those two.
	Adaptive
	// CubeCount ends at a share of the expected work that makes about so many cubes.
	CubeCount
)

// CutoffHelp says what ParseCutoff reads.
const CutoffHelp = "free, free=N, depth=N, assigned=N, cubes=N or adaptive"

// ParseCutoff reads a rule's name, and its number after an equals sign.
func ParseCutoff(text string) (Cutoff, error) {
	name, number, numbered := strings.Cut(text, "=")
	rule, known := map[string]CutoffRule{"free": FreeVariables, "depth": Depth, "assigned": Assigned, "adaptive": Adaptive, "cubes": CubeCount}[name]
	limit, err := strconv.ParseUint(number, 10, 31)
	switch {
	case known && numbered && rule != Adaptive && err == nil && limit > 0:
	case known && !numbered && (rule == FreeVariables || rule == Adaptive):
	default:
		return Cutoff{}, errors.New("expected " + CutoffHelp + ", with N above 0")
	}
	return Cutoff{rule, int(limit)}, nil
}

// A cutoff sees each node of a split in turn, and says whether an open one becomes a cube. With no conquering to learn
// from, the adaptive ones go by refuted nodes: a cube should end a little above those.
type cutoff func(n lookahead.Node, at place) bool

// A place is a node's depth, and its share of the root's expected work.
type place struct {
	depth int
	share float64
}

func newCutoff(c Cutoff, vars int) cutoff {
	switch {
	case c.Rule == Depth:
		return func(_ lookahead.Node, at place) bool { return at.depth >= c.Limit }
	case c.Rule == CubeCount:
		// The mean cube has about two thirds of the largest one's share.
		return func(_ lookahead.Node, at place) bool { return at.share*float64(c.Limit) < 1.5 }
	case c.Rule == Assigned:
		return func(n lookahead.Node, _ place) bool { return n.Assigned >= c.Limit }
	case c.Rule == Adaptive:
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

// adaptiveFree is like the rule of Heule's march_cu. A refuted node raises the threshold to its own count, and each
// cube lowers it, a shallow one the most.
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
