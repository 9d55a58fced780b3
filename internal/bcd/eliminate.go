package bcd

import (
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/sys/mem"
)

// An eliminator is blocked clause elimination on some clauses of a table.
//
// A literal of a live clause that does not block it waits on one clause that hinders it: a partner whose resolvent is
// no tautology. It is looked at again only when that one goes. The partner is drawn at random, so that the literals of
// one list do not all wait on the same clause, time after time.
//
// Where nearly all resolvents are tautologies, as in tables of forbidden tuples, finding that partner takes quadratic
// time. A hasty eliminator therefore earns credit for such resolvents as it goes. Without credit, a literal with many
// partners waits on any of them. Its time is about linear, and it still finds every pure literal.
type eliminator struct {
	*table
	// order has the blocking literal of each eliminated clause, first to last.
	order []slot
	// frozen, unless nil, marks the variables that may not block.
	frozen []bool
	// skippedPartners says that haste has made a difference since load.
	bounded, skippedPartners bool
	credit                   int64

	loaded []id
	states []state
	// links joins the literals that wait on one clause.
	links []link
	// gone holds removed clauses on which literals still wait.
	gone []id

	lists []list
	pool  []id
	// listed holds the literals whose lists are in use.
	listed []cnf.Lit
	random uint32
}

// A state repeats where its clause is, which saves a cache miss for each partner.
type state struct {
	start, end slot
	waiter     slot
	live       bool
}

// A link repeats the clause of its literal, likewise.
type link struct {
	clause id
	next   slot
}

// A list is pool[start:][:size]. It drops a removed clause when it meets one.
type list struct{ start, size uint32 }

const (
	// fewPartners are always resolved with.
	fewPartners = 8
	// A hasty eliminator starts each load with firstCredit, and earns at each look.
	firstCredit   = 1 << 19
	creditPerLook = 1
)

func newEliminator(t *table) *eliminator {
	return &eliminator{table: t, lists: mem.Make[list](2*t.Vars, 2*t.Vars), bounded: true}
}

// load starts afresh with these clauses. None may be empty or a tautology.
func (e *eliminator) load(ids []id) {
	for _, c := range e.loaded {
		e.states[c].live = false
	}
	for _, l := range e.listed {
		e.lists[l] = list{}
	}
	if len(e.states) < e.len() {
		e.states, e.links = mem.Make[state](e.len(), e.len()), mem.Make[link](len(e.Pool), len(e.Pool))
	}
	e.loaded, e.listed, e.gone, e.order = ids, e.listed[:0], e.gone[:0], make([]slot, 0, len(ids))
	e.credit, e.skippedPartners = firstCredit, false
	for _, c := range ids {
		e.meter.Visit(1)
		if e.meter.Stopped() {
			return
		}
		e.states[c] = state{e.Starts[c], e.Starts[c+1], noSlot, true}
		for _, l := range e.Lits(c) {
			e.lists[l].size++
			if e.lists[l].size == 1 {
				e.listed = append(e.listed, l)
			}
		}
	}
	e.fill()
}

func (e *eliminator) fill() {
	total := uint32(0)
	for _, l := range e.listed {
		e.lists[l], total = list{start: total}, total+e.lists[l].size
	}
	e.pool = mem.Zeroed(e.pool, int(total))
	for _, c := range e.loaded {
		e.meter.Visit(1)
		if e.meter.Stopped() {
			return
		}
		for _, l := range e.Lits(c) {
			list := &e.lists[l]
			e.pool[list.start+list.size] = c
			list.size++
		}
	}
}

func (e *eliminator) live(c id) bool { return e.states[c].live }

func (e *eliminator) loadedClause(c id) []cnf.Lit { return e.Pool[e.states[c].start:e.states[c].end] }

// Occurrences returns the live clauses that hold l. The slice lasts until the next look at a clause.
func (e *eliminator) Occurrences(l cnf.Lit) []id {
	list := &e.lists[l]
	e.meter.Visit(1 + int(list.size)/2)
	ids := slices.DeleteFunc(e.pool[list.start:][:list.size], func(c id) bool { return !e.live(c) })
	list.size = uint32(len(ids))
	return ids
}

// run eliminates until no live clause is blocked, or the meter stops. It goes backwards, since encoders write a gate
// after those that feed it.
func (e *eliminator) run() {
	for _, c := range slices.Backward(e.loaded) {
		if e.meter.Stopped() {
			return
		}
		for at := e.Starts[c+1]; at > e.Starts[c] && e.live(c); at-- {
			if e.frozen == nil || !e.frozen[e.Pool[at-1].Var()] {
				e.examine(c, at-1)
			}
		}
		e.wake()
	}
}

// emptiesQuickly reports whether a hasty run leaves none of the clauses.
func (e *eliminator) emptiesQuickly(ids []id) bool {
	e.load(ids)
	e.run()
	return len(e.order) == len(ids)
}

// empties reports whether the clauses are a blocked set, however long that takes.
func (e *eliminator) empties(ids []id) bool {
	if !e.emptiesQuickly(ids) && e.skippedPartners && !e.meter.Stopped() {
		first := e.order
		e.load(slices.DeleteFunc(slices.Clone(ids), func(c id) bool { return !e.live(c) }))
		e.bounded = false
		e.run()
		e.order, e.bounded = append(first, e.order...), true
	}
	return len(e.order) == len(ids)
}

// drop takes a live clause out although it is not blocked, and goes on with run.
func (e *eliminator) drop(c id) {
	e.remove(c)
	e.wake()
}

func (e *eliminator) remove(c id) {
	e.states[c].live = false
	if e.states[c].waiter != noSlot {
		e.gone = append(e.gone, c)
	}
}

func (e *eliminator) wake() {
	for len(e.gone) > 0 {
		at := e.states[e.gone[len(e.gone)-1]].waiter
		e.gone = e.gone[:len(e.gone)-1]
		for at != noSlot && !e.meter.Stopped() {
			c, next := e.links[at].clause, e.links[at].next
			e.meter.Visit(1)
			if e.live(c) {
				e.examine(c, at)
			}
			at = next
		}
	}
}

// examine eliminates a clause on one of its literals, or makes that wait.
func (e *eliminator) examine(c id, at slot) {
	if partner, found := e.hindrance(e.loadedClause(c), e.Pool[at]); found {
		e.links[at], e.states[partner].waiter = link{c, e.states[partner].waiter}, at
		return
	}
	e.order = append(e.order, at)
	e.remove(c)
}

// hindrance finds a live clause that keeps l from blocking lits. It scans up from a random place, and then down from
// there.
func (e *eliminator) hindrance(lits []cnf.Lit, l cnf.Lit) (id, bool) {
	list := &e.lists[l.Not()]
	partners := e.pool[list.start:]
	e.random = e.random*1664525 + 1013904223
	up := uint32(uint64(e.random) * uint64(list.size) >> 32)
	e.meter.Visit(1)
	e.credit += creditPerLook
	for down := up; up < list.size || down > 0; {
		i := up
		if up >= list.size {
			down--
			i = down
		}
		e.meter.Visit(1)
		switch partner := partners[i]; {
		case !e.live(partner):
			list.size--
			partners[i] = partners[list.size]
		case e.bounded && e.credit < 0 && list.size > fewPartners:
			e.skippedPartners = true
			return partner, true
		case !clash(lits, e.loadedClause(partner), l.Var()):
			return partner, true
		default:
			e.credit--
			up++
		}
	}
	return 0, false
}
