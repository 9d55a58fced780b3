package portfolio

import (
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/ration"
)

// needOf estimates a solve's memory from the formula alone, so that one limit always admits the
// same workers. A worker's peak comes as its clauses pass between the engine and a simplifier.
func needOf(f *cnf.Formula) ration.Need {
	const word = 4
	vars, clauses, literals := ration.Bytes(f.UsedVars()), ration.Bytes(f.Len()), ration.Bytes(f.Literals())
	input := word * (clauses + literals)
	return ration.Need{
		// The common formula and its stack are about as large as the input, each.
		Shared: 16*ration.MiB + 3*input,
		Each:   8*ration.MiB + 180*vars + 30*clauses + 12*literals,
		Least:  input + 64*vars,
	}
}

// dropRetired must come before any work. Until then, workers that retired keep their counters.
func (s *Solver) dropRetired() {
	if s.settings.Ration.TakeOwed() && len(s.workers) > 1 {
		s.retired = max(1, s.retired)
	}
	if s.retired > 0 {
		s.threads, s.retired = len(s.workers)-s.retired, 0
		s.employ(s.threads)
	}
}
