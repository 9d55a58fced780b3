// Package mem allocates the large arrays of the engine and of inprocessing, and gives their pages back to the system
// without waiting for the garbage collector. No element may hold a pointer, so the collector never scans them.
package mem

import (
	"errors"
	"math"
)

// Extend lengthens s, and leaves the new elements uninitialised. When it must move s, it reserves half as much again,
// so that a warm engine does not allocate. It then releases the old array, so no other slice of that array may be read
// afterwards.
func Extend[T any](s []T, length int) []T {
	if length <= cap(s) {
		return s[:length]
	}
	return move(s, length)
}

func move[T any](s []T, length int) []T {
	moved := Make[T](length, length+length/2)
	copy(moved, s)
	Release(s)
	return moved
}

// Free releases an array and forgets it.
func Free[T any](s *[]T) {
	Release(*s)
	*s = nil
}

// Zeroed returns length zeros, in the memory of s if that is large enough.
func Zeroed[T any](s []T, length int) []T {
	if length > cap(s) {
		Release(s)
		return Make[T](length, length)
	}
	clear(s[:length])
	return s[:length]
}

// Pad is Extend, with zeros for the new elements.
func Pad[T any](s []T, length int) []T {
	before := len(s)
	s = Extend(s, length)
	clear(s[before:])
	return s
}

// ErrTooLarge is the value of the panic when clauses outgrow 32-bit offsets.
var ErrTooLarge = errors.New("the clauses exceed the limit of 16 GiB per worker")

// MaxWords is the number of words that a 32-bit offset can reach.
const MaxWords = math.MaxUint32

// MustFit panics with ErrTooLarge if offsets cannot reach the given number of words.
func MustFit(words int64) {
	if words > min(MaxWords, math.MaxInt/2) {
		panic(ErrTooLarge)
	}
}
