package portfolio

import (
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/sys/memlimit"
)

// needOf estimates a solve's memory from the formula alone, so that a given limit always admits the same workers. A
// worker's peak comes as its clauses pass between the engine and the clause database.
func needOf(f *cnf.Formula, checked bool) memlimit.Need {
	const word = 4
	vars, clauses, literals := memlimit.Bytes(f.UsedVars()), memlimit.Bytes(f.Len()), memlimit.Bytes(f.Literals())
	input := word * (clauses + literals)
	need := memlimit.Need{
		// The preprocessed formula and its extension stack are each about as large as the input.
		Shared: 16*memlimit.MiB + 3*input,
		Each:   8*memlimit.MiB + 180*vars + 30*clauses + 12*literals,
		Min:    input + 64*vars,
	}
	if checked {
		// Each worker has a lane, and the checker's pool has the preprocessed formula and its stack.
		need.Shared += 80*clauses + 8*literals
		need.Each += 80*vars + 60*clauses + 4*literals
	}
	return need
}

// dropRetired removes the workers that the memory limit has retired. It must come before any further work. Until then,
// those workers keep their counters.
func (s *Solver) dropRetired() {
	if s.config.Memory.TakePendingRetirement() && len(s.workers) > 1 {
		s.retired = max(1, s.retired)
	}
	if s.retired > 0 {
		s.threads = len(s.workers) - s.retired
		s.retired = 0
		s.setWorkers(s.threads)
	}
}
