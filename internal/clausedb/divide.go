package clausedb

import (
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/extend"
	"github.com/psat-solver/psat/internal/proof"
	"github.com/psat-solver/psat/internal/sys/mem"
)

// A large formula mostly falls into parts that share few variables. Each part is a database of its own, in which the
// shared variables are frozen. So a part has every clause of each variable that it may remove, and that variable is in
// no other part's clauses or extension stack. The parts can thus be simplified in parallel, and their stacks joined in
// any order.

// A Part is a subset of a database's irredundant clauses.
type Part struct {
	whole *DB
	refs  []Ref
	// shared marks the whole's variables that several parts have.
	shared []bool
	// Part number index of count takes every count-th unused external variable, from the index-th on.
	index, count int
	log          *proof.Buffer

	db *DB
	// toWhole maps each variable of db to that of whole.
	toWhole []cnf.Var
}

// Divide cuts a flushed database into so many parts. It returns none if the share of the variables that several of them
// have exceeds maxShared. If it returns any, the database is unusable until Reunite. Another start, from 0 to 1, gives
// other cuts.
func (db *DB) Divide(count int, maxShared, start float64) []*Part {
	g := newGrower(db, start)
	parts := make([]*Part, count)
	for i := range parts {
		parts[i] = &Part{whole: db, refs: g.grow(count - i), shared: g.shared, index: i, count: count}
	}
	for _, p := range parts {
		for _, r := range p.refs {
			db.words[r] &^= queuedFlag
		}
	}
	if db.Meter.Stopped() || float64(g.sharedVars) > maxShared*float64(g.usedVars) {
		return nil
	}
	for _, p := range parts {
		p.log = db.SideProof()
	}
	db.disconnect()
	return parts
}

// Open returns the part as an open database, on which Block must not be called. It only reads the whole, so
// each part may have its own goroutine.
func (p *Part) Open(meter *effort.Meter) *DB {
	w := p.whole
	slices.Sort(p.refs)
	toPart, words := make([]cnf.Lit, w.Vars()), 0
	for _, r := range p.refs {
		words += prefixWords + w.Size(r)
		for _, l := range w.Lits(r) {
			toPart[l.Var()] = 1
		}
	}
	db := &DB{Meter: meter, proof: p.log, stack: new(extend.Stack).Fork(), words: mem.Make[cnf.Lit](0, words+words/2)}
	db.nextExternal, db.externalStride = w.nextExternal+cnf.Var(p.index), cnf.Var(p.count-1)
	db.reserved = w.reserved
	for x := range cnf.Var(w.Vars()) {
		if toPart[x] != 0 {
			state := w.flags[x]
			toPart[x] = cnf.Var(len(p.toWhole)).Pos()
			if p.shared[x] {
				state |= frozen
			}
			p.toWhole = append(p.toWhole, x)
			db.varMap = append(db.varMap, w.varMap.External(x.Pos()).Var())
			db.flags = append(db.flags, state)
		}
	}
	db.proof.SetVarMap(db.varMap)
	db.aliases = mem.Make[cnf.Lit](db.Vars(), db.Vars())
	db.marks = make([]bool, 2*db.Vars())
	for _, r := range p.refs {
		lits := db.Lits(db.place(w.Lits(r), w.header(r)))
		for i, l := range lits {
			lits[i] = toPart[l.Var()] | l&1
		}
	}
	meter.Scan(4*words + w.Vars())
	p.db = db
	return db
}

// Reunite takes back all parts. Each must have been opened, and may have been stopped at any point.
func (db *DB) Reunite(parts []*Part) {
	var added []cnf.Var
	for _, p := range parts {
		// A failure stays with the proof, for its owner to find.
		_ = p.log.Commit()
		p.db.disconnect()
		added = append(added, p.db.varMap[len(p.toWhole):]...)
		for _, r := range p.refs {
			db.discard(r)
		}
	}
	db.pack()
	slices.Sort(added)
	for _, external := range added {
		db.nextExternal = external
		db.NewVar()
	}
	for _, p := range parts {
		db.takeBack(p)
	}
	db.dirty = true
}

func (db *DB) takeBack(p *Part) {
	from := p.db
	for _, external := range from.varMap[len(p.toWhole):] {
		l, _ := db.varMap.Internal(external.Pos())
		p.toWhole = append(p.toWhole, l.Var())
	}
	for i, x := range p.toWhole {
		if int(x) < len(p.shared) && p.shared[x] {
			db.flags[x] |= allTouches
		} else {
			db.flags[x] = from.flags[i] &^ fixed
		}
	}
	for r := range from.every {
		lits := db.Lits(db.place(from.Lits(r), from.header(r)))
		for i, l := range lits {
			lits[i] = p.toWhole[l.Var()].Pos() | l&1
		}
	}
	entries := from.stack.Entries()
	for entry := range entries.Clauses() {
		db.stack.Push(nil, entry[0], entry)
	}
	// Fix goes by representatives, so the equivalences come first.
	for _, x := range from.changed {
		if alias := from.aliases[x]; from.flags[x]&replaced != 0 {
			db.deactivate(p.toWhole[x], replaced, p.toWhole[alias.Var()].Pos()|alias&1)
		}
	}
	db.found.Merged = append(db.found.Merged, from.found.Merged...)
	for _, x := range from.changed {
		if from.flags[x]&fixed != 0 {
			db.Fix(p.toWhole[x].Pos() | from.aliases[x]&1)
		}
	}
	if from.Refuted() {
		db.Refute()
	}
	db.Meter.Scan(len(from.words) + entries.Literals())
	mem.Free(&from.words)
	mem.Free(&from.aliases)
}
