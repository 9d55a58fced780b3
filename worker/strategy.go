package worker

import (
	"fmt"

	"github.com/psat-solver/psat/internal/cdcl"
	"github.com/psat-solver/psat/internal/job"
)

// applyStrategy sets the engine options that define a strategy. It leaves those
// by which the portfolio tells workers of one strategy apart.
func applyStrategy(strategy job.Strategy, options cdcl.Options) (cdcl.Options, error) {
	switch strategy {
	case job.Mixed:
		return mixed(options), nil
	case job.EVSIDS, job.BCD, job.CNC, job.Walk:
		return evsids(options), nil
	case job.Partial:
		return partial(options), nil
	}
	return options, fmt.Errorf("unknown strategy %+q", strategy)
}
