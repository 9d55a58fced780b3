package effort

// Ticks measure effort without a clock, so that runs repeat. One tick stands for about one cache line touched by
// propagation.
type Ticks int64

// Count counts events, most often conflicts.
type Count int64

// A Budget bounds one slice of search.
type Budget struct {
	// Ticks may be overdrawn by the propagation under way.
	Ticks Ticks
	// Conflicts is never overdrawn.
	Conflicts Count
}

// A Limit bounds a counter. The zero value is no bound.
type Limit[T ~int64] struct {
	bound T
	set   bool
}

// AtBound returns the limit n.
func AtMost[T ~int64](n T) Limit[T] { return Limit[T]{n, true} }

// Less returns the limit that remains after spent.
func (l Limit[T]) Less(spent T) Limit[T] { return Limit[T]{max(0, l.bound-spent), l.set} }

// Cap returns as much of wanted as the limit allows.
func (l Limit[T]) Cap(wanted T) T {
	if l.set {
		return min(wanted, l.bound)
	}
	return wanted
}

// Allows reports whether n is within the limit.
func (l Limit[T]) Allows(n T) bool { return !l.set || n <= l.bound }

// Bound returns the bound, if there is one.
func (l Limit[T]) Bound() (T, bool) { return l.bound, l.set }

// Reached reports whether nothing is left.
func (l Limit[T]) Reached() bool { return l.set && l.bound <= 0 }
