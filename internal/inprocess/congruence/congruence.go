// Package congruence merges the outputs of gates that compute the same function of the same inputs, which makes further
// gates equal in turn. Search needs exponential time to see that two copies of a circuit agree; this needs linear time.
// Biere, Fazekas, Fleury and Froleyks, "Clausal Congruence Closure".
//
// Unlike in the paper, a gate is never rewritten. It keeps the inputs that its clauses had, and its form is worked out
// from them each time. So one case split over those inputs proves whatever the form shows.
package congruence

import (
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
)

// A gate says that out is a function of inputs[start:][:size].
type gate struct {
	out   cnf.Lit
	start uint32
	// hash is that of the form under which it was last filed.
	hash uint32
	size uint16
	kind kind
	// state is waiting, filed or spent.
	state state
}

type state uint8

const (
	waiting state = iota
	filed
	// A spent gate has given a unit or an equivalence, and has no more to say.
	spent
)

// A gateID counts from 1.
type gateID uint32

// A use is an input of a gate, and has the same index. Those of equal variables are chained.
type use struct {
	gate gateID
	next uint32
}

type closure struct {
	*clausedb.DB
	gates  []gate
	inputs []cnf.Lit
	uses   []use
	// firstUse starts each variable's chain. 0 ends one.
	firstUse []uint32
	table    table
	queue    []gateID
	// noticed is how many of the store's changes the queue reflects.
	noticed     int
	this, other form
	prover      prover
}

// Run counts the variables that it merged or fixed.
func Run(s *clausedb.DB) effort.Outcome {
	z := closure{DB: s, gates: make([]gate, 1), inputs: make([]cnf.Lit, 1), noticed: len(s.Changed())}
	defer z.free()
	start := z.noticed
	z.extract()
	z.chainUses()
	z.table = newTable(len(z.gates))
	for id := 1; id < len(z.gates) && !s.Done(); id++ {
		z.visit(gateID(id))
	}
	for !s.Done() && (len(z.queue) > 0 || s.Propagate() && z.notice()) {
		queue := z.queue
		z.queue = nil
		for _, id := range queue {
			if !s.Done() {
				z.visit(id)
			}
		}
	}
	return effort.Outcome{Tried: effort.Count(len(z.gates) - 1), Found: effort.Count(len(s.Changed()) - start)}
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

// notice queues the gates whose inputs have changed, and reports whether any wait.
func (z *closure) notice() bool {
	for _, x := range z.Changed()[z.noticed:] {
		at, heir := z.firstUse[x], z.Find(x.Pos()).Var()
		for z.firstUse[x] = 0; at != 0; {
			u := z.uses[at]
			g := &z.gates[u.gate]
			if g.state == filed {
				g.state, z.queue = waiting, append(z.queue, u.gate)
			}
			if g.state != spent && z.Active(heir) {
				z.uses[at].next, z.firstUse[heir] = z.firstUse[heir], at
			}
			at = u.next
			z.Meter.Visit(1)
		}
	}
	z.noticed = len(z.Changed())
	return len(z.queue) > 0
}

// visit draws what follows from a gate's present form, or else files it.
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
		if twin := z.findOrFile(id); twin != nil {
			z.equate(out, z.other.out, g, twin)
		}
	}
	z.notice()
}

// findOrFile returns another gate of the same form, which it leaves in other.
func (z *closure) findOrFile(id gateID) *gate {
	hash := z.this.hash()
	z.Meter.Visit(1)
	for candidate := range z.table.find(hash) {
		if twin := &z.gates[candidate]; twin.state == filed && twin.hash == hash {
			z.formOf(twin, &z.other)
			if z.this.truth == z.other.truth && slices.Equal(z.this.lits, z.other.lits) {
				return twin
			}
		}
	}
	z.gates[id].state, z.gates[id].hash = filed, hash
	z.table.add(slot{hash, id}, func(s slot) bool { return z.gates[s.gate].state == filed && z.gates[s.gate].hash == s.hash })
	return nil
}
