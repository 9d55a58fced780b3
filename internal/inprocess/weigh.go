package inprocess

import "github.com/psat-solver/psat/internal/effort"

// Some techniques' ticks take longer than those of search. A worker's clock must allow for
// that, or the others would wait for it.
type scales struct {
	// extra was added for the ticks before mark, and rate is added for each since.
	extra, mark effort.Ticks
	rate        float64
}

// The rates were measured, beside search on the same formulas.
const transferRate = 1.4

func (t Technique) rate() float64 {
	return [techniques]float64{BVA: 0.7, Sweep: 0.6, Subsume: 0.4, Eliminate: 0.1}[t]
}

// Slowness is what a clock should add to Ticks.
func (s *Simplifier) Slowness() effort.Ticks {
	return s.scales.extra + effort.Ticks(s.scales.rate*float64(s.meter.Spent()-s.scales.mark))
}

func (s *Simplifier) weighAt(rate float64) { s.scales = scales{s.Slowness(), s.meter.Spent(), rate} }
