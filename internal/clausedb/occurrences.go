package clausedb

import (
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/sys/mem"
)

// occurrences lists the irredundant clauses of each literal, all in one pool. A removed clause leaves a list only when
// the list is next read or full.
type occurrences struct {
	lists []list
	pool  []Ref
	// connected says that the lists match the arena.
	connected bool
}

// A list is pool[start:][:size], of which live are not removed.
type list struct{ start, size, room, live uint32 }

// NumOccurrences is the number of irredundant clauses that hold l.
func (db *DB) NumOccurrences(l cnf.Lit) int { return int(db.lists[l].live) }

// Occurrences returns the irredundant clauses that hold l. The caller may reorder them, and may remove clauses while it
// reads them.
func (db *DB) Occurrences(l cnf.Lit) []Ref {
	list := &db.lists[l]
	if list.live != list.size {
		db.prune(list)
	}
	return db.pool[list.start:][:list.size]
}

func (db *DB) prune(list *list) {
	refs := db.pool[list.start:][:list.size]
	db.Meter.Visit(len(refs))
	kept := 0
	for _, r := range refs {
		refs[kept] = r
		kept += int(^db.words[r] >> 31)
	}
	list.size = uint32(kept)
}

// link puts a new irredundant clause in its lists.
func (db *DB) link(r Ref) {
	for _, l := range db.Lits(r) {
		list := &db.lists[l]
		if list.size == list.room {
			db.makeRoom(list)
		}
		db.pool[list.start+list.size] = r
		list.size++
		list.live++
		db.flags[l.Var()] |= flags(Subsumable)
	}
	db.Meter.Visit(db.Size(r))
}

func (db *DB) makeRoom(list *list) {
	// Pruning must free a good share of the list, or it would soon be due again.
	if 4*uint64(list.live) < 3*uint64(list.size) {
		db.prune(list)
		return
	}
	at, room := len(db.pool), 2*int(list.size)+2
	mem.MustFit(int64(at) + int64(room))
	db.pool = mem.Extend(db.pool, at+room)
	copy(db.pool[at:], db.pool[list.start:][:list.size])
	list.start, list.room = uint32(at), uint32(room)
}

// unlink notes that an irredundant clause is removed.
func (db *DB) unlink(r Ref) {
	for _, l := range db.Lits(r) {
		db.lists[l].live--
		db.flags[l.Var()] |= flags(Eliminable)
	}
}

// connect builds the lists if they are out of date, and reports false if the round was cancelled.
func (db *DB) connect() bool {
	if db.connected {
		return !db.Meter.Stopped()
	}
	db.lists = mem.Zeroed(db.lists, 2*db.Vars())
	lists := db.lists
	for r := range db.All() {
		if !db.Redundant(r) {
			for _, l := range db.Lits(r) {
				lists[l].live++
			}
		}
	}
	total := 0
	for i := range lists {
		list := &lists[i]
		list.start, list.room = uint32(total), list.live+min(1, list.live)
		total += int(list.room)
	}
	mem.MustFit(int64(total))
	db.pool = mem.Extend(db.pool[:0], total)
	pool := db.pool
	for r := range db.All() {
		if !db.Redundant(r) {
			for _, l := range db.Lits(r) {
				list := &lists[l]
				pool[list.start+list.size] = r
				list.size++
			}
		}
	}
	db.connected = !db.Meter.Stopped()
	return db.connected
}

func (db *DB) disconnect() {
	mem.Free(&db.lists)
	mem.Free(&db.pool)
	db.connected = false
}
