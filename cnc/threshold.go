package cnc

import (
	"math"

	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/options"
)

// The threshold is the cut-off of a growing tree. It is a threshold on free variables, which follows what cubes really
// cost so that their mean is the target. It starts at 0, so the first dive goes on until lookahead refutes a node.
type threshold struct {
	tuning   options.Cube
	freeVars float64
	// maxFree is about the root's count.
	maxFree int
	// nodeTicks is the mean cost of examining, over so many nodes.
	nodeTicks, nodes float64
	cubes            float64
	// stretch raises the target while splitting fails to make cubes easier.
	stretch float64
}

const (
	// minRate is the least that one cube moves the threshold, in doublings of cost.
	minRate = 0.03
	// maxExcess bounds the say of a cube that cost many times the target.
	maxExcess = 4
	// An overrun of the engine stretches the target, and a success relaxes it.
	stretching, relaxing = 1.3, 0.9
)

func newThreshold(tuning options.Cube) threshold { return threshold{tuning: tuning, stretch: 1} }

func (g *threshold) noteExamined(n *node, ticks effort.Ticks) {
	g.nodes++
	g.nodeTicks += (float64(ticks) - g.nodeTicks) / g.nodes
	g.maxFree = max(g.maxFree, n.seen.Free)
}

func (g *threshold) cuts(n *node) bool {
	return float64(n.seen.Free) <= g.freeVars || n.bits > g.tuning.DeepestBits
}

// least is the cost below which a cube is not worth splitting.
func (g *threshold) least() float64 {
	return max(float64(g.tuning.Ticks), g.tuning.Nodes*g.nodeTicks)
}

func (g *threshold) target() float64 { return g.stretch * g.least() }

func (g *threshold) budget() float64 { return g.tuning.Overrun * g.target() }

// noteCost sees an examined leaf that was refuted, or given up, after so many ticks.
func (g *threshold) noteCost(n *node, ticks effort.Ticks) {
	g.cubes++
	if g.cubes == 1 {
		g.freeVars = float64(n.seen.Free)
	}
	perDoubling := float64(g.maxFree-n.seen.Free+1) / (n.bits + 1)
	excess := min(float64(ticks)/g.target()-1, maxExcess)
	g.freeVars -= max(minRate, 1/math.Sqrt(g.cubes+3)) * perDoubling * excess
	g.freeVars = min(g.freeVars, float64(g.maxFree))
}

func (g *threshold) noteEngine(overran bool) {
	if overran {
		g.stretch *= stretching
	} else {
		g.stretch = max(1, g.stretch*relaxing)
	}
}
