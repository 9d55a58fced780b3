//go:build !checked

package cdcl

// checked makes the search assert its invariants after every propagation.
const checked = false
