package bva

import "github.com/psat-solver/psat/internal/cnf"

// An entry packs a literal under its count, so that the most frequent is largest.
type entry uint64

func entryOf(l cnf.Lit, count int) entry { return entry(count)<<32 | entry(^l) }

func (e entry) lit() cnf.Lit { return ^cnf.Lit(e) }
func (e entry) count() int   { return int(e >> 32) }

// The literalHeap is a binary heap, largest first.
type literalHeap []entry

func (a *literalHeap) push(e entry) {
	*a = append(*a, e)
	h, at := *a, len(*a)-1
	for ; at > 0 && h[(at-1)/2] < e; at = (at - 1) / 2 {
		h[at] = h[(at-1)/2]
	}
	h[at] = e
}

func (a *literalHeap) pop() entry {
	h, last := *a, len(*a)-1
	top, e, at := h[0], h[last], 0
	for child := 1; child < last; child = 2*at + 1 {
		if child+1 < last && h[child+1] > h[child] {
			child++
		}
		if h[child] <= e {
			break
		}
		h[at], at = h[child], child
	}
	h[at], *a = e, h[:last]
	return top
}
