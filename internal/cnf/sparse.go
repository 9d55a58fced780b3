package cnf

import (
	"iter"
	"maps"
	"slices"
)

// A sparse array has a zero at every index at first. It is a slice where that is worth while, so it is as fast as one
// on most formulas. One huge variable number costs it no memory.
type sparse[T comparable] struct {
	near []T
	// far has entries beyond near, while they are too few to be worth filling the gap.
	far map[int]T
	// reached counts the indices that were first set beyond near. Each pays for a few entries of it.
	reached int
}

func (s *sparse[T]) get(i int) T {
	if i < len(s.near) {
		return s.near[i]
	}
	return s.far[i]
}

func (s *sparse[T]) set(i int, entry T) {
	if i < len(s.near) {
		s.near[i] = entry
	} else {
		s.setBeyond(i, entry)
	}
}

func (s *sparse[T]) setBeyond(i int, entry T) {
	const free, paid = 1 << 14, 16
	if _, known := s.far[i]; !known {
		s.reached++
	}
	from := len(s.near)
	if i >= free+paid*s.reached {
		if s.far == nil {
			s.far = make(map[int]T)
		}
		s.far[i] = entry
		return
	}
	s.near = append(s.near, make([]T, i+1-from)...)
	for at := from; at <= i && len(s.far) > 0; at++ {
		s.near[at] = s.far[at]
		delete(s.far, at)
	}
	s.near[i] = entry
}

func (s sparse[T]) clone() sparse[T] {
	return sparse[T]{slices.Clone(s.near), maps.Clone(s.far), s.reached}
}

// all yields the entries that are not zero, in order. The body may change the one that it is given.
func (s sparse[T]) all() iter.Seq2[int, T] {
	return func(yield func(int, T) bool) {
		var zero T
		for i, entry := range s.near {
			if entry != zero && !yield(i, entry) {
				return
			}
		}
		if len(s.far) == 0 {
			return
		}
		far := maps.Clone(s.far)
		for _, i := range slices.Sorted(maps.Keys(far)) {
			if far[i] != zero && !yield(i, far[i]) {
				return
			}
		}
	}
}
