package page

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// A Plot is an SVG drawing. It is narrow enough for its text to be read on a phone.
type Plot struct {
	Caption       string
	Width, Height pixel
	Frame         box
	Lines         []line
	Boxes         []box
	Dots          []dot
	Labels        []label
	Legend        []key

	x, y Axis
}

// A pixel is printed with one decimal.
type pixel float64

func (p pixel) String() string { return strconv.FormatFloat(math.Round(10*float64(p))/10, 'f', -1, 64) }

// An Ink is a colour in the page's style sheet, which defines it for the light and the dark theme.
type Ink string

// Muted is for what only guides the eye.
const Muted Ink = "muted"

// Series returns one of eight inks that are told apart easily.
func Series(i int) Ink { return Ink("s" + strconv.Itoa(i%8)) }

// A Style is how a line and its points are drawn. Open has dashes and hollow dots.
type Style struct {
	Ink  Ink
	Open bool
}

type (
	line struct {
		Style
		Points string
	}
	box struct {
		X, Y, Width, Height pixel
		Ink                 Ink
		Opacity, Tip        string
	}
	dot struct {
		Style
		X, Y pixel
		Tip  string
	}
	label struct {
		X, Y         pixel
		Text, Anchor string
		Upright      bool
	}
	key struct {
		Style
		Text string
	}
)

// The margins of the frame, and the whole width.
const left, right, top, bottom, width pixel = 56, 24, 10, 48, 400

// FullHeight is that of a frame that is square.
const FullHeight = float64(width - left - right)

// NewPlot returns a frame of some height, with its axes.
func NewPlot(caption string, x, y Axis, height float64) *Plot {
	p := &Plot{Caption: caption, Width: width, Height: top + pixel(height) + bottom, x: x, y: y}
	p.Frame = box{X: left, Y: top, Width: width - left - right, Height: pixel(height)}
	for _, tick := range x.Ticks {
		across, _ := p.place(XY{tick.At, y.From})
		p.Labels = append(p.Labels, label{across, top + p.Frame.Height + 23, tick.Text, "middle", false})
		if x.Grid {
			p.Line(Style{Ink: "grid"}, XY{tick.At, y.From}, XY{tick.At, y.To})
		}
	}
	for _, tick := range y.Ticks {
		_, down := p.place(XY{x.From, tick.At})
		p.Labels = append(p.Labels, label{left - 5, down + 4, tick.Text, "end", false})
		if y.Grid {
			p.Line(Style{Ink: "grid"}, XY{x.From, tick.At}, XY{x.To, tick.At})
		}
	}
	p.Labels = append(p.Labels,
		label{left + p.Frame.Width/2, p.Height - 6, x.Title, "middle", false},
		label{13, top + p.Frame.Height/2, y.Title, "middle", true})
	return p
}

// An XY is a point, in the units of the axes.
type XY struct{ X, Y float64 }

func (p *Plot) place(at XY) (across, down pixel) {
	return left + pixel(p.x.share(at.X))*p.Frame.Width, top + pixel(1-p.y.share(at.Y))*p.Frame.Height
}

// Line joins points.
func (p *Plot) Line(style Style, points ...XY) {
	pairs := make([]string, len(points))
	for i, at := range points {
		across, down := p.place(at)
		pairs[i] = fmt.Sprintf("%v,%v", across, down)
	}
	p.Lines = append(p.Lines, line{style, strings.Join(pairs, " ")})
}

// Dot marks a point. Its tip shows under the pointer.
func (p *Plot) Dot(style Style, at XY, tip string) {
	across, down := p.place(at)
	p.Dots = append(p.Dots, dot{style, across, down, tip})
}

// Box fills between two corners, with a strength from 0 to 1.
func (p *Plot) Box(ink Ink, strength float64, from, to XY, tip string) {
	x1, y1 := p.place(from)
	x2, y2 := p.place(to)
	p.Boxes = append(p.Boxes, box{min(x1, x2), min(y1, y2), max(x1-x2, x2-x1), max(y1-y2, y2-y1), ink, fmt.Sprintf("%.2g", strength), tip})
}

// Explain adds a key to the legend.
func (p *Plot) Explain(style Style, text string) { p.Legend = append(p.Legend, key{style, text}) }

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
	// No tick has a longer text than the ends have, and room is about the number of characters that fit along the axis.
	const room = 32
	longest := max(len(number(a.From).Text), len(number(a.To).Text))
	for power := first; power <= last; power += math.Ceil((last - first) * float64(longest+1) / room) {
		a.Ticks = append(a.Ticks, number(math.Pow(base, power)))
	}
	return a
}

// Slots returns an axis on which slot i lies from i to i+1. If there are many slots, only some get a label.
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
