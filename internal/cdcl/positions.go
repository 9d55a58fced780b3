package cdcl

import (
	"math/bits"

	"github.com/psat-solver/psat/internal/sys/mem"
)

// A positionSet holds trail positions, as bits. Analysis takes from it the latest literal that it has still to resolve.
// Walking the trail for that would read the record of every variable on the way, and one level can hold thousands.
type positionSet []uint64

func newPositionSet(positions int) positionSet { return make(positionSet, positions/64+1) }

func (s positionSet) add(position uint32) { s[position/64] |= 1 << (position % 64) }

func (s positionSet) has(position uint32) bool { return s[position/64]>>(position%64)&1 != 0 }

// takeLatest removes and returns the highest position, which must exist and be at most bound.
func (s positionSet) takeLatest(bound uint32) uint32 {
	word := bound / 64
	for s[word] == 0 {
		word--
	}
	bit := uint32(bits.Len64(s[word]) - 1)
	s[word] &^= 1 << (bit % 64)
	return word*64 + bit
}

func (s positionSet) grown(positions int) positionSet { return mem.Pad(s, positions/64+1) }
