package solver

import (
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/propagator"
)

// Connect gives an incremental solver without a proof its user propagator.
func (s *Solver) Connect(factory propagator.Factory, worker int) {
	s.bridge = propagator.Connect(host{s}, s.engine, factory, worker)
}

// Bridge returns nil unless there is a user propagator.
func (s *Solver) Bridge() *propagator.Bridge { return s.bridge }

// host is the solver as a propagator.Host.
type host struct{ *Solver }

func (h host) Internal(external cnf.Lit) cnf.Lit {
	if l, present := h.db.Internal(external); present {
		return l
	}
	return cnf.MaxVars << 1
}

func (h host) ExternalOf(internal cnf.Lit) cnf.Lit { return h.db.VarMap().External(internal) }

func (h host) Require(externals []cnf.Lit) { h.add(externals) }
