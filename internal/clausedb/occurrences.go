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
func (s *DB) NumOccurrences(l cnf.Lit) int { return int(s.lists[l].live) }

// Occurrences returns the irredundant clauses that hold l. The caller may reorder them, and may remove clauses while it
// reads them.
func (s *DB) Occurrences(l cnf.Lit) []Ref {
	list := &s.lists[l]
	if list.live != list.size {
		s.flush(list)
	}
	return s.pool[list.start:][:list.size]
}

func (s *DB) flush(list *list) {
	refs := s.pool[list.start:][:list.size]
	s.Meter.Visit(len(refs))
	keep := 0
	for _, r := range refs {
		refs[keep] = r
		keep += int(^s.words[r] >> 31)
	}
	list.size = uint32(keep)
}

// link puts a new irredundant clause in its lists.
func (s *DB) link(r Ref) {
	for _, l := range s.Lits(r) {
		list := &s.lists[l]
		if list.size == list.room {
			s.makeRoom(list)
		}
		s.pool[list.start+list.size] = r
		list.size++
		list.live++
		s.flags[l.Var()] |= flags(Grown)
	}
	s.Meter.Visit(s.Size(r))
}

func (s *DB) makeRoom(list *list) {
	// Flushing must free a good share of the list, or it would soon be due again.
	if 4*uint64(list.live) < 3*uint64(list.size) {
		s.flush(list)
		return
	}
	at, room := len(s.pool), 2*int(list.size)+2
	mem.MustFit(int64(at) + int64(room))
	s.pool = mem.Extend(s.pool, at+room)
	copy(s.pool[at:], s.pool[list.start:][:list.size])
	list.start, list.room = uint32(at), uint32(room)
}

// unlink notes that an irredundant clause is removed.
func (s *DB) unlink(r Ref) {
	for _, l := range s.Lits(r) {
		s.lists[l].live--
		s.flags[l.Var()] |= flags(Eliminable)
	}
}

// connect builds the lists if they are out of date, and reports false if the round was cancelled.
func (s *DB) connect() bool {
	if s.connected {
		return !s.Meter.Stopped()
	}
	s.lists = mem.Zeroed(s.lists, 2*s.Vars())
	lists := s.lists
	for r := range s.All() {
		if !s.Redundant(r) {
			for _, l := range s.Lits(r) {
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
	s.pool = mem.Extend(s.pool[:0], total)
	pool := s.pool
	for r := range s.All() {
		if !s.Redundant(r) {
			for _, l := range s.Lits(r) {
				list := &lists[l]
				pool[list.start+list.size] = r
				list.size++
			}
		}
	}
	s.connected = !s.Meter.Stopped()
	return s.connected
}

func (s *DB) disconnect() {
	mem.Free(&s.lists)
	mem.Free(&s.pool)
	s.connected = false
}
