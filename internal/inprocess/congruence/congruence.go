// Package congruence is congruence closure. It merges the outputs of gates that compute the same function of the same
// inputs, which makes further gates equal in turn. Search needs exponential time to see that two copies of a circuit
// agree, and the closure linear time. Biere, Fazekas, Fleury and Froleyks, "Clausal Congruence Closure".
//
// Unlike in the paper, a gate is never rewritten. It keeps the inputs that its clauses had, and its normal form is
// computed from them each time. So one case split over those inputs proves whatever the form shows.
package congruence

import (
	"iter"
	"math/bits"
	"slices"

	"github.com/psat-solver/psat/internal/clausedb"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/sys/mem"
)

type kind uint8

const (
	and kind = iota
	xor
	// ite has the inputs condition, then, else.
	ite
	// A lookUp has a truth table.
	lookUp
)

// A gate says that out is a function of inputs[start:][:size].
type gate struct {
	out   cnf.Lit
	start uint32
	// hash is that of the form under which the gate was last put in the hash table.
	hash  uint32
	size  uint16
	truth truthTable
	kind  kind
	state state
}

type state uint8

const (
	waiting state = iota
	filed
	// A spent gate has given a unit or an equivalence, and is never visited again.
	spent
)

// A gateID counts from 1.
type gateID uint32

// A use is an input of a gate, at the same index as in closure.inputs. The uses of equivalent variables form a list.
type use struct {
	gate gateID
	next uint32
}

type closure struct {
	*clausedb.DB
	gates  []gate
	inputs []cnf.Lit
	uses   []use
	// firstUse starts each variable's list of uses. 0 ends a list.
	firstUse []uint32
	table    table
	queue    []gateID
	// noticed is how many of the database's changed variables the queue reflects.
	noticed     int
	this, other form
	prover      prover
}

// Run counts the variables that it merged or fixed.
func Run(db *clausedb.DB) effort.Outcome {
	z := closure{DB: db, gates: make([]gate, 1), inputs: make([]cnf.Lit, 1), noticed: len(db.Changed())}
	defer z.free()
	start := z.noticed
	z.extract()
	z.chainUses()
	z.table = newTable(len(z.gates))
	for id := 1; id < len(z.gates) && !db.Done(); id++ {
		z.visit(gateID(id))
	}
	for !db.Done() && (len(z.queue) > 0 || db.Propagate() && z.notice()) {
		queue := z.queue
		z.queue = nil
		for _, id := range queue {
			if !db.Done() {
				z.visit(id)
			}
		}
	}
	return effort.Outcome{Tried: effort.Count(len(z.gates) - 1), Found: effort.Count(len(db.Changed()) - start)}
}

func (z *closure) free() {
	mem.Free(&z.gates)
	mem.Free(&z.inputs)
	mem.Free(&z.uses)
	mem.Free(&z.firstUse)
	mem.Free(&z.table.slots)
}

func (z *closure) inputsOf(g *gate) []cnf.Lit { return z.inputs[g.start:][:g.size] }

func (z *closure) chainUses() {
	z.uses, z.firstUse = mem.Make[use](len(z.inputs), len(z.inputs)), mem.Make[uint32](z.Vars(), z.Vars())
	z.Meter.Scan(2 * len(z.inputs))
	for id := range z.gates {
		g := &z.gates[id]
		for i, l := range z.inputsOf(g) {
			at := g.start + uint32(i)
			z.uses[at], z.firstUse[l.Var()] = use{gateID(id), z.firstUse[l.Var()]}, at
		}
	}
}

// notice queues the gates whose inputs have changed, and reports whether the queue has any gate.
func (z *closure) notice() bool {
	for _, x := range z.Changed()[z.noticed:] {
		at, representative := z.firstUse[x], z.Representative(x.Pos()).Var()
		for z.firstUse[x] = 0; at != 0; {
			u := z.uses[at]
			g := &z.gates[u.gate]
			if g.state == filed {
				g.state = waiting
				z.queue = append(z.queue, u.gate)
			}
			if g.state != spent && z.Active(representative) {
				z.uses[at].next, z.firstUse[representative] = z.firstUse[representative], at
			}
			at = u.next
			z.Meter.Visit(1)
		}
	}
	z.noticed = len(z.Changed())
	return len(z.queue) > 0
}

// visit derives a unit or an equivalence from a gate's present form, or else files the gate in the hash table.
func (z *closure) visit(id gateID) {
	g := &z.gates[id]
	z.formOf(g, &z.this)
	g.state = spent
	switch out := z.this.out; {
	case z.this.isAnd() && len(z.this.lits) == 0:
		z.fix(out, g)
	case z.this.isAnd() && len(z.this.lits) == 1:
		z.equate(out, z.this.lits[0], g)
	default:
		if match := z.findOrFile(id); match != nil {
			z.equate(out, z.other.out, g, match)
		}
	}
	z.notice()
}

// findOrFile returns another gate with the form z.this, and leaves its form in z.other. If none exists, it files id.
func (z *closure) findOrFile(id gateID) *gate {
	hash := z.this.hash()
	z.Meter.Visit(1)
	for candidate := range z.table.find(hash) {
		if match := &z.gates[candidate]; match.state == filed && match.hash == hash {
			z.formOf(match, &z.other)
			if z.this.truth == z.other.truth && slices.Equal(z.this.lits, z.other.lits) {
				return match
			}
		}
	}
	z.gates[id].state, z.gates[id].hash = filed, hash
	z.table.add(slot{hash, id}, func(s slot) bool { return z.gates[s.gate].state == filed && z.gates[s.gate].hash == s.hash })
	return nil
}

// The table finds gates by the hash of their form, with open addressing. A gate whose form changes is filed again, and
// its old slot goes stale.
type table struct {
	slots []slot
	used  int
}

type slot struct {
	hash uint32
	gate gateID
}

func newTable(gates int) table {
	size := 1 << bits.Len(uint(gates+gates/2+8))
	return table{slots: mem.Make[slot](size, size)}
}

func (t *table) find(hash uint32) iter.Seq[gateID] {
	return func(yield func(gateID) bool) {
		mask := uint32(len(t.slots) - 1)
		for at := hash & mask; t.slots[at].gate != 0; at = (at + 1) & mask {
			if t.slots[at].hash == hash && !yield(t.slots[at].gate) {
				return
			}
		}
	}
}

// add files a gate. When the table fills up, it drops the slots for which current is false.
func (t *table) add(s slot, current func(slot) bool) {
	t.put(s)
	if 8*t.used < 7*len(t.slots) {
		return
	}
	old := t.slots
	*t = table{slots: mem.Make[slot](len(old), len(old))}
	for _, s := range old {
		if s.gate != 0 && current(s) {
			t.put(s)
		}
	}
	mem.Release(old)
}

func (t *table) put(s slot) {
	mask := uint32(len(t.slots) - 1)
	at := s.hash & mask
	for t.slots[at].gate != 0 && t.slots[at] != s {
		at = (at + 1) & mask
	}
	if t.slots[at].gate == 0 {
		t.slots[at] = s
		t.used++
	}
}
