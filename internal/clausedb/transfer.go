package clausedb

import (
	"iter"
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/sys/mem"
)

// This file moves the clauses from the owner into the database and back. Only one of the two holds them for longer than
// the move takes. The owner calls Open and SortVars on the way in. On the way out it calls Close, loads Contents, and then
// calls Release.

// IsOpen reports whether the database has the clauses.
func (db *DB) IsOpen() bool { return db.words != nil }

// Open copies the owner's units, and its clauses of two or more literals. words bounds their literals, plus two for
// each clause. If the meter stops first, it reports false and the database stays closed.
func (db *DB) Open(words int, clauses iter.Seq2[[]cnf.Lit, cnf.Header], units []cnf.Lit) bool {
	db.words = mem.Make[cnf.Lit](0, words+words/2)
	for lits, header := range clauses {
		db.place(lits, header)
		db.Meter.Scan(len(lits))
		if db.Meter.Stopped() {
			mem.Free(&db.words)
			return false
		}
	}
	db.aliases = mem.Make[cnf.Lit](db.Vars(), db.Vars())
	db.marks = make([]bool, 2*db.Vars())
	for _, l := range units {
		if db.flags[l.Var()]&dropped == 0 {
			db.deactivate(l.Var(), fixed, l)
		}
	}
	before := db.clauseSizes
	db.sumClauseSizes()
	for x, sum := range before {
		if sum != db.clauseSizes[x] {
			db.flags[x] |= allTouches
		}
	}
	mem.Release(before)
	return true
}

// SortVars puts the variables back in their external order, if incremental calls have added some out of it.
func (db *DB) SortVars() {
	if len(db.late) > 0 {
		db.renumber(nil)
	}
}

func (db *DB) sumClauseSizes() {
	sizes := mem.Make[uint32](db.Vars(), db.Vars())
	db.irredundant = 0
	for r := range db.every {
		lits := db.Lits(r)
		if !db.Redundant(r) {
			db.irredundant++
		} else if len(lits) > 2 && !db.Strengthens(r) {
			continue
		}
		for _, l := range lits {
			sizes[l.Var()] += uint32(len(lits))
		}
	}
	db.clauseSizes = sizes
}

// Close brings the clauses into their final form and numbering, and returns the phases that passes have chosen. If the
// meter stops first, it reports false. The database stays open until Release.
func (db *DB) Close() (phases []cnf.Lit, closed bool) {
	if !db.Flush() && !db.Refuted() {
		return nil, false
	}
	if db.Refuted() {
		db.words = db.words[:0]
	}
	db.EndWitnesses()
	db.dropInactive()
	db.renumber(nil)
	db.sumClauseSizes()
	phases = db.Present(db.phases[:0], db.phases)
	db.phases = nil
	return phases, true
}

// Release frees the clauses, once the owner has loaded them.
func (db *DB) Release() {
	mem.Free(&db.words)
	mem.Free(&db.aliases)
	db.changed, db.propagated, db.queue = nil, 0, nil
	db.garbage = 0
	db.marks = nil
	for x := range db.flags {
		db.flags[x] &^= fixed
	}
}

// dropInactive frees the occurrence lists of a flushed database, and drops its replaced and fixed variables. Their
// units go on the extension stack. Frozen variables stay fixed.
func (db *DB) dropInactive() {
	db.disconnect()
	for _, x := range db.changed {
		switch f := &db.flags[x]; {
		case *f&replaced != 0:
			*f = *f&^replaced | dropped
		case *f&frozen == 0:
			db.stack.Push(db.varMap, db.aliases[x], nil)
			db.found.Units = append(db.found.Units, db.varMap.External(db.aliases[x]))
			*f = *f&^fixed | dropped
		}
	}
	db.changed, db.propagated = db.changed[:0], 0
	for x, f := range db.flags {
		if f&fixed != 0 {
			db.changed = append(db.changed, cnf.Var(x))
		}
	}
}

// Clauses yields the clauses of two or more literals, without charging ticks.
func (db *DB) Clauses(yield func([]cnf.Lit, cnf.Header) bool) {
	db.every(func(r Ref) bool { return yield(db.Lits(r), db.header(r)) })
}

// Contents yields the irredundant clauses, the redundant ones and the units, after Close. A dropped variable that kept
// its number gets an arbitrary unit, so that search never decides it.
func (db *DB) Contents(yield func([]cnf.Lit, cnf.Header) bool) {
	for _, redundant := range [...]bool{false, true} {
		for r := range db.every {
			if header := db.header(r); header.Redundant() == redundant && !yield(db.Lits(r), header) {
				return
			}
		}
	}
	var unit [1]cnf.Lit
	for x, f := range db.flags {
		unit[0] = cnf.Var(x).Neg()
		if f&fixed != 0 {
			unit[0] = db.aliases[x]
		}
		if f&(fixed|dropped) != 0 && !yield(unit[:], 0) {
			return
		}
	}
}

// Snapshot returns the irredundant clauses and their origin, after Close, for other workers to start from. From then on
// those clauses stay in the proof.
func (db *DB) Snapshot() (*cnf.Formula, Origin) {
	f := new(cnf.Formula)
	f.Declare(db.Vars())
	for r := range db.every {
		if !db.Redundant(r) {
			db.words[r+headerWord] = cnf.Lit(db.header(r).With(cnf.OwnedFlag, false))
			f.Add(db.Lits(r)...)
		}
	}
	for _, x := range db.changed {
		f.Add(db.aliases[x])
	}
	if db.Refuted() {
		f.Add()
	}
	// To other workers, a dropped variable that kept its number is a present variable that is a witness.
	witnesses := db.witnesses || slices.ContainsFunc(db.flags, func(f flags) bool { return f&dropped != 0 })
	varMap := slices.Clip(db.varMap.Explicit(db.Vars()))
	db.index = varMap.Index()
	return f, Origin{VarMap: varMap, Index: db.index, NextExternal: db.nextExternal, Gap: db.gap, Stack: *db.stack.Fork(), Witnesses: witnesses}
}

// Findings returns all so far. The result never changes.
func (db *DB) Findings() Findings {
	return Findings{slices.Clip(db.found.Units), slices.Clip(db.found.Merged)}
}

// Adopt makes a closed database stand for another worker's snapshot. Of the old formula it keeps only its findings, with
// these units added. No variable stays frozen.
func (db *DB) Adopt(vars int, origin Origin, units []cnf.Lit) {
	old := db.variables
	db.variables = newVariables(vars, origin)
	db.reserved = old.reserved
	db.found = Findings{append(old.found.Units, units...), old.found.Merged}
	db.changed = nil
	db.stack = origin.Stack.Fork()
	db.proof.SetVarMap(db.varMap)
}

// Facts yields the units so far, and the binary clauses of the equivalences, in external literals.
func (db *DB) Facts(yield func([]cnf.Lit) bool) {
	for clause := range db.found.Clauses {
		if !yield(clause) {
			return
		}
	}
	for _, x := range db.changed {
		if db.flags[x]&fixed != 0 && !yield([]cnf.Lit{db.varMap.External(db.aliases[x])}) {
			return
		}
	}
}
