// Package mem makes the large arrays of the engine and the simplifiers, and gives their pages back to the system
// without waiting for the collector. No element may hold a pointer, so the collector never scans them.
package mem

// Extend lengthens s, whose new elements hold anything. When it must move s it leaves half as much again in reserve, so
// that a warm engine does not allocate, and releases the old array: no other slice of that may be read afterwards.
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
