package share

import (
	"go.uber.org/atomic"

	"github.com/psat-solver/psat/internal/effort"
)

// A Feed is a series of values that one worker posts and the others follow. It has no lock. It is linked from old to
// new, so a value is garbage once all readers are past it. The zero value has no posts.
type Feed[T any] struct{ last atomic.Pointer[post[T]] }

type post[T any] struct {
	value T
	time  effort.Ticks
	next  atomic.Pointer[post[T]]
}

func (f *Feed[T]) newest() *post[T] {
	f.last.CompareAndSwap(nil, new(post[T]))
	return f.last.Load()
}

// Post adds a value, with the time on the poster's clock.
func (f *Feed[T]) Post(value T, time effort.Ticks) {
	p := &post[T]{value: value, time: time}
	f.newest().next.Store(p)
	f.last.Store(p)
}

// Newest returns the last value posted, or the zero value.
func (f *Feed[T]) Newest() T { return f.newest().value }

// Follow returns a reader that is at the last value posted.
func (f *Feed[T]) Follow() FeedReader[T] { return FeedReader[T]{f.newest()} }

// A FeedReader is one worker's place in a Feed.
type FeedReader[T any] struct{ at *post[T] }

// CatchUp moves to the last value whose time sees accepts.
func (r *FeedReader[T]) CatchUp(sees func(effort.Ticks) bool) {
	for next := r.at.next.Load(); next != nil && sees(next.time); next = next.next.Load() {
		r.at = next
	}
}

// Value returns the value at the reader's place, or the zero value before the first.
func (r *FeedReader[T]) Value() T { return r.at.value }
