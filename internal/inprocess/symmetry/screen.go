package symmetry

import (
	"math/bits"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/options"
)

// mix scrambles a number, so that sums of such numbers stand for multisets.
func mix(x uint64) uint64 {
	x = (x + 1) * 0x9e3779b97f4a7c15
	x = (x ^ x>>32) * 0xbf58476d1ce4e5b9
	return x ^ x>>29
}

// promising spares most large formulas the cost of a graph, by a few passes of hashed colour refinement. Where symmetry
// is worth breaking, the number of colours soon stops growing, well below the number of literals. In a circuit it grows
// for as many passes as the circuit is deep.
func promising(v *view, limits options.Symmetry) bool {
	const passes, growth = 4, 1.05
	occurrences := v.occurrences()
	colours, next := make([]uint32, len(occurrences)), make([]uint32, len(occurrences))
	literals, used := 0, 0
	for l := range cnf.Lit(len(colours)) {
		colours[l] = uint32(mix(uint64(occurrences[l])<<32 | uint64(occurrences[l.Not()])))
		literals += int(occurrences[l])
		used += int(min(1, occurrences[l]+occurrences[l.Not()]))
	}
	v.Meter.Scan(2 * len(colours))
	if literals <= limits.Screened {
		return literals > 0
	}
	seen := make([]uint64, len(colours)/4+1)
	before := distinct(colours, seen)
	for range passes {
		for lits := range v.constraints() {
			spread(lits, colours, next)
		}
		for l := range colours {
			colours[l] = uint32(mix(uint64(next[l])<<32 | uint64(next[l^1])))
		}
		clear(next)
		v.Meter.Visit(literals/16 + len(colours)/4)
		now := distinct(colours, seen)
		// Each colour belongs to two or more literals, or to one literal that no symmetry moves.
		if v.Meter.Stopped() || float64(now) > (1-limits.MinShare/2)*float64(used) {
			return false
		}
		if float64(now) <= growth*float64(before) {
			return true
		}
		before = now
	}
	return false
}

func spread(clause []cnf.Lit, colours, next []uint32) {
	var sum uint32
	for _, l := range clause {
		sum += colours[l]
	}
	sum = uint32(mix(uint64(sum)))
	for _, l := range clause {
		next[l] += sum
	}
}

// distinct counts the different colours. It misses the few that hash to the same bit of seen.
func distinct(colours []uint32, seen []uint64) (n int) {
	clear(seen)
	for _, colour := range colours {
		word := uint64(colour) * uint64(len(seen)) >> 32
		seen[word] |= 1 << (colour & 63)
	}
	for _, word := range seen {
		n += bits.OnesCount64(word)
	}
	return n
}
