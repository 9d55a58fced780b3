// Package lut covers an and-inverter graph with look-up tables, and turns those into clauses. A table that spans
// several gates needs one variable for them all, and often fewer clauses than they would. Eén, Mishchenko and
// Sörensson, "Applying Logic Synthesis for Speeding Up SAT".
package lut

// MaxInputs is the most inputs that a Table can have.
const MaxInputs = 6

// A Table has a function's value for each assignment of its inputs, of which input 0 is the lowest bit. It repeats, so
// that it does not depend on the inputs that the function lacks.
type Table uint64

// The constant functions.
const (
	Never  Table = 0
	Always Table = ^Never
)

var projections = [MaxInputs]Table{
	0xaaaaaaaaaaaaaaaa, 0xcccccccccccccccc, 0xf0f0f0f0f0f0f0f0, 0xff00ff00ff00ff00, 0xffff0000ffff0000, 0xffffffff00000000,
}

// Input returns the function that equals input i.
func Input(i int) Table { return projections[i] }

// Cofactor returns the function with input i fixed.
func (t Table) Cofactor(i int, value bool) Table {
	if value {
		half := t & projections[i]
		return half | half>>(1<<i)
	}
	half := t &^ projections[i]
	return half | half<<(1<<i)
}

// DependsOn reports whether input i ever matters.
func (t Table) DependsOn(i int) bool { return t.Cofactor(i, false) != t.Cofactor(i, true) }

// Substitute returns the function with another function in place of input i.
func (t Table) Substitute(i int, other Table) Table {
	return other&t.Cofactor(i, true) | ^other&t.Cofactor(i, false)
}

// Swap returns the function with inputs i and j exchanged. i must be below j.
func (t Table) Swap(i, j int) Table {
	shift := 1<<j - 1<<i
	up, down := projections[i]&^projections[j], projections[j]&^projections[i]
	return t&^(up|down) | t&up<<shift | t&down>>shift
}

// A Cube is a conjunction. It has a bit for each input that must be true, and one for each that must be false.
type Cube struct{ Positive, Negative uint8 }

// A Cover has cubes in which a function is false, and cubes in which it is true. Each gives a clause.
type Cover [2][]Cube

// Covers remembers the covers that it has computed, since a circuit has few distinct functions.
type Covers map[Table]Cover

// Of returns an irredundant cover of prime cubes.
func (c Covers) Of(t Table) Cover {
	cover, known := c[t]
	if !known {
		cover[0], _ = appendCubes(nil, ^t, ^t, MaxInputs-1)
		cover[1], _ = appendCubes(nil, t, t, MaxInputs-1)
		c[t] = cover
	}
	return cover
}

// appendCubes covers a function between lower and upper, which have no input above top, and returns that function. It is
// the algorithm of Minato and Morreale.
func appendCubes(cubes []Cube, lower, upper Table, top int) ([]Cube, Table) {
	switch {
	case lower == Never:
		return cubes, Never
	case upper == Always:
		return append(cubes, Cube{}), Always
	}
	for !lower.DependsOn(top) && !upper.DependsOn(top) {
		top--
	}
	lower0, lower1 := lower.Cofactor(top, false), lower.Cofactor(top, true)
	upper0, upper1 := upper.Cofactor(top, false), upper.Cofactor(top, true)
	start := len(cubes)
	cubes, without := appendCubes(cubes, lower0&^upper1, upper0, top-1)
	for ; start < len(cubes); start++ {
		cubes[start].Negative |= 1 << top
	}
	cubes, with := appendCubes(cubes, lower1&^upper0, upper1, top-1)
	for ; start < len(cubes); start++ {
		cubes[start].Positive |= 1 << top
	}
	cubes, either := appendCubes(cubes, lower0&^without|lower1&^with, upper0&upper1, top-1)
	return cubes, without&^projections[top] | with&projections[top] | either
}
