package bcd

import "slices"

// quick is QuickDecompose. It moves a set of candidates if the large set is still blocked with it, and else tries each
// half. In the end no clause of the rest could move. Heule and Biere, "Blocked Clause Decomposition".
//
// What one try eliminates, every try on fewer candidates would too. So the halves are tried only on what is left. Even
// so the time may be quadratic.
func (z *decomposer) quick(s split) split {
	s.large = z.quickMove(s.large, s.rest)
	return z.adopt(s, s.large)
}

// quickMove returns an order of a blocked set and the candidates that can join it.
func (z *decomposer) quickMove(set, candidates []slot) []slot {
	if len(candidates) == 0 {
		return set
	}
	if z.absorb(set, candidates) {
		return z.order
	}
	if len(candidates) == 1 || z.meter.Stopped() {
		return set
	}
	eliminated := slices.Clone(z.order)
	set, candidates = z.stuck(set), z.stuck(candidates)
	half := len(candidates) / 2
	return append(eliminated, z.quickMove(z.quickMove(set, candidates[:half]), candidates[half:])...)
}

// stuck returns the part of a set that is still live.
func (z *decomposer) stuck(set []slot) []slot {
	z.meter.Visit(len(set))
	return slices.DeleteFunc(slices.Clone(set), func(at slot) bool { return !z.live(z.owners[at]) })
}
