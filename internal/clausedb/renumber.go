package clausedb

import (
	"cmp"
	"iter"
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/sys/mem"
)

// Compaction removes the variables that are no longer in use, so that the engine's arrays stay dense and in the cache.
// Restoring brings some back. Both keep the internal variables in the order of the external ones.

// Compact makes the next Close remove all variables that are inactive or in no irredundant clause, and counts them.
func (db *DB) Compact() effort.Outcome {
	outcome := effort.Outcome{Tried: effort.Count(db.Vars())}
	db.compacting = true
	db.Meter.Scan(4 * db.Vars())
	for x := range cnf.Var(db.Vars()) {
		if db.Removable(x) && db.NumOccurrences(x.Pos())+db.NumOccurrences(x.Neg()) == 0 {
			db.Eliminate(x)
		}
		if !db.Active(x) && db.flags[x]&frozen == 0 {
			outcome.Found++
		}
	}
	return outcome
}

// renumber numbers the variables afresh, here and in the owner, and adds the missing external variables, which must be
// sorted. The occurrence lists must be disconnected, and no variable may be flagged as replaced.
func (db *DB) renumber(missing []cnf.Var) {
	maxVars := db.Vars() + len(missing)
	from, varMap, states := make([]cnf.Var, 0, maxVars), make(cnf.VarMap, 0, maxVars), make([]flags, 0, maxVars)
	add := func(source, external cnf.Var, state flags) {
		from, varMap, states = append(from, source), append(varMap, external), append(states, state)
	}
	to, known := make([]cnf.Lit, db.Vars()), db.ownerVars
	sorted := len(db.late) == 0
	order := cnf.VarMap(nil).Explicit(db.Vars())
	if !sorted {
		slices.SortFunc(order, func(a, b cnf.Var) int { return cmp.Compare(db.varMap[a], db.varMap[b]) })
	}
	for _, x := range order {
		source, state, external := x, db.flags[x], db.varMap.External(x.Pos()).Var()
		for ; len(missing) > 0 && missing[0] < external; missing = missing[1:] {
			add(cnf.NoVar, missing[0], allTouches)
		}
		if int(x) >= known {
			source = cnf.NoVar
		}
		to[x] = cnf.Var(len(from)).Pos()
		if !db.compacting || state&dropped == 0 {
			add(source, external, state)
		}
	}
	for _, external := range missing {
		add(cnf.NoVar, external, allTouches)
	}
	db.compacting = false
	if sorted && len(from) == maxVars && maxVars == known {
		return
	}

	for r := range db.every {
		lits := db.Lits(r)
		for i, l := range lits {
			lits[i] = to[l.Var()] | l&1
		}
	}
	aliases := mem.Make[cnf.Lit](len(from), len(from))
	for i, x := range db.changed {
		db.changed[i] = to[x].Var()
		aliases[db.changed[i]] = to[x] | db.aliases[x]&1
	}
	mem.Release(db.aliases)
	db.aliases = aliases
	db.marks = make([]bool, 2*len(from))
	// Pending exports use the old numbers, and the pause sends them.
	db.Meter.Pause()
	db.varMap, db.flags = slices.Clone(varMap), states
	db.index = nil
	clear(db.late)
	db.proof.SetVarMap(db.varMap)
	db.ownerVars = len(from)
	db.owner.Renumber(from)
}

// A Cursor lets a technique resume where its budget ended. It holds an external variable, to outlast renumbering.
type Cursor struct{ external cnf.Var }

// Lap yields each variable once, starting at the cursor and wrapping around. The cursor moves past each one yielded.
func (c *Cursor) Lap(varMap cnf.VarMap, vars int) iter.Seq[cnf.Var] {
	return func(yield func(cnf.Var) bool) {
		first, _ := varMap.Internal(c.external.Pos())
		x := first.Var()
		for range vars {
			if int(x) >= vars {
				x = 0
			}
			c.external = varMap.External(x.Pos()).Var() + 1
			if !yield(x) {
				return
			}
			x++
		}
	}
}

// MoveTo makes the next lap start at the external variable, or at the next one that is present.
func (c *Cursor) MoveTo(external cnf.Var) { c.external = external }
