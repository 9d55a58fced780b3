package cdcl

import "github.com/psat-solver/psat/internal/sys/mem"

// pack joins a rank and what it ranks into one sortable word.
func pack(rank, payload uint32) uint64 { return uint64(rank)<<32 | uint64(payload) }

// A sorter sorts packed words by rank, stably. It runs at every conflict, where the mispredicted branches of a
// comparison sort would cost more than a radix sort's passes.
type sorter struct {
	keys, spare []uint64
}

const insertionSortLimit = 24

// sort returns the keys in rising order.
func (s *sorter) sort() []uint64 {
	keys := s.keys
	if len(keys) <= insertionSortLimit {
		for i, key := range keys {
			for ; i > 0 && keys[i-1]>>32 > key>>32; i-- {
				keys[i] = keys[i-1]
			}
			keys[i] = key
		}
		return keys
	}
	lowest, highest := keys[0], keys[0]
	for _, key := range keys {
		lowest, highest = min(lowest, key), max(highest, key)
	}
	// Ranks are often close together, so only their offsets are sorted.
	lowest &^= 1<<32 - 1
	spare := mem.Extend(s.spare, len(keys))
	for shift := uint(32); shift < 64 && (highest-lowest)>>shift != 0; shift += 8 {
		var starts [256]uint32
		for _, key := range keys {
			starts[byte((key-lowest)>>(shift&63))]++
		}
		var sum uint32
		for digit := range min(255, (highest-lowest)>>shift) + 1 {
			starts[byte(digit)], sum = sum, sum+starts[byte(digit)]
		}
		for _, key := range keys {
			digit := byte((key - lowest) >> (shift & 63))
			spare[starts[digit]] = key
			starts[digit]++
		}
		keys, spare = spare, keys
	}
	s.keys, s.spare = keys, spare
	return keys
}
