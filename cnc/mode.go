package cnc

import (
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/options"
)

// The modeSwitch moves the default mix from search to cubes and back. Nothing predicts how long search will take, but
// the tree's cost can be estimated. Workers switch to cubes once that is small next to what search has spent in vain.
type modeSwitch struct {
	tuning options.Cube
	cubing bool
	// committed says that cubing has lasted long enough for the workers to forget the clauses that search has learnt.
	committed bool
	// searched counts the ticks that did not go into cubes.
	searched float64
	// credit is what sampling may spend. It waits until credit exceeds burst, since each start interrupts a search.
	credit, burst float64
	sampling      bool
	// notBefore is what searched must reach before the next switch to cubes, after one that failed.
	notBefore float64
	// turnedAt is what cubes had cost at the last switch to them.
	turnedAt float64
	// assumed counts the literals of the cubes that the engine refuted, and needed those of their cores.
	assumed, needed int
}

const (
	// Workers switch back when the estimate is switchBackExcess times the limit for switching to cubes.
	switchBackExcess = 3
	// They keep their learnt clauses until cubes have had probation times the ticks of search.
	probation = 0.2
	// After switching back, search gets backoff times what the cubes cost.
	backoff = 4
	// Sampling earns slowdown times less while the estimate is over hopeless times too high.
	hopeless, slowdown = 1000, 4
	// Once the threshold's stretch reaches maxStretch, splitting is taken not to make cubes easier.
	maxStretch = 3
	// An estimate needs over minSamples. After the second sample, a promising one makes sampling earn boost times more.
	minSamples, boost = 5, 4
	// If the engine's cores have less than minRelevance of their cubes' literals, then most splits only make it do the
	// same work twice. That is no reason to switch back while lookahead keeps up.
	minRelevance = 0.75
	burstGrowth  = 1.5
)

// evidence is what the mode switch knows of the tree.
type evidence struct {
	spent, left, refuted float64
	keepsUp              bool
	samples              effort.Count
	stretch              float64
}

func (t *Tree) evidence() evidence {
	return evidence{float64(t.ticks), t.root.left, t.root.refuted, t.selector.keepsUp(), t.progress.Samples, t.threshold.stretch}
}

// excess is the estimated cost of the whole tree, divided by what cubes are allowed to cost.
func (s *modeSwitch) excess(e evidence) float64 {
	allowed := s.tuning.Patience
	if float64(s.needed) < minRelevance*float64(s.assumed) && (!s.cubing || !e.keepsUp) {
		allowed = min(allowed, 1)
	} else if e.keepsUp {
		allowed = s.tuning.Eagerness
	}
	return (e.spent + e.left) / (allowed * s.searched)
}

func (s *modeSwitch) noteSearch(ticks effort.Ticks, e evidence) {
	s.searched += float64(ticks)
	earned := s.tuning.SampleShare * float64(ticks)
	if excess := s.excess(e); excess > hopeless {
		earned /= slowdown
	} else if excess <= 1 && e.samples > 2 && e.samples <= minSamples {
		earned *= boost
	}
	s.credit += earned
	if !s.sampling && !s.cubing && s.credit > s.burst {
		s.sampling = true
		s.burst *= burstGrowth
	}
}

func (s *modeSwitch) noteCore(core, cube int) { s.needed, s.assumed = s.needed+core, s.assumed+cube }

func (s *modeSwitch) noteSample(ticks effort.Ticks) {
	s.credit -= float64(ticks)
	s.sampling = s.sampling && s.credit > 0
}

// tooCostly reports whether to give up on cubes. One costly cube can raise the tree's estimate a hundredfold for a
// while, so extrapolating from the refuted share must give too much work as well.
func (s *modeSwitch) tooCostly(e evidence) bool {
	e.left = min(e.left, e.spent*(1-e.refuted)/e.refuted)
	return s.excess(e) > switchBackExcess
}

// decide switches the mode if the evidence calls for it, and reports whether the workers have just become committed.
func (s *modeSwitch) decide(e evidence) bool {
	splittingHelps := e.stretch < maxStretch
	switch {
	case s.cubing && (s.tooCostly(e) || !splittingHelps):
		s.cubing = false
		s.notBefore = s.searched + backoff*(e.spent-s.turnedAt)
	case !s.cubing && e.refuted > 0 && s.excess(e) <= 1 && splittingHelps && e.samples > minSamples && s.searched >= s.notBefore:
		s.cubing = true
		s.turnedAt = e.spent
	}
	was := s.committed
	s.committed = s.cubing && (was || e.spent-s.turnedAt > probation*s.searched)
	return s.committed && !was
}
