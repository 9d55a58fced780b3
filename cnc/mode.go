package cnc

import (
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/options"
)

// The modeSwitch moves the default mix to cubes and back. Nothing foretells how long search will take, but the tree can
// be estimated. So workers turn to cubes once those cost little compared with what search has already spent in vain.
type modeSwitch struct {
	tuning options.Cube
	cubing bool
	// committed says that cubes have had enough time to be worth what search has learnt.
	committed bool
	// searched are the ticks that did not go into cubes.
	searched float64
	// credit is what sampling may spend. It begins a burst once it has saved so much, since each burst interrupts its
	// worker's search.
	credit, burst float64
	sampling      bool
	// notBefore is the search that must pay for a turn to cubes that failed.
	notBefore float64
	// turnedAt is what cubes had cost at the last turn to them.
	turnedAt float64
	// Of the literals that the engine has assumed, so many were needed.
	assumed, needed int
}

const (
	// Workers turn back when the estimate is this many times what would have moved them.
	disappointment = 3
	// They keep their learnt clauses until cubes have had probation times the search.
	probation = 0.2
	// After turning back, search gets backoff times what cubes cost.
	backoff = 4
	// Sampling slows by slowdown while the estimate is hopeless times too high.
	hopeless, slowdown = 1000, 4
	// maxStretch is the gauge's stretch from which splitting is taken not to work.
	maxStretch = 3
	// An estimate needs minSamples. From the second on, a good one speeds sampling by boost.
	minSamples, boost = 5, 4
	// If the engine's cores have less than minRelevance of their cubes' literals, then most splits only make it do the
	// same work twice. That is no reason to turn back while lookahead keeps up.
	minRelevance = 0.75
	burstGrowth  = 1.5
)

func newModeSwitch(config Config) modeSwitch {
	return modeSwitch{tuning: config.Tuning, burst: config.Tuning.FirstSample * float64(config.Literals)}
}

// evidence is what the judge knows of the tree.
type evidence struct {
	spent, left, refuted float64
	keepsUp              bool
	samples              effort.Count
	stretch              float64
}

func (t *Tree) evidence() evidence {
	return evidence{float64(t.ticks), t.root.left, t.root.refuted, t.selector.keepsUp(), t.progress.Samples, t.threshold.stretch}
}

// excess is the estimate divided by what cubes may cost.
func (j *modeSwitch) excess(e evidence) float64 {
	allowed := j.tuning.Patience
	if float64(j.needed) < minRelevance*float64(j.assumed) && (!j.cubing || !e.keepsUp) {
		allowed = min(allowed, 1)
	} else if e.keepsUp {
		allowed = j.tuning.Eagerness
	}
	return (e.spent + e.left) / (allowed * j.searched)
}

func (j *modeSwitch) noteSearch(ticks effort.Ticks, e evidence) {
	j.searched += float64(ticks)
	earned := j.tuning.SampleShare * float64(ticks)
	if excess := j.excess(e); excess > hopeless {
		earned /= slowdown
	} else if excess <= 1 && e.samples > 2 && e.samples <= minSamples {
		earned *= boost
	}
	j.credit += earned
	if !j.sampling && !j.cubing && j.credit > j.burst {
		j.sampling, j.burst = true, j.burst*burstGrowth
	}
}

func (j *modeSwitch) noteCore(core, cube int) { j.needed, j.assumed = j.needed+core, j.assumed+cube }

func (j *modeSwitch) noteSample(ticks effort.Ticks) {
	j.credit -= float64(ticks)
	j.sampling = j.sampling && j.credit > 0
}

// disappointed is slow to say so. One dear cube can raise the tree's estimate a hundredfold for a while, so the work
// left must also be too much if it goes by the share left.
func (j *modeSwitch) disappointed(e evidence) bool {
	e.left = min(e.left, e.spent*(1-e.refuted)/e.refuted)
	return j.excess(e) > disappointment
}

// decide reports whether the workers have just become committed.
func (j *modeSwitch) decide(e evidence) bool {
	excess, splits := j.excess(e), e.stretch < maxStretch
	switch {
	case j.cubing && (j.disappointed(e) || !splits):
		j.cubing, j.notBefore = false, j.searched+backoff*(e.spent-j.turnedAt)
	case !j.cubing && e.refuted > 0 && excess <= 1 && splits && e.samples > minSamples && j.searched >= j.notBefore:
		j.cubing, j.turnedAt = true, e.spent
	}
	was := j.committed
	j.committed = j.cubing && (was || e.spent-j.turnedAt > probation*j.searched)
	return j.committed && !was
}
