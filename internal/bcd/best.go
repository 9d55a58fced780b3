package bcd

import "github.com/psat-solver/psat/internal/effort"

// The default method's budget. Elimination takes about five ticks per literal, and the cheap methods twelve.
const (
	ticksPerLiteral = 16
	// minTicks is about a tenth of a second.
	minTicks = 4_000_000
	// A rest of less than one clause in negligible gets only minTicks.
	negligible = 1000
)

// best is the default method. It tries the cheap ones, keeps the best, and sifts that with what is left of the budget.
// Unit decomposition needs no try of its own, since the gate-aware method begins as that.
func (z *decomposer) best() (s split, ok bool) {
	limit := z.meter.Spent() + minTicks
	s = z.greedy()
	if z.meter.Stopped() {
		return s, false
	}
	z.noteResult()
	if other := z.pure(); !z.meter.Stopped() && len(other.rest) < len(s.rest) {
		s = other
	}
	if len(s.rest) >= z.len()/negligible {
		limit += ticksPerLiteral * effort.Ticks(len(z.Pool))
	}
	return z.sift(s, limit), true
}
