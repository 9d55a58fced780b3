package symmetry

import (
	"math/bits"

	"github.com/psat-solver/psat/internal/clausedb"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/options"
)

// mix scrambles a number, so that sums of such numbers stand for multisets.
func mix(x uint64) uint64 {
	x = (x + 1) * 0x9e3779b97f4a7c15
	x = (x ^ x>>32) * 0xbf58476d1ce4e5b9
	return x ^ x>>29
}

// promising spares most large formulas the cost of a graph. It colours each literal by the colours around it, a few
// times. Where symmetry is worth breaking, the number of colours soon stops growing, well below that of the literals.
// In a circuit it goes on for as long as the circuit is deep.
func promising(s *clausedb.DB, limits options.Symmetry) bool {
	const passes, growth = 4, 1.05
	colours, next := make([]uint32, 2*s.Vars()), make([]uint32, 2*s.Vars())
	literals, used := 0, 0
	for l := range cnf.Lit(len(colours)) {
		colours[l] = uint32(mix(uint64(s.NumOccurrences(l))<<32 | uint64(s.NumOccurrences(l.Not()))))
		literals, used = literals+s.NumOccurrences(l), used+min(1, s.NumOccurrences(l)+s.NumOccurrences(l.Not()))
	}
	s.Meter.Scan(2 * len(colours))
	if literals <= limits.Screened {
		return literals > 0
	}
	seen := make([]uint64, len(colours)/4+1)
	before := distinct(colours, seen)
	for range passes {
		for r := range s.All() {
			if !s.Redundant(r) {
				spread(s.Lits(r), colours, next)
			}
		}
		for l := range colours {
			colours[l] = uint32(mix(uint64(next[l])<<32 | uint64(next[l^1])))
		}
		clear(next)
		s.Meter.Visit(literals/16 + len(colours)/4)
		now := distinct(colours, seen)
		// A class has two or more literals, or is a literal that no symmetry moves.
		if s.Meter.Stopped() || float64(now) > (1-limits.MinShare/2)*float64(used) {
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

// distinct counts colours, but for the few that share a bit of seen.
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
