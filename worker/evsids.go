package worker

import "github.com/psat-solver/psat/internal/cdcl"

// evsids takes every decision by EVSIDS score, in both modes.
func evsids(options cdcl.Options) cdcl.Options {
	options.FocusedOrder = cdcl.EVSIDS
	return options
}
