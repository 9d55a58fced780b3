package cnf

import (
	"iter"
	"maps"
	"slices"
)

// A sparse array starts with a zero at every index. It is a slice where the indices are dense enough, so on most
// formulas it is as fast as a slice, and a map beyond, so one huge variable number costs no memory.
type sparse[T comparable] struct {
	near []T
	// far has entries beyond near, while they are too few to be worth filling the gap.
	far map[int]T
	// reached counts the indices that were first set beyond near. Each lets near grow by a few entries.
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

// all yields the non-zero entries in order. The loop's body may change the current entry.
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

// A Table has a number for each variable or literal, which is 0 at first. It is made of pages, so a huge index costs
// little.
type Table[K Var | Lit] struct{ pages sparse[*[pageSize]uint32] }

const pageSize = 1 << 8

// Get returns the number of k.
func (t *Table[K]) Get(k K) uint32 {
	if page := t.pages.get(int(k / pageSize)); page != nil {
		return page[k%pageSize]
	}
	return 0
}

// Swap sets the number of k, and returns its previous number.
func (t *Table[K]) Swap(k K, number uint32) (old uint32) {
	page := t.pages.get(int(k / pageSize))
	if page == nil {
		page = new([pageSize]uint32)
		t.pages.set(int(k/pageSize), page)
	}
	old, page[k%pageSize] = page[k%pageSize], number
	return old
}
