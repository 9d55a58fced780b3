package page

import (
	"math"
	"strconv"
)

// An Axis runs rightwards or upwards. What lies beyond its ends is drawn at them.
type Axis struct {
	Title     string
	From, To  float64
	Ticks     []Tick
	Log, Grid bool
}

// A Tick is a labelled place on an axis.
type Tick struct {
	At   float64
	Text string
}

func (a Axis) share(value float64) float64 {
	share := (value - a.From) / (a.To - a.From)
	if a.Log {
		share = math.Log(value/a.From) / math.Log(a.To/a.From)
	}
	return min(max(share, 0), 1)
}

func number(value float64) Tick {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(value, 'g', 6, 64), 64)
	return Tick{value, strconv.FormatFloat(rounded, 'f', -1, 64)}
}

// Linear returns an axis from 0, with round steps of at least minStep.
func Linear(title string, to, minStep float64) Axis {
	const maxTicks = 6
	a := Axis{Title: title, To: max(to, minStep), Grid: true}
	step := minStep
	for i := 0; a.To/step > maxTicks; i++ {
		step *= [...]float64{2, 2.5, 2}[i%3]
	}
	for i := 0.0; i*step <= a.To; i++ {
		a.Ticks = append(a.Ticks, number(i*step))
	}
	return a
}

// Logarithmic returns an axis between the powers of a base that enclose two values above 0.
func Logarithmic(title string, base, from, to float64) Axis {
	const slack = 1e-9
	first := math.Floor(math.Log(from)/math.Log(base) + slack)
	last := max(first+1, math.Ceil(math.Log(to)/math.Log(base)-slack))
	a := Axis{Title: title, From: math.Pow(base, first), To: math.Pow(base, last), Log: true, Grid: true}
	// No tick has a longer text than the ends, and a row has room for about so many letters.
	const room = 32
	longest := max(len(number(a.From).Text), len(number(a.To).Text))
	for power := first; power <= last; power += math.Ceil((last - first) * float64(longest+1) / room) {
		a.Ticks = append(a.Ticks, number(math.Pow(base, power)))
	}
	return a
}

// Slots returns an axis on which slot i lies from i to i+1. Many get only some labels.
func Slots(title string, count int, name func(i int) string) Axis {
	const maxTicks = 8
	a := Axis{Title: title, To: float64(count)}
	for i := 0; i < count; i += (count + maxTicks - 1) / maxTicks {
		a.Ticks = append(a.Ticks, Tick{float64(i) + 0.5, name(i)})
	}
	return a
}

// Reversed swaps the ends.
func (a Axis) Reversed() Axis {
	a.From, a.To = a.To, a.From
	return a
}
