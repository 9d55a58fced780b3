package cnc

import (
	"errors"
	"math"
	"strconv"
	"strings"

	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/lookahead"
	"github.com/psat-solver/psat/internal/options"
)

// A Cutoff says where splitting ends.
type Cutoff struct {
	Rule CutoffRule
	// Limit is the rule's parameter. With FreeVariables, 0 makes the limit adaptive.
	Limit int
}

// A CutoffRule is a kind of Cutoff.
type CutoffRule uint8

// The choices of CutoffRule.
const (
	// FreeVariables ends when fewer variables than the limit are free.
	FreeVariables CutoffRule = iota
	// Depth is the paper's method A, and Assigned its method B.
	Depth
	Assigned
	// Adaptive is the paper's threshold on the product of depth and assigned variables.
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

// A cutoff sees each node of Split in turn, and says whether an open node becomes a cube. With no conquering to learn
// from, the adaptive rules go by refuted nodes: a cube should end a little above those.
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

// adaptiveFree is like the rule of Heule's march_cu. A refuted node raises the threshold to its number of free
// variables, and each cube lowers the threshold, a shallow cube the most.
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

// The threshold is the cut-off of a Tree: a node with at most freeVars free variables is not split. It follows what
// cubes really cost, so that their mean cost is the target. It starts at 0, so the first dive goes on until lookahead
// refutes a node.
type threshold struct {
	tuning   options.Cube
	freeVars float64
	// maxFree is about the root's number of free variables.
	maxFree int
	// nodeTicks is the mean cost of examining a node. nodes and cubes count the costs that were measured.
	nodeTicks, nodes float64
	cubes            float64
	// stretch raises the target while splitting fails to make cubes easier.
	stretch float64
}

const (
	// minRate is the least that one cube moves the threshold, in doublings of cost.
	minRate = 0.03
	// maxExcess bounds the influence of a cube that cost many times the target.
	maxExcess = 4
	// An overrun of the engine stretches the target, and a success relaxes it.
	stretching, relaxing = 1.3, 0.9
)

func (t *threshold) noteExamined(n *node, ticks effort.Ticks) {
	t.nodes++
	t.nodeTicks += (float64(ticks) - t.nodeTicks) / t.nodes
	t.maxFree = max(t.maxFree, n.examined.Free)
}

func (t *threshold) cuts(n *node) bool {
	return float64(n.examined.Free) <= t.freeVars || n.bits > t.tuning.DeepestBits
}

// minCost is the cost below which a cube is not worth splitting.
func (t *threshold) minCost() float64 {
	return max(float64(t.tuning.Ticks), t.tuning.Nodes*t.nodeTicks)
}

func (t *threshold) target() float64 { return t.stretch * t.minCost() }

func (t *threshold) budget() float64 { return t.tuning.Overrun * t.target() }

// noteCost moves the threshold by the cost of an examined leaf that was refuted or given up.
func (t *threshold) noteCost(n *node, ticks effort.Ticks) {
	t.cubes++
	if t.cubes == 1 {
		t.freeVars = float64(n.examined.Free)
	}
	perDoubling := float64(t.maxFree-n.examined.Free+1) / (n.bits + 1)
	excess := min(float64(ticks)/t.target()-1, maxExcess)
	t.freeVars -= max(minRate, 1/math.Sqrt(t.cubes+3)) * perDoubling * excess
	t.freeVars = min(t.freeVars, float64(t.maxFree))
}

func (t *threshold) noteEngine(overran bool) {
	if overran {
		t.stretch *= stretching
	} else {
		t.stretch = max(1, t.stretch*relaxing)
	}
}
