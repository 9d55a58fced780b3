//go:build !linux

package cdcl

// allocate makes one of the engine's arrays.
func allocate[T any](length, capacity int) []T { return make([]T, length, capacity) }
