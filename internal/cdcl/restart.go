package cdcl

import (
	"math"
	"math/bits"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/options"
)

// RestartPolicy says when the search restarts.
type RestartPolicy uint8

// The choices of RestartPolicy.
const (
	// GlueRestarts restart when the recent glue (LBD) exceeds its long-run average.
	GlueRestarts RestartPolicy = iota
	// LubyRestarts follow the sequence 1, 1, 2, 1, 1, 2, 4, ...
	LubyRestarts
	// GeometricRestarts lengthen each interval by half.
	GeometricRestarts
	// NestedRestarts run a geometric series up to a bound that grows likewise.
	NestedRestarts
	// AgilityRestarts are nested restarts, skipped while values still flip often. Biere, "Adaptive Restart Strategies
	// for Conflict Driven SAT Solvers".
	AgilityRestarts
)

const (
	fastGlueWindow  = 33
	slowGlueWindow  = 100_000
	lubyCap         = 1024
	geometricGrowth = 1.5
	nestedGrowth    = 1.1
	agilityWindow   = 10_000
	agilityLimit    = 0.2
)

// A restarter applies one policy. Each mode has its own.
type restarter struct {
	policy RestartPolicy
	unit   effort.Count
	margin float64
	// waited counts the conflicts since the last restart, which must reach gap.
	waited, gap effort.Count
	restarts    effort.Count
	// step counts the terms of the Luby sequence.
	step uint64
	// inner and outer are the geometric series, in units.
	inner, outer       float64
	fastGlue, slowGlue average
	// agility is the share of recent assignments that flipped a saved phase.
	agility average
}

func newRestarter(policy RestartPolicy, tuning options.Search) restarter {
	r := restarter{
		policy: policy, unit: tuning.RestartUnit, margin: tuning.RestartMargin,
		inner: 1, outer: 1, step: 1,
		fastGlue: newAverage(fastGlueWindow), slowGlue: newAverage(slowGlueWindow),
		agility: newAverage(agilityWindow),
	}
	switch policy {
	case GlueRestarts:
		r.unit = 1
	case LubyRestarts:
		r.unit = tuning.LubyUnit
	}
	r.gap = r.unit
	return r
}

func (r *restarter) noteConflict(glue cnf.Glue) {
	r.waited++
	r.fastGlue.add(float64(glue))
	r.slowGlue.add(float64(glue))
}

// observeUndone updates the agility from literals that are being unassigned, before they overwrite the saved phases.
func (r *restarter) observeUndone(lits []cnf.Lit, saved []value) {
	if r.policy != AgilityRestarts {
		return
	}
	for _, l := range lits {
		r.agility.add(float64((1 - saved[l.Var()]*valueOf(l)) / 2))
	}
}

// due reports whether to restart now, and if so schedules the next restart.
func (r *restarter) due() bool {
	if r.waited < r.gap || r.policy == GlueRestarts && r.fastGlue.value() < r.margin*r.slowGlue.value() {
		return false
	}
	r.restarts++
	r.waited = 0
	r.gap = r.nextGap()
	return r.policy != AgilityRestarts || r.agility.value() < agilityLimit
}

func (r *restarter) nextGap() effort.Count {
	switch r.policy {
	case GlueRestarts:
		return effort.Count(logOf(r.restarts))
	case LubyRestarts:
		r.step++
		if luby(r.step) > lubyCap {
			r.step = 1
		}
		return r.unit * effort.Count(luby(r.step))
	case GeometricRestarts:
		r.inner *= geometricGrowth
	default:
		if r.inner >= r.outer {
			r.inner, r.outer = 1, r.outer*nestedGrowth
		} else {
			r.inner *= nestedGrowth
		}
	}
	return scale(r.unit, r.inner)
}

// begin starts a mode's stretch with the shortest Luby interval.
func (r *restarter) begin() {
	r.waited = 0
	if r.policy == LubyRestarts {
		r.step, r.gap = 1, r.unit
	}
}

// luby returns term n of the Luby sequence, counted from 1.
func luby(n uint64) uint64 {
	for n&(n+1) != 0 {
		n -= 1<<(bits.Len64(n)-1) - 1
	}
	return (n + 1) / 2
}

func (e *Engine) restarting() bool {
	return e.trail.level > e.assumptions.levels() && e.mode.restarts().due()
}

// restart keeps the assumptions, and the decisions that would be taken again. Van der Tak, Ramos and Heule, "Reusing
// the Assignment Trail in CDCL Solvers".
func (e *Engine) restart() {
	t, next := &e.trail, e.bestVariable()
	level := e.assumptions.levels()
	for level < t.level && e.outranks(t.lits[t.starts[level]].Var(), next) {
		level++
		e.stats.ReusedLevels++
	}
	e.stats.Restarts++
	e.backtrack(level)
}

// An average is an exponential moving average, corrected for the bias of starting at 0. Biere and Fröhlich, "Evaluating
// CDCL Restart Schemes".
//
// Products are converted explicitly, which forbids fused multiply-add and so keeps the search the same on every
// processor.
type average struct {
	rate, biased float64
	// weight is the share of the window that samples have filled.
	weight float64
}

func newAverage(window float64) average { return average{rate: 1 / window} }

func (a *average) add(sample float64) {
	a.biased += float64(a.rate * (sample - a.biased))
	a.weight += float64(a.rate * (1 - a.weight))
}

func (a *average) value() float64 {
	if a.weight == 0 {
		return 0
	}
	return a.biased / a.weight
}

// logOf is the L(n) in the schedules of options.Search. It is 1 on a technique's first run and grows slowly.
func logOf(n effort.Count) float64 { return math.Log10(float64(n + 9)) }

func scale(interval effort.Count, factor float64) effort.Count {
	return effort.Count(math.Round(float64(interval) * factor))
}
