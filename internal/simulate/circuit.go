package simulate

import (
	"slices"

	"github.com/psat-solver/psat/internal/effort"
)

// A wire is twice a node, plus one if it is inverted. Node 0 is the constant false, the inputs follow, and then the
// gates.
type wire uint32

const (
	never  wire = 0
	always wire = 1
)

func (w wire) not() wire { return w ^ 1 }
func (w wire) node() int { return int(w >> 1) }

func inputWire(input int) wire { return wire(1+input) << 1 }

// A gate computes (a AND b) XOR c. That covers AND and XOR alike, so the kernel has no branch, and it is one step of
// a Davio expansion. c is never inverted.
type gate struct{ a, b, c wire }

// A circuit has a model where all its checks are true. It folds constants, and makes no gate twice.
type circuit struct {
	inputs int
	gates  []gate
	checks []wire
	known  map[gate]wire
	meter  *effort.Meter
}

func (z *circuit) firstGate() int { return 1 + z.inputs }

func (z *circuit) and(a, b wire) wire { return z.andXOR(a, b, never) }

func (z *circuit) xor(a, c wire) wire {
	inverted := (a ^ c) & 1
	high, low := max(a, c)&^1, min(a, c)&^1
	switch low {
	case high:
		return inverted
	case never:
		return high ^ inverted
	}
	return z.add(gate{high, always, low}) ^ inverted
}

func (z *circuit) andXOR(a, b, c wire) wire {
	high, low := max(a, b), min(a, b)
	switch {
	case low == never || high == low.not():
		return c
	case low == always || high == low:
		return z.xor(high, c)
	}
	return z.add(gate{high, low, c &^ 1}) ^ c&1
}

func (z *circuit) add(g gate) wire {
	const lookUpTicks = 4
	z.meter.Charge(lookUpTicks)
	w, found := z.known[g]
	if !found {
		w = wire(z.firstGate()+len(z.gates)) << 1
		z.known[g] = w
		z.gates = append(z.gates, g)
	}
	return w
}

func (z *circuit) require(check wire) {
	if check != always {
		z.checks = append(z.checks, check)
	}
}

// An entry is a function's value for one assignment. Where that is free, any value will do.
type entry uint8

const (
	zero entry = iota
	one
	free
)

// function returns a wire for a table with an entry for each assignment of the inputs, of which the first is the lowest
// bit. It replaces the free entries by what the wire gives.
//
// It expands by the last input x, as f = f0 XOR (x AND g). That finds the XOR of several inputs, and a full adder's
// carry, in as few gates as a designer would use.
func (z *circuit) function(table []entry, inputs []wire) wire {
	z.meter.Scan(len(table))
	for _, constant := range [...]entry{zero, one} {
		if !slices.Contains(table, one-constant) {
			for i := range table {
				table[i] = constant
			}
			return wire(constant)
		}
	}
	x, rest := inputs[len(inputs)-1], inputs[:len(inputs)-1]
	without, with := table[:len(table)/2], table[len(table)/2:]
	// If the free entries allow, g is a constant.
	for _, difference := range [...]entry{zero, one} {
		if differBy(without, with, difference) {
			for i, e := range with {
				if e != free {
					without[i] = e ^ difference
				}
			}
			break
		}
	}
	f0 := z.function(without, rest)
	addTo(with, without)
	g := z.function(with, rest)
	addTo(with, without)
	return z.andXOR(x, g, f0)
}

// differBy reports whether the XOR of two tables is a constant, wherever neither is free.
func differBy(a, b []entry, difference entry) bool {
	for i := range a {
		if a[i] != free && b[i] != free && a[i]^b[i] != difference {
			return false
		}
	}
	return true
}

// addTo XORs a table without free entries into another.
func addTo(table, other []entry) {
	for i, e := range table {
		if e != free {
			table[i] = e ^ other[i]
		}
	}
}
