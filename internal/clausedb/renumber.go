package clausedb

import (
	"cmp"
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/sys/mem"
)

// Compaction drops the variables that are no longer in use, so that the engine's arrays stay dense and in the cache.
// Restoring brings some back. Both keep the variables in the order of their names.

// Compact makes the next Close drop the numbers of all variables that are inactive or in no irredundant clause. It
// counts those.
func (s *DB) Compact() effort.Outcome {
	outcome := effort.Outcome{Tried: effort.Count(s.Vars())}
	s.compacting = true
	s.Meter.Scan(4 * s.Vars())
	for x := range cnf.Var(s.Vars()) {
		if s.Removable(x) && s.NumOccurrences(x.Pos())+s.NumOccurrences(x.Neg()) == 0 {
			s.Eliminate(x)
		}
		if !s.Active(x) && s.flags[x]&frozen == 0 {
			outcome.Found++
		}
	}
	return outcome
}

// renumber numbers the variables afresh, in the store and in the engine, and adds the missing names, which are sorted.
// No list may be connected, and no variable replaced.
func (s *DB) renumber(missing []cnf.Var) {
	most := s.Vars() + len(missing)
	from, names, states := make([]cnf.Var, 0, most), make(cnf.VarMap, 0, most), make([]flags, 0, most)
	add := func(source, name cnf.Var, state flags) {
		from, names, states = append(from, source), append(names, name), append(states, state)
	}
	to, known := make([]cnf.Lit, s.Vars()), s.ownerVars
	sorted := len(s.late) == 0
	for _, x := range s.byExternal() {
		source, state, name := x, s.flags[x], s.varMap.External(x.Pos()).Var()
		for ; len(missing) > 0 && missing[0] < name; missing = missing[1:] {
			add(cnf.NoVar, missing[0], allTouches)
		}
		if int(x) >= known {
			source = cnf.NoVar
		}
		to[x] = cnf.Var(len(from)).Pos()
		if !s.compacting || state&dropped == 0 {
			add(source, name, state)
		}
	}
	for _, name := range missing {
		add(cnf.NoVar, name, allTouches)
	}
	s.compacting = false
	if sorted && len(from) == most && most == known {
		return
	}

	for r := range s.every {
		lits := s.Lits(r)
		for i, l := range lits {
			lits[i] = to[l.Var()] | l&1
		}
	}
	aliases := mem.Make[cnf.Lit](len(from), len(from))
	for i, x := range s.changed {
		s.changed[i] = to[x].Var()
		aliases[s.changed[i]] = to[x] | s.aliases[x]&1
	}
	mem.Release(s.aliases)
	s.aliases, s.marks = aliases, make([]bool, 2*len(from))
	// Offers are in the old numbers, and must leave first.
	s.Meter.Pause()
	s.varMap, s.flags = slices.Clone(names), states
	clear(s.late)
	s.proof.SetVarMap(s.varMap)
	s.ownerVars = len(from)
	s.owner.Renumber(from)
}

// byExternal returns the variables in the order of their names.
func (v *variables) byExternal() []cnf.Var {
	order := cnf.VarMap(nil).Explicit(v.Vars())
	if len(v.late) > 0 {
		slices.SortFunc(order, func(a, b cnf.Var) int { return cmp.Compare(v.varMap[a], v.varMap[b]) })
	}
	return order
}
