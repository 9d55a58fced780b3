//go:build checked

package cdcl

// Checked makes the search assert its invariants after every propagation.
const Checked = true
