package cnc

import (
	"math"

	"github.com/psat-solver/psat/internal/cdcl"
	"github.com/psat-solver/psat/internal/job"
)

// The gauge is the cut-off of a growing tree. It is a threshold on free variables,
// which follows what cubes really cost so that their mean is the target. It starts at
// 0, so the first dive goes on until lookahead refutes a node.
type gauge struct {
	tuning    job.CubeTuning
	threshold float64
	// mostFree is about the root's count.
	mostFree int
	// nodeTicks is the mean cost of examining, over so many nodes.
	nodeTicks, nodes float64
	cubes            float64
	// stretch raises the target while splitting fails to make cubes easier.
	stretch float64
}

const (
	// leastRate is the least that one cube moves the threshold, in doublings of cost.
	leastRate = 0.03
	// mostExcess bounds the say of a cube that cost many times the target.
	mostExcess = 4
	// An overrun of the engine stretches the target, and a success relaxes it.
	stretching, relaxing = 1.3, 0.9
)

func newGauge(tuning job.CubeTuning) gauge { return gauge{tuning: tuning, stretch: 1} }

func (g *gauge) noteExamined(n *node, ticks cdcl.Ticks) {
	g.nodes++
	g.nodeTicks += (float64(ticks) - g.nodeTicks) / g.nodes
	g.mostFree = max(g.mostFree, n.seen.Free)
}

func (g *gauge) cuts(n *node) bool {
	return float64(n.seen.Free) <= g.threshold || n.bits > g.tuning.DeepestBits
}

// least is the cost below which a cube is not worth splitting.
func (g *gauge) least() float64 {
	return max(float64(g.tuning.CubeTicks), g.tuning.CubeNodes*g.nodeTicks)
}

func (g *gauge) target() float64 { return g.stretch * g.least() }

func (g *gauge) budget() float64 { return g.tuning.Overrun * g.target() }

// noteCost sees an examined leaf that was refuted, or given up, after so many ticks.
func (g *gauge) noteCost(n *node, ticks cdcl.Ticks) {
	if g.cubes++; g.cubes == 1 {
		g.threshold = float64(n.seen.Free)
	}
	perDoubling := float64(g.mostFree-n.seen.Free+1) / (n.bits + 1)
	excess := min(float64(ticks)/g.target()-1, mostExcess)
	g.threshold -= max(leastRate, 1/math.Sqrt(g.cubes+3)) * perDoubling * excess
	g.threshold = min(g.threshold, float64(g.mostFree))
}

func (g *gauge) noteEngine(overran bool) {
	if overran {
		g.stretch *= stretching
	} else {
		g.stretch = max(1, g.stretch*relaxing)
	}
}
