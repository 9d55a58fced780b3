package cdcl

import (
	"math"

	"github.com/psat-solver/psat/internal/effort"
)

// An average is an exponential moving average, corrected for starting at 0. Biere and Fröhlich, "Evaluating CDCL
// Restart Schemes".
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

// logOf is 1 on a technique's first run and grows slowly: the L(n) of Tuning.
func logOf(n effort.Count) float64 { return math.Log10(float64(n + 9)) }

func scale(interval effort.Count, factor float64) effort.Count {
	return effort.Count(math.Round(float64(interval) * factor))
}
