package worker

import "github.com/psat-solver/psat/internal/cdcl"

// mixed decides by the move-to-front queue in focused mode and by EVSIDS in
// stable mode, as the fastest sequential solvers do.
func mixed(options cdcl.Options) cdcl.Options {
	options.FocusedOrder = cdcl.VMTF
	return options
}
