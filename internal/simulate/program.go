package simulate

import (
	"math/bits"

	"github.com/psat-solver/psat/internal/effort"
)

const (
	// The first wordInputs inputs take all their assignments within a word, and the first laneInputs within a bundle.
	wordInputs, laneInputs = 6, 10
	// gatesPerTick is how many instructions take as long as a tick of search.
	gatesPerTick = 4
)

// wordColumn has the bits of a word in which an input is true.
func wordColumn(input int) uint64 {
	return [wordInputs]uint64{
		0xaaaaaaaaaaaaaaaa, 0xcccccccccccccccc, 0xf0f0f0f0f0f0f0f0, 0xff00ff00ff00ff00, 0xffff0000ffff0000, 0xffffffff00000000,
	}[input]
}

// A bundle has a node's value in each of the lanes.
type bundle [1 << (laneInputs - wordInputs)]uint64

// A slot is the index of a bundle. Slot 0 is all false, and the inputs follow.
type slot uint32

// An instruction computes a gate. invertA and invertB are 0 or -1. The assembly kernel reads these fields.
type instruction struct {
	a, b, c, out     slot
	invertA, invertB int32
}

// A stage ends with the lanes that have passed every check so far in the slot alive, inverted if invert is all ones.
type stage struct {
	instructions []instruction
	alive        slot
	invert       uint64
}

// A program is a circuit in the order of its checks, so that a batch can end once all its lanes have failed. A gate's
// slot is used again after its last reader, which keeps the values of even a large circuit in the fastest cache.
type program struct {
	inputs, slots int
	stages        []stage
}

// linearise uses up the circuit.
func linearise(z *circuit) *program {
	// A shorter stage would cost more to end than it could save.
	const shortestStage = 64
	type boundary struct {
		end   int
		alive wire
	}
	var boundaries []boundary
	o := orderer{circuit: z}
	alive, begin := always, 0
	for _, check := range z.checks {
		alive = z.and(alive, check)
		o.place(alive)
		if len(o.order)-begin >= shortestStage {
			begin = len(o.order)
			boundaries = append(boundaries, boundary{begin, alive})
		}
	}
	boundaries = append(boundaries, boundary{len(o.order), alive})

	a := newAllocator(z, o.order)
	for _, b := range boundaries {
		a.readers[b.alive.node()]++
	}
	p := &program{inputs: z.inputs}
	begin = 0
	for _, b := range boundaries {
		var instructions []instruction
		for _, node := range o.order[begin:b.end] {
			instructions = append(instructions, a.instructionFor(node))
		}
		p.stages = append(p.stages, stage{instructions, a.read(b.alive), -uint64(b.alive & 1)})
		begin = b.end
	}
	p.slots = int(a.next)
	z.meter.Visit(2 * len(o.order))
	return p
}

// An orderer lists the gates depth first, so that each value is made shortly before it is needed.
type orderer struct {
	*circuit
	order  []int
	placed []bool
	stack  []int
}

func (o *orderer) place(root wire) {
	o.placed = append(o.placed, make([]bool, o.firstGate()+len(o.gates)-len(o.placed))...)
	waits := func(w wire) bool { return w.node() >= o.firstGate() && !o.placed[w.node()] }
	if waits(root) {
		o.stack = append(o.stack, root.node())
	}
	for len(o.stack) > 0 {
		node := o.stack[len(o.stack)-1]
		switch g := o.gates[node-o.firstGate()]; {
		case waits(g.c):
			o.stack = append(o.stack, g.c.node())
		case waits(g.b):
			o.stack = append(o.stack, g.b.node())
		case waits(g.a):
			o.stack = append(o.stack, g.a.node())
		default:
			o.stack = o.stack[:len(o.stack)-1]
			o.placed[node] = true
			o.order = append(o.order, node)
		}
	}
}

// An allocator gives the nodes their slots.
type allocator struct {
	*circuit
	slots []slot
	// readers counts the reads of each node that are still to come.
	readers []int
	unused  []slot
	next    slot
}

