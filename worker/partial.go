package worker

import "github.com/psat-solver/psat/internal/cdcl"

// partial is evsids, except that a long backjump undoes one level and amends
// the trail. It pays where a trail is long and costly to rebuild.
func partial(options cdcl.Options) cdcl.Options {
	options = evsids(options)
	options.Partial = true
	return options
}
