// Package figures computes means of timings, and formats times and percentages.
package figures

import (
	"fmt"
	"math"
)

// Mean is the arithmetic mean of one or more values.
func Mean(values []float64) float64 {
	sum := 0.0
	for _, value := range values {
		sum += value
	}
	return sum / float64(len(values))
}

// Geometric is the geometric mean of one or more values above 0.
func Geometric(values []float64) float64 { return shifted(values, 0) }

// SGM is the shifted geometric mean of seconds. The shift of one second gives the shortest times less weight.
func SGM(seconds []float64) float64 { return shifted(seconds, 1) }

func shifted(values []float64, shift float64) float64 {
	return math.Exp(Mean(Of(values, func(value float64) float64 { return math.Log(value + shift) }))) - shift
}

// Of returns one figure for each item.
func Of[T any](items []T, figure func(T) float64) []float64 {
	values := make([]float64, len(items))
	for i, item := range items {
		values[i] = figure(item)
	}
	return values
}

// Roughly formats a time, with no more digits than an estimate deserves.
func Roughly(seconds float64) string {
	units := [...]struct {
		name   string
		toNext float64
	}{{"seconds", 60}, {"minutes", 60}, {"hours", 24}, {"days", 365}}
	amount := seconds
	for _, unit := range units {
		if amount < 2*unit.toNext {
			return fmt.Sprintf("%.*f %s", max(0, min(2, 1-int(math.Floor(math.Log10(amount+1e-9))))), amount, unit.name)
		}
		amount /= unit.toNext
	}
	return fmt.Sprintf("%.2g years", amount)
}

// Percent rounds a share down, so that 100% means all.
func Percent(share float64) string { return fmt.Sprintf("%.2f%%", math.Floor(1e4*share)/100) }
