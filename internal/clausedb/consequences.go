package clausedb

import "github.com/psat-solver/psat/internal/cnf"

// consequences applies units and equivalences to the clauses. Both take effect at once for new clauses, at Propagate
// for most irredundant ones, and at Flush for the rest. Until then a clause may hold an inactive variable, but still
// follows from the formula.
type consequences struct {
	// aliases holds the true literal of a fixed variable, and for a replaced one the literal that its positive literal
	// equals.
	aliases []cnf.Lit
	// changed lists the variables fixed or replaced since Open. Propagate has handled changed[:propagated].
	changed    []cnf.Var
	propagated int
	// dirty says that a clause may hold an inactive variable.
	dirty bool
	queue []Ref
}

// giantClause is the size from which a clause waits for Flush. Cleaning it once per literal would take quadratic time.
const giantClause = 1000

// Changed lists the variables fixed or replaced since Open, in that order.
func (db *DB) Changed() []cnf.Var { return db.changed }

// Representative returns the representative of l in the union-find structure of equivalent literals.
func (db *DB) Representative(l cnf.Lit) cnf.Lit {
	if db.flags[l.Var()]&replaced == 0 {
		return l
	}
	return db.findFar(l)
}

func (db *DB) findFar(l cnf.Lit) cnf.Lit {
	root := l
	for db.flags[root.Var()]&replaced != 0 {
		root = db.aliases[root.Var()] ^ root&1
	}
	for l != root {
		next := db.aliases[l.Var()] ^ l&1
		db.aliases[l.Var()] = root ^ l&1
		l = next
	}
	return root
}

// True reports whether l is fixed as true. It does not look at the representative of l.
func (db *DB) True(l cnf.Lit) bool { return db.flags[l.Var()]&fixed != 0 && db.aliases[l.Var()] == l }

// Fix logs and exports a unit that follows by propagation.
func (db *DB) Fix(l cnf.Lit) {
	l = db.Representative(l)
	switch {
	case db.True(l):
	case db.True(l.Not()):
		db.proof.Add(l)
		db.Refute()
	default:
		db.proof.Add(l)
		db.export([]cnf.Lit{l}, 0)
		db.deactivate(l.Var(), fixed, l)
	}
}

func (db *DB) deactivate(x cnf.Var, how flags, alias cnf.Lit) {
	db.flags[x] |= how
	db.aliases[x] = alias
	db.changed = append(db.changed, x)
	db.dirty = true
}

// Merge records that a and b are equal, and replaces one by the other. Each must imply the other by propagation. With
// share, the equivalence is exported. The lower variable stays, so that all workers choose the same representative.
func (db *DB) Merge(a, b cnf.Lit, share bool) {
	a, b = db.Representative(a), db.Representative(b)
	if a == b {
		return
	}
	if a.Var() > b.Var() {
		a, b = b, a
	}
	if !db.Removable(b.Var()) {
		a, b = b, a
	}
	forth, back := []cnf.Lit{a.Not(), b}, []cnf.Lit{a, b.Not()}
	if a == b.Not() || !db.Active(a.Var()) || !db.Removable(b.Var()) {
		db.Learn(forth...)
		db.Learn(back...)
		return
	}
	for _, clause := range [...][]cnf.Lit{forth, back} {
		db.proof.Add(clause...)
		db.stack.Push(db.varMap, clause[1], clause)
		if share {
			db.export(clause, 1)
		}
	}
	db.deactivate(b.Var(), replaced, a^b&1)
	db.found.Merged = append(db.found.Merged, [2]cnf.Lit{db.varMap.External(a), db.varMap.External(b)})
}

// Merged counts the variables that Merge has ever replaced.
func (db *DB) Merged() int { return len(db.found.Merged) }

// normalize rewrites a clause by all units and equivalences, and drops repeats. A tautology counts as satisfied. The
// slice lasts until the next call.
func (db *DB) normalize(given []cnf.Lit) (lits []cnf.Lit, satisfied bool) {
	lits = db.clause[:0]
	for _, l := range given {
		l = db.Representative(l)
		if db.flags[l.Var()]&fixed != 0 {
			satisfied = satisfied || db.aliases[l.Var()] == l
		} else if !db.marks[l] {
			satisfied = satisfied || db.marks[l.Not()]
			db.marks[l] = true
			lits = append(lits, l)
		}
	}
	for _, l := range lits {
		db.marks[l] = false
	}
	db.clause = lits
	return lits, satisfied
}

// Propagate cleans the irredundant clauses of changed variables, which may fix more variables. It reports false if the
// formula is refuted. Cancellation may leave some clauses uncleaned.
func (db *DB) Propagate() bool {
	for db.propagated < len(db.changed) && !db.Refuted() && !db.Meter.Stopped() {
		// A wave visits each clause once, however many of its variables changed.
		queue := db.queue[:0]
		for _, x := range db.changed[db.propagated:] {
			for _, l := range [...]cnf.Lit{x.Pos(), x.Neg()} {
				for _, r := range db.Occurrences(l) {
					if header := db.words[r]; header&queuedFlag == 0 && header&sizeMask < giantClause {
						db.words[r] |= queuedFlag
						queue = append(queue, r)
					}
				}
			}
		}
		db.queue, db.propagated = queue, len(db.changed)
		for _, r := range queue {
			db.words[r] &^= queuedFlag
			if !db.Meter.Stopped() {
				db.clean(r)
			}
		}
	}
	return !db.Refuted()
}

// clean rewrites a clause that holds an inactive variable.
func (db *DB) clean(r Ref) {
	db.Meter.Scan(db.Size(r))
	var all flags
	for _, l := range db.Lits(r) {
		all |= db.flags[db.Representative(l).Var()] | db.flags[l.Var()]
	}
	lits, satisfied := db.normalize(db.Lits(r))
	header := db.header(r)
	switch {
	case satisfied:
	case all&dropped != 0:
		if !header.Redundant() {
			panic("clausedb: an irredundant clause holds an eliminated variable")
		}
	case all&replaced == 0 && !header.Owned():
		// Given the units, a proof checker propagates the old clause as if it were the new one.
		// Remove forgets the old one.
		db.proof.Restate(db.Lits(r), lits, 0)
		db.insert(lits, header)
	default:
		db.derive(lits, header, r)
	}
	db.Remove(r)
}

// Flush brings every clause up to date, so that none holds an inactive variable, and invalidates every Ref. It reports
// false if the formula is refuted or the round was cancelled.
func (db *DB) Flush() bool {
	for db.connect() && db.Propagate() && db.dirty {
		db.dirty = false
		for r := range db.All() {
			for _, l := range db.Lits(r) {
				if !db.Active(l.Var()) {
					db.clean(r)
					break
				}
			}
		}
		db.dirty = db.dirty || db.Meter.Stopped()
	}
	return !db.Refuted() && db.CollectGarbage()
}
