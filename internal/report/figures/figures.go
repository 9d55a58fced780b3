// Package figures sums up timings.
package figures

import "math"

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

// SGM is the geometric mean of seconds, shifted by one so that the shortest count for less.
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
