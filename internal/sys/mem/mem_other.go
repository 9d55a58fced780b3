//go:build !linux

package mem

// Make returns an array of zeros.
func Make[T any](length, capacity int) []T { return make([]T, length, capacity) }

// Release leaves the array to the collector.
func Release[T any]([]T) {}
