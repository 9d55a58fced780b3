package encode

import (
	"math/bits"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/pb"
)

// A Unary is a number whose outputs are made only when they are asked for. So a bound on a count costs no more than that
// bound needs, and can be raised later.
//
// An output of a sum is a totalizer's while that takes few pairs, and otherwise that of Batcher's odd-even merge. Either
// way, propagation alone enforces a bound. Abío, Nieuwenhuis, Oliveras and Rodríguez-Carbonell, "A Parametric Approach for
// Smaller and Better Encodings of Cardinality Constraints".
type Unary struct {
	size    int
	make    func(k int) cnf.Lit
	outputs map[int]cnf.Lit
}

// AtLeast returns a literal or a constant that is true if the number is k or more.
func (u *Unary) AtLeast(k int) cnf.Lit {
	switch {
	case k <= 0:
		return True
	case k > u.size:
		return False
	case u.outputs == nil:
		return u.make(k)
	}
	output, made := u.outputs[k]
	if !made {
		output = u.make(k)
		u.outputs[k] = output
	}
	return output
}

// Count returns the number of true literals.
func (e *Encoder) Count(lits []cnf.Lit) *Unary {
	if len(lits) <= 1 {
		return &Unary{size: len(lits), make: func(int) cnf.Lit { return lits[0] }}
	}
	return e.sum(e.Count(lits[:len(lits)/2]), e.Count(lits[len(lits)/2:]))
}

// half returns half the number, rounded up if up is 1, and down if it is 0. It takes no gate.
func (u *Unary) half(up int) *Unary {
	return &Unary{size: (u.size + up) / 2, make: func(k int) cnf.Lit { return u.AtLeast(2*k - up) }}
}

func (e *Encoder) sum(a, b *Unary) *Unary {
	// Halving makes no progress on numbers that need fewer pairs than this.
	const alwaysDirect = 3
	var high, low *Unary
	output := func(k int) cnf.Lit {
		first, last := max(0, k-b.size), min(k, a.size)
		if last-first < max(e.Tuning.Pairs, alwaysDirect) {
			pairs := make([]Pair, 0, last-first+1)
			for i := first; i <= last; i++ {
				pairs = append(pairs, Pair{a.AtLeast(i), b.AtLeast(k - i)})
			}
			return e.gate(pairs...)
		}
		if high == nil {
			high = e.sum(a.half(1), b.half(1))
			low = e.sum(a.half(0), b.half(0))
		}
		// The sum is high + low, and high is from 0 to 2 above low.
		x, y := high.AtLeast(k/2+1), low.AtLeast(k/2)
		if k%2 == 0 {
			return e.gate(Pair{x, True}, Pair{y, True})
		}
		return e.gate(Pair{x, y})
	}
	return &Unary{size: a.size + b.size, make: output, outputs: map[int]cnf.Lit{}}
}

// digits counts the terms that have each binary digit, and carries half of each count to the next. Rounding some halves
// up adds a constant, which makes the bound a multiple of the highest digit. Bailleux, Boufkhad and Roussel, "New
// Encodings of Pseudo-Boolean Constraints into CNF".
func (e *Encoder) digits(row pb.Row) cnf.Lit {
	top := bits.Len64(uint64(row.Terms[0].Weight)) - 1
	total := new(Unary)
	for digit := 0; digit <= top; digit++ {
		var lits []cnf.Lit
		for _, t := range row.Terms {
			if t.Weight>>digit&1 == 1 {
				lits = append(lits, t.Lit)
			}
		}
		total = e.sum(e.Count(lits), total)
		if digit < top {
			total = total.half(int(^row.Max >> digit & 1))
		}
	}
	return total.AtLeast(int(row.Max>>top) + 1)
}
