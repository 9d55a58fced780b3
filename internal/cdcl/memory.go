package cdcl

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
