package cdcl

import (
	"math"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/sys/mem"
)

// scoreHeap orders variables by EVSIDS score: each conflict adds an increment to its variables, and the increment
// grows, so that old conflicts fade. Biere and Fröhlich, "Evaluating CDCL Variable Scoring Schemes".
//
// While in use the heap holds every unassigned variable. Assigned variables leave only when they reach the top.
//
// A node has four children, and their keys lie together, so a step down reads one cache line and picks the largest
// without a branch. A key is the bits of a positive score, which order as the scores do; slots beyond the heap hold 0.
type scoreHeap struct {
	scores []float64
	// slots gives each variable's index in keys and vars, or 0 if it is absent.
	slots []uint32
	keys  []uint64
	vars  []cnf.Var
	// end is the first free slot.
	end               uint32
	increment, growth float64
}

const (
	// heapRoot is chosen so that each node's children start at a multiple of four.
	heapRoot = 3
	// rescaleAbove keeps scores far from overflow.
	rescaleAbove = 1e150
)

func heapParent(slot uint32) uint32     { return slot/4 + 2 }
func heapFirstChild(slot uint32) uint64 { return 4 * uint64(slot-2) }

// newScoreHeap ranks later variables of the order higher, all below one bump.
func newScoreHeap(order []cnf.Var, decay float64) scoreHeap {
	n := len(order)
	h := scoreHeap{
		scores:    mem.Make[float64](n, n),
		slots:     mem.Make[uint32](n, n),
		keys:      mem.Make[uint64](heapRoot+n+4, heapRoot+n+4),
		vars:      mem.Make[cnf.Var](heapRoot+n, heapRoot+n),
		end:       heapRoot + uint32(n),
		increment: 1,
		growth:    1 / decay,
	}
	for rank, v := range order {
		h.scores[v] = float64(rank+1) / float64(n+1)
		h.put(heapRoot+uint32(n-1-rank), math.Float64bits(h.scores[v]), v)
	}
	return h
}

// renumber carries the scores over as Engine.Renumber describes. A new variable gets the score 0.
func (h *scoreHeap) renumber(from []cnf.Var) {
	n := len(from)
	h.scores = carry(h.scores, from, 0)
	mem.Release(h.slots)
	mem.Release(h.keys)
	mem.Release(h.vars)
	h.slots = mem.Make[uint32](n, n)
	h.keys = mem.Make[uint64](heapRoot+n+4, heapRoot+n+4)
	h.vars = mem.Make[cnf.Var](heapRoot+n, heapRoot+n)
	h.end = heapRoot
	for v := n - 1; v >= 0; v-- {
		h.insert(cnf.Var(v))
	}
}

// growTo makes room for n variables.
func (h *scoreHeap) growTo(n int) {
	h.scores, h.slots = mem.Pad(h.scores, n), mem.Pad(h.slots, n)
	h.keys, h.vars = mem.Pad(h.keys, heapRoot+n+4), mem.Pad(h.vars, heapRoot+n)
}

func (h *scoreHeap) put(slot uint32, key uint64, v cnf.Var) {
	h.keys[slot], h.vars[slot], h.slots[v] = key, v, slot
}

// raise puts v at a slot, or as far above it as its key belongs.
func (h *scoreHeap) raise(slot uint32, key uint64, v cnf.Var) {
	for slot > heapRoot {
		parent := heapParent(slot)
		if h.keys[parent] >= key {
			break
		}
		h.put(slot, h.keys[parent], h.vars[parent])
		slot = parent
	}
	h.put(slot, key, v)
}

func (h *scoreHeap) insert(v cnf.Var) {
	h.end++
	h.raise(h.end-1, math.Float64bits(h.scores[v]), v)
}

// release reinserts the variables of literals that were just unassigned.
func (h *scoreHeap) release(lits []cnf.Lit) {
	slots := h.slots
	for _, l := range lits {
		if slots[l.Var()] == 0 {
			h.insert(l.Var())
		}
	}
}

// refill reinserts all unassigned variables, after the heap has been out of use.
func (h *scoreHeap) refill(values []value) {
	for i, slot := range h.slots {
		if v := cnf.Var(i); slot == 0 && values[v.Pos()] == unset {
			h.insert(v)
		}
	}
}

// best returns the unassigned variable with the highest score. Some variable must be unassigned.
func (h *scoreHeap) best(values []value) cnf.Var {
	for values[h.vars[heapRoot].Pos()] != unset {
		h.removeTop()
	}
	return h.vars[heapRoot]
}

func (h *scoreHeap) removeTop() {
	keys := h.keys
	h.slots[h.vars[heapRoot]] = 0
	h.end--
	key, v := keys[h.end], h.vars[h.end]
	keys[h.end] = 0
	if h.end == heapRoot {
		return
	}
	slot := uint32(heapRoot)
	for first := heapFirstChild(slot); first < uint64(h.end); first = heapFirstChild(slot) {
		children := (*[4]uint64)(keys[first:])
		// The sign bit of a difference selects the larger key, as keys are below 2⁶³.
		left := (children[0] - children[1]) >> 63
		right := 2 + (children[2]-children[3])>>63
		leftKey, rightKey := max(children[0], children[1]), max(children[2], children[3])
		child := uint32(first + (left ^ (left^right)&uint64(int64(leftKey-rightKey)>>63)))
		childKey := max(leftKey, rightKey)
		if childKey <= key {
			break
		}
		h.put(slot, childKey, h.vars[child])
		slot = child
	}
	h.put(slot, key, v)
}

func (h *scoreHeap) bump(vars []cnf.Var) {
	for _, v := range vars {
		score := h.scores[v] + h.increment
		h.scores[v] = score
		if slot := h.slots[v]; slot != 0 {
			h.raise(slot, math.Float64bits(score), v)
		}
	}
	h.increment *= h.growth
	if h.increment > rescaleAbove {
		h.rescale()
	}
}

// rescale keeps the heap's order, since multiplication is monotonic.
func (h *scoreHeap) rescale() {
	factor := 1 / h.increment
	for v := range h.scores {
		h.scores[v] *= factor
	}
	for slot := uint32(heapRoot); slot < h.end; slot++ {
		h.keys[slot] = math.Float64bits(h.scores[h.vars[slot]])
	}
	h.increment = 1
}
