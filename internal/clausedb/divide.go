package clausedb

import (
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/extend"
	"github.com/psat-solver/psat/internal/proof"
	"github.com/psat-solver/psat/internal/sys/mem"
)

// Encoders number related variables together, so a large formula mostly falls into parts that share few variables. Each
// part is a database of its own, in which the shared variables are frozen. So a part has every clause of each variable
// that it may remove, and that variable is in no other part's clauses or extension stack. The parts can thus be
// simplified in parallel, and their stacks joined in any order.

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

// anchor is the variable that decides a clause's part: its lowest, and if possible no hub. Hubs, such as a circuit's
// inputs, are often numbered apart from their neighbours.
func anchor(lits []cnf.Lit, hubs []cnf.Var) cnf.Var {
	lowest := cnf.NoVar
	for _, l := range lits {
		lowest = min(lowest, l.Var()|hubs[l.Var()])
	}
	return lowest &^ hubFlag
}

// A hub is a variable with more than hubClauses occurrences.
const (
	hubClauses = 30
	hubFlag    = 1 << 31
)

// A reach bounds the anchors of the clauses that hold a variable.
type reach struct{ low, high cnf.Var }

// Divide cuts a flushed database into maxParts parts, up to 256. It halves that number while the share of variables in
// several parts exceeds maxShared, and may return no parts. If it returns any, the database is unusable until Reunite.
func (db *DB) Divide(maxParts int, maxShared float64) []*Part {
	hubs := make([]cnf.Var, db.Vars())
	for x := range cnf.Var(db.Vars()) {
		if db.NumOccurrences(x.Pos())+db.NumOccurrences(x.Neg()) > hubClauses {
			hubs[x] = hubFlag
		}
	}
	reaches, weights := slices.Repeat([]reach{{low: cnf.NoVar}}, db.Vars()), make([]int, db.Vars())
	for r := range db.All() {
		if !db.Redundant(r) {
			lits := db.Lits(r)
			x := anchor(lits, hubs)
			weights[x] += len(lits)
			for _, l := range lits {
				at := &reaches[l.Var()]
				at.low, at.high = min(at.low, x), max(at.high, x)
			}
		}
	}
	for parts := maxParts; parts > 1 && !db.Meter.Stopped(); parts /= 2 {
		homes := cutEvenly(weights, parts)
		if shared, share := sharedUnder(reaches, homes); share <= maxShared {
			return db.deal(parts, shared, func(lits []cnf.Lit) uint8 { return homes[anchor(lits, hubs)] })
		}
	}
	return nil
}

// cutEvenly gives each variable the part of the clauses that it anchors.
func cutEvenly(weights []int, parts int) (homes []uint8) {
	total, before := int64(1), int64(0)
	for _, weight := range weights {
		total += int64(weight)
	}
	homes = make([]uint8, len(weights))
	for x, weight := range weights {
		homes[x] = uint8(before * int64(parts) / total)
		before += int64(weight)
	}
	return homes
}

func sharedUnder(reaches []reach, homes []uint8) (shared []bool, share float64) {
	shared = make([]bool, len(reaches))
	used, count := 0, 0
	for x, at := range reaches {
		if at.low == cnf.NoVar {
			continue
		}
		used++
		if homes[at.low] != homes[at.high] {
			shared[x] = true
			count++
		}
	}
	return shared, float64(count) / float64(max(1, used))
}

func (db *DB) deal(count int, shared []bool, home func([]cnf.Lit) uint8) []*Part {
	parts := make([]*Part, count)
	for i := range parts {
		parts[i] = &Part{whole: db, shared: shared, index: i, count: count, log: db.SideProof()}
	}
	for r := range db.every {
		if !db.Redundant(r) {
			p := parts[home(db.Lits(r))]
			p.refs = append(p.refs, r)
		}
	}
	db.Meter.Scan(len(db.words))
	db.disconnect()
	return parts
}

// Open returns the part as an open database, on which Merge and Block must not be called. It only reads the whole, so
// each part may have its own goroutine.
func (p *Part) Open(meter *effort.Meter) *DB {
	w := p.whole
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
	meter.Scan(2 * words)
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
	for _, x := range from.changed {
		db.Fix(p.toWhole[x].Pos() | from.aliases[x]&1)
	}
	if from.Refuted() {
		db.Refute()
	}
	db.Meter.Scan(len(from.words) + entries.Literals())
	mem.Free(&from.words)
	mem.Free(&from.aliases)
}
