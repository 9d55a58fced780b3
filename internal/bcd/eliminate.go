package bcd

import (
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/sys/mem"
)

// An eliminator runs blocked clause elimination on the clauses of a table that were loaded into it.
//
// A literal that does not block its clause waits on one obstacle: a live resolution partner whose resolvent is no
// tautology. The literal is examined again only when that partner is removed. The partner is drawn at random, so that
// the occurrences of one literal do not all wait on the same clause, time after time.
//
// Where nearly all resolvents are tautologies, as in tables of forbidden tuples, finding obstacles takes quadratic
// time. So in bounded mode each examination earns credit, and each tautological resolvent spends it. Without credit, a
// literal with many partners waits on any of them. That takes about linear time, and still finds every pure literal.
type eliminator struct {
	*table
	// order has the blocking literal of each eliminated clause, first to last.
	order []slot
	// frozen, unless nil, marks the variables that may not block.
	frozen []bool
	// skippedPartners says that bounded mode has cut a scan short since the last load.
	bounded, skippedPartners bool
	credit                   int64

	loaded []id
	states []state
	// links joins the literals that wait on one clause.
	links []link
	// gone holds the removed clauses on which literals still wait.
	gone []id

	lists []list
	pool  []id
	// listed holds the literals whose occurrence lists are in use.
	listed []cnf.Lit
	random uint32
}

// A state has a copy of its clause's bounds, which saves a cache miss for each partner. waiter heads a chain of links.
type state struct {
	start, end slot
	waiter     slot
	live       bool
}

// A link has a copy of its slot's owner, which also saves a cache miss.
type link struct {
	clause id
	next   slot
}

// A list is the occurrence list pool[start:][:size]. Removed clauses are dropped from it lazily.
type list struct{ start, size uint32 }

const (
	// A literal with at most fewPartners is always resolved with all of them.
	fewPartners = 8
	// The credit is firstCredit after each load, and grows by creditPerLook with each literal that is examined.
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
	e.loaded = ids
	e.listed, e.gone = e.listed[:0], e.gone[:0]
	e.order = make([]slot, 0, len(ids))
	e.credit = firstCredit
	e.skippedPartners = false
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
		size := e.lists[l].size
		e.lists[l] = list{start: total}
		total += size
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

// Occurrences returns the live clauses that contain l. The slice is valid until the next literal is examined.
func (e *eliminator) Occurrences(l cnf.Lit) []id {
	list := &e.lists[l]
	e.meter.Visit(1 + int(list.size)/2)
	ids := slices.DeleteFunc(e.pool[list.start:][:list.size], func(c id) bool { return !e.live(c) })
	list.size = uint32(len(ids))
	return ids
}

// run eliminates until no live clause is blocked, or the meter stops. It goes backwards, since encoders write a gate
// after the gates that feed it.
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

// emptiesQuickly loads the clauses, and reports whether a run in bounded mode eliminates them all.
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
		e.bounded = true
		e.order = append(first, e.order...)
	}
	return len(e.order) == len(ids)
}

func (e *eliminator) remove(c id) {
	e.states[c].live = false
	if e.states[c].waiter != noSlot {
		e.gone = append(e.gone, c)
	}
}

// wake examines the literals that wait on removed clauses, until there are none.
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

// examine eliminates a clause if the literal in the slot blocks it. Otherwise the literal waits on an obstacle.
func (e *eliminator) examine(c id, at slot) {
	if partner, found := e.obstacle(e.loadedClause(c), e.Pool[at]); found {
		e.links[at], e.states[partner].waiter = link{c, e.states[partner].waiter}, at
		return
	}
	e.order = append(e.order, at)
	e.remove(c)
}

// obstacle finds a live clause that keeps l from blocking lits. It scans up from a random index, and then down from it.
func (e *eliminator) obstacle(lits []cnf.Lit, l cnf.Lit) (id, bool) {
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