func newAllocator(z *circuit, order []int) *allocator {
	nodes := z.firstGate() + len(z.gates)
	a := &allocator{circuit: z, slots: make([]slot, nodes), readers: make([]int, nodes), next: slot(z.firstGate())}
	for node := range z.firstGate() {
		a.slots[node] = slot(node)
	}
	for _, node := range order {
		g := z.gates[node-z.firstGate()]
		for _, w := range [...]wire{g.a, g.b, g.c} {
			a.readers[w.node()]++
		}
	}
	return a
}

// read returns a wire's slot, and frees it if that was the last read of a gate.
func (a *allocator) read(w wire) slot {
	a.readers[w.node()]--
	if a.readers[w.node()] == 0 && w.node() >= a.firstGate() {
		a.unused = append(a.unused, a.slots[w.node()])
	}
	return a.slots[w.node()]
}

// instructionFor may write where it reads, since each word of the result depends only on the same word of the operands.
func (a *allocator) instructionFor(node int) instruction {
	g := a.gates[node-a.firstGate()]
	in := instruction{a: a.read(g.a), b: a.read(g.b), c: a.read(g.c), invertA: -int32(g.a & 1), invertB: -int32(g.b & 1)}
	if last := len(a.unused) - 1; last >= 0 {
		in.out, a.unused = a.unused[last], a.unused[:last]
	} else {
		in.out = a.next
		a.next++
	}
	a.slots[node] = in.out
	return in
}

// A machine runs a program, for one goroutine.
type machine struct {
	*program
	values []bundle
	// batch is the one whose values the inputs have.
	batch int64
}

func newMachine(p *program) *machine {
	m := &machine{program: p, values: make([]bundle, p.slots)}
	for input := range min(p.inputs, laneInputs) {
		for i := range m.values[1+input] {
			if input < wordInputs {
				m.values[1+input][i] = wordColumn(input)
			} else {
				m.values[1+input][i] = -uint64(i >> (input - wordInputs) & 1)
			}
		}
	}
	return m
}

// try looks for an assignment that passes all checks, among those whose bits above the lanes are the batch's number.
func (m *machine) try(batch int64) (found assignment, ok bool, spent effort.Ticks) {
	for changed := uint64(batch ^ m.batch); changed != 0; changed &= changed - 1 {
		input := &m.values[1+laneInputs+bits.TrailingZeros64(changed)]
		for i := range input {
			input[i] = ^input[i]
		}
	}
	m.batch = batch
	lane, instructions := 0, 0
	for i := 0; i < len(m.stages) && lane >= 0; i++ {
		s := &m.stages[i]
		execute(s.instructions, m.values)
		instructions += len(s.instructions)
		lane = firstLane(&m.values[s.alive], s.invert)
	}
	return assignment(batch)<<laneInputs | assignment(lane), lane >= 0, effort.Ticks(2 + instructions/gatesPerTick)
}

// firstLane returns the lowest lane that is true, or -1.
func firstLane(values *bundle, invert uint64) int {
	for i, word := range values {
		if word != invert {
			return i<<wordInputs | bits.TrailingZeros64(word^invert)
		}
	}
	return -1
}

// executeGeneric is the kernel in Go.
func executeGeneric(instructions []instruction, values []bundle) {
	for _, in := range instructions {
		out, a, b, c := &values[in.out], &values[in.a], &values[in.b], &values[in.c]
		x, y := uint64(int64(in.invertA)), uint64(int64(in.invertB))
		// The compiler would not unroll the loop.
		for i := 0; i < len(out); i += 4 {
			out[i] = (a[i]^x)&(b[i]^y) ^ c[i]
			out[i+1] = (a[i+1]^x)&(b[i+1]^y) ^ c[i+1]
			out[i+2] = (a[i+2]^x)&(b[i+2]^y) ^ c[i+2]
			out[i+3] = (a[i+3]^x)&(b[i+3]^y) ^ c[i+3]
		}
	}
}
