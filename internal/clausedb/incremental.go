package clausedb

import (
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
)

// A variable that is assumed, or that occurs in a new clause, must be present, and extending a model must not flip it.
// So the clauses that could flip it are restored from the extension stack. Fazekas, Biere and Scholl, "Incremental
// Inprocessing in SAT Solving".

// NeedsRestore reports whether any of the external literals is absent, or is a witness on the extension stack.
func (db *DB) NeedsRestore(externals []cnf.Lit) bool {
	for _, external := range externals {
		if _, present := db.Internal(external); !present || db.witnesses && db.stack.IsWitness(external.Var()) {
			return true
		}
	}
	return false
}

// takeEntries takes the clauses to restore off the extension stack. Of their variables and the given ones, missing has
// the external variables without an internal number, sorted, and gone has the dropped internal ones.
func (db *DB) takeEntries(externals []cnf.Lit) (entries [][]cnf.Lit, missing, gone []cnf.Var) {
	entries, wanted := db.stack.Take(externals)
	for _, external := range wanted {
		l, known := db.number(external.Pos())
		if !known {
			missing = append(missing, external)
			db.nextExternal = max(db.nextExternal, external+1)
			continue
		}
		db.flags[l.Var()] |= allTouches
		if db.flags[l.Var()]&dropped != 0 {
			gone = append(gone, l.Var())
		}
	}
	slices.Sort(missing)
	return entries, missing, gone
}

// Restore makes the variables of the external literals present, and returns how many clauses came back. The database
// must be flushed.
func (db *DB) Restore(externals []cnf.Lit) int {
	db.dropInactive()
	entries, missing, gone := db.takeEntries(externals)
	for _, x := range gone {
		db.flags[x] &^= dropped
	}
	db.renumber(missing)
	var internal []cnf.Lit
	for _, entry := range entries {
		internal = db.numbered(internal[:0], entry)
		db.proof.ImportExternal(entry)
		if lits, satisfied := db.normalize(internal); !satisfied {
			db.proof.Restate(internal, lits, 0)
			db.insert(lits, 0)
		}
	}
	return len(entries)
}

// In incremental solving the input grows while the database is closed. New and restored variables then get the next
// internal numbers, and clauses go straight to the owner, so no step traverses the formula. The owner must catch up
// with Vars before it takes a clause. Every Close must have compacted, so that no dropped variable has a number.

// Declare gives internal numbers to the external variables below bound that were never used.
func (db *DB) Declare(bound cnf.Var) {
	var fresh []cnf.Var
	for ; db.nextExternal < bound; db.nextExternal++ {
		fresh = append(fresh, db.nextExternal)
	}
	db.admit(fresh)
}

// admit gives internal numbers to external variables, which must be sorted and have none yet.
func (db *DB) admit(externals []cnf.Var) {
	for _, external := range externals {
		x := cnf.Var(db.Vars())
		db.index = nil
		if db.varMap != nil || external != x {
			db.varMap = db.varMap.Explicit(int(x))
			if len(db.late) > 0 || x > 0 && external < db.varMap[x-1] {
				db.late[external] = x
			}
			db.varMap = append(db.varMap, external)
		}
		db.flags = append(db.flags, allTouches)
	}
	db.ownerVars = db.Vars()
	db.proof.SetVarMap(db.varMap)
}

// RestoreClosed is Restore for a closed database. It returns the clauses that came back, in external literals.
func (db *DB) RestoreClosed(externals []cnf.Lit) [][]cnf.Lit {
	if !db.NeedsRestore(externals) {
		return nil
	}
	entries, missing, stillNumbered := db.takeEntries(externals)
	if len(stillNumbered) > 0 {
		panic("clausedb: a dropped variable has kept its number")
	}
	db.admit(missing)
	return entries
}

// Internalize returns a clause in internal literals, sorted and without repeats, or false if it is a tautology. All its
// variables must be present. The slice lasts until the next call.
func (db *DB) Internalize(externals []cnf.Lit) ([]cnf.Lit, bool) {
	var tautology bool
	db.clause, tautology = cnf.Normalize(db.numbered(db.clause[:0], externals))
	return db.clause, !tautology
}
