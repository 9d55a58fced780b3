package logic

import (
	"math/bits"

	"github.com/psat-solver/psat"
)

// Counting sorts the literals, true ones first, by a network that keeps only the outputs that matter. That takes about
// n·log²k gates, and propagation alone enforces the bound. Asín, Nieuwenhuis, Oliveras and Rodríguez-Carbonell,
// "Cardinality Networks and Their Applications".

// AtLeast holds if k or more of the literals do. One that is given twice counts twice.
func (c *Circuit) AtLeast(k int, lits ...psat.Lit) psat.Lit {
	switch n := len(lits); {
	case !c.accepts(lits...):
		return 0
	case k <= 0:
		return c.True()
	case k > n:
		return c.False()
	case k == 1:
		return c.Or(lits...)
	case 2*k > n+1:
		return c.AtLeast(n-k+1, negated(lits)...).Not()
	}
	// Bounds that are close share one network.
	return c.sort(lits, 1<<bits.Len(uint(k-1)))[k-1]
}

// AtMost holds if no more than k of the literals do.
func (c *Circuit) AtMost(k int, lits ...psat.Lit) psat.Lit {
	return c.AtLeast(min(k, len(lits))+1, lits...).Not()
}

// Exactly holds if k of the literals do, and no more.
func (c *Circuit) Exactly(k int, lits ...psat.Lit) psat.Lit {
	return c.And(c.AtLeast(k, lits...), c.AtMost(k, lits...))
}

// sort returns up to outputs literals, of which number i says that more than i of lits hold.
func (c *Circuit) sort(lits []psat.Lit, outputs int) []psat.Lit {
	if len(lits) <= 1 {
		return lits
	}
	half := len(lits) / 2
	return c.merge(c.sort(lits[:half], outputs), c.sort(lits[half:], outputs), outputs)
}

// merge is Batcher's odd-even merge of two sorted lists, cut to the given number of outputs.
func (c *Circuit) merge(a, b []psat.Lit, outputs int) []psat.Lit {
	a, b = a[:min(len(a), outputs)], b[:min(len(b), outputs)]
	switch {
	case len(a) == 0:
		return b
	case len(b) == 0:
		return a
	case len(a) == 1 && len(b) == 1:
		return c.compare(nil, a[0], b[0], outputs)
	}
	even := c.merge(everyOther(a), everyOther(b), outputs/2+1)
	odd := c.merge(everyOther(a[1:]), everyOther(b[1:]), outputs/2)
	merged := even[:1:1]
	for even = even[1:]; len(even) > 0 && len(odd) > 0; even, odd = even[1:], odd[1:] {
		merged = c.compare(merged, even[0], odd[0], outputs)
	}
	merged = append(append(merged, even...), odd...)
	return merged[:min(len(merged), outputs)]
}

// compare is a comparator: it appends the OR of a and b and, if there is room, their AND.
func (c *Circuit) compare(sorted []psat.Lit, a, b psat.Lit, room int) []psat.Lit {
	sorted = append(sorted, c.Or(a, b))
	if len(sorted) < room {
		sorted = append(sorted, c.And(a, b))
	}
	return sorted
}

func everyOther(lits []psat.Lit) (some []psat.Lit) {
	for i := 0; i < len(lits); i += 2 {
		some = append(some, lits[i])
	}
	return some
}
