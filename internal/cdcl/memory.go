package cdcl

// allocate makes one of the engine's large, pointer-free arrays.
func allocate[T any](length, capacity int) []T {
	return make([]T, length, capacity)
}

// extend lengthens s, whose new elements hold anything. When it must move s it
// leaves half as much again in reserve, so that a warm engine does not allocate.
func extend[T any](s []T, length int) []T {
	if length <= cap(s) {
		return s[:length]
	}
	moved := allocate[T](length, length+length/2)
	copy(moved, s)
	return moved
}
