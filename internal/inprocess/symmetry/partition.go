package symmetry

import (
	"cmp"
	"slices"
)

// A cell is a set of vertices that refinement has not told apart. It is identified by its start in partition.order.
type cell uint32

// A partition is kept equitable: the vertices of a cell have equally many neighbours in each cell. Where cells begin
// depends on the graph's shape alone. So a symmetry that maps one partition's individualised vertices to another's maps
// each cell to the cell with the same start. McKay and Piperno, "Practical Graph Isomorphism, II".
type partition struct {
	*graph
	order  []vertex
	places []place
	sizes  []uint32
	splits []split
	*refiner
}

type place struct {
	index uint32
	cell  cell
}

// A split made a cell out of the end of its parent.
type split struct{ cell, parent cell }

// A refiner is the scratch memory of refinement. It is all zero between two refinements.
type refiner struct {
	// counts has the number of each vertex's neighbours in the splitter. hits counts each cell's vertices that have
	// such a neighbour, which are moved to the cell's end.
	counts, hits []uint32
	queued       []bool
	queue, hit   []cell
	splitter     []vertex
}

// negationWeight tells the edge between a literal and its negation from the edges of binary clauses.
const negationWeight = 1 << 20

// newPartition returns the coarsest equitable partition, unless the budget ends first.
func newPartition(g *graph) *partition {
	n := g.vertices()
	p := &partition{
		graph: g, order: make([]vertex, 0, n), places: make([]place, n), sizes: make([]uint32, n+1),
		refiner: &refiner{counts: make([]uint32, n), hits: make([]uint32, n), queued: make([]bool, n+1)},
	}
	// The first cells are the literals, those of variables in no clause, and the constraints of each kind.
	firstCells := make([][]vertex, 3)
	for v := range vertex(n) {
		index := 0
		if v >= g.literals {
			index = 2 + int(g.kindOf(v))
		} else if g.degree(v) == 0 {
			index = 1
		}
		for index >= len(firstCells) {
			firstCells = append(firstCells, nil)
		}
		firstCells[index] = append(firstCells[index], v)
	}
	for _, members := range firstCells {
		c := cell(len(p.order))
		for _, v := range members {
			p.places[v] = place{uint32(len(p.order)), c}
			p.order = append(p.order, v)
			p.sizes[c]++
			p.enqueue(c)
		}
	}
	g.meter.Visit(n / 2)
	p.refine()
	p.splits = nil
	return p
}

// clone returns a copy that shares the refiner, so the two must not be refined at the same time.
func (p *partition) clone() *partition {
	return &partition{p.graph, slices.Clone(p.order), slices.Clone(p.places), slices.Clone(p.sizes), slices.Clone(p.splits), p.refiner}
}

func (p *partition) cellOf(v vertex) cell    { return p.places[v].cell }
func (p *partition) members(c cell) []vertex { return p.order[c:][:p.sizes[c]] }
func (p *partition) alone(v vertex) bool     { return p.sizes[p.cellOf(v)] == 1 }

// alikeShare is the share of the literals in use that are not alone in their cells.
func (p *partition) alikeShare() float64 {
	alike, used := 0, 0
	for l := range p.literals {
		if p.degree(l) > 0 {
			used++
			if !p.alone(l) {
				alike++
			}
		}
	}
	return float64(alike) / float64(max(1, used))
}

// largestCell is the size of the largest cell of literals in use.
func (p *partition) largestCell() (size int) {
	for l := range p.literals {
		if p.degree(l) > 0 {
			size = max(size, int(p.sizes[p.cellOf(l)]))
		}
	}
	return size
}

func (p *partition) enqueue(c cell) {
	if !p.queued[c] {
		p.queued[c] = true
		p.queue = append(p.queue, c)
	}
}

// individualise gives a vertex a cell of its own and refines. It returns a hash of the splits that followed.
func (p *partition) individualise(v vertex) (trace uint64) {
	p.count(v, 1)
	p.splitHit()
	return p.refine()
}

// undo takes back all splits but the first kept. There may be fewer, if the budget has ended during a refinement.
func (p *partition) undo(kept int) {
	kept = min(kept, len(p.splits))
	for _, s := range slices.Backward(p.splits[kept:]) {
		for _, v := range p.members(s.cell) {
			p.places[v].cell = s.parent
		}
		p.meter.Scan(int(p.sizes[s.cell]))
		p.sizes[s.parent] += p.sizes[s.cell]
	}
	p.splits = p.splits[:kept]
}

func (p *partition) refine() (trace uint64) {
	for len(p.queue) > 0 {
		c := p.queue[len(p.queue)-1]
		p.queue = p.queue[:len(p.queue)-1]
		p.queued[c] = false
		if p.meter.Exhausted() {
			continue
		}
		p.splitter = append(p.splitter[:0], p.members(c)...)
		edges := 0
		for _, v := range p.splitter {
			if v < p.literals {
				p.count(v.Not(), negationWeight)
			}
			for _, u := range p.around(v) {
				p.count(u, 1)
			}
			edges += 2 + len(p.around(v))
		}
		p.meter.Visit(1 + edges/4)
		trace = mix(trace + p.splitHit())
	}
	return trace
}

func (p *partition) count(v vertex, weight uint32) {
	if p.counts[v] == 0 {
		at := p.places[v]
		if p.sizes[at.cell] == 1 {
			return
		}
		if p.hits[at.cell] == 0 {
			p.hit = append(p.hit, at.cell)
		}
		p.hits[at.cell]++
		end := uint32(at.cell) + p.sizes[at.cell] - p.hits[at.cell]
		other := p.order[end]
		p.order[at.index], p.order[end] = other, v
		p.places[other].index, p.places[v].index = at.index, end
	}
	p.counts[v] += weight
}

func (p *partition) splitHit() (trace uint64) {
	slices.Sort(p.hit)
	for _, c := range p.hit {
		trace = mix(trace + p.split(c))
	}
	p.hit = p.hit[:0]
	return trace
}

// split divides a cell by the counts, in rising order.
func (p *partition) split(c cell) (trace uint64) {
	end := uint32(c) + p.sizes[c]
	from := end - p.hits[c]
	hit := p.order[from:end]
	p.meter.Visit(1 + len(hit)/4)
	if slices.ContainsFunc(hit, func(v vertex) bool { return p.counts[v] != p.counts[hit[0]] }) {
		slices.SortFunc(hit, func(a, b vertex) int { return cmp.Compare(p.counts[a], p.counts[b]) })
		p.meter.Visit(len(hit))
	}
	first, current, last := len(p.splits), c, uint32(0)
	for i, v := range hit {
		index := from + uint32(i)
		if p.counts[v] != last {
			last = p.counts[v]
			trace = mix(trace + uint64(index)<<32 + uint64(last))
			if index > uint32(c) {
				p.sizes[current] = index - uint32(current)
				current = cell(index)
				p.splits = append(p.splits, split{current, c})
			}
		}
		p.places[v] = place{index, current}
		p.counts[v] = 0
	}
	p.sizes[current] = end - uint32(current)
	p.hits[c] = 0
	p.enqueueParts(c, p.splits[first:])
	return trace
}

// enqueueParts queues the parts of a split cell, except the largest, whose counts follow from those of the others.
func (p *partition) enqueueParts(parent cell, parts []split) {
	largest := parent
	for _, s := range parts {
		if !p.queued[parent] && p.sizes[s.cell] > p.sizes[largest] {
			largest = s.cell
		}
	}
	if largest != parent {
		p.enqueue(parent)
	}
	for _, s := range parts {
		if s.cell != largest {
			p.enqueue(s.cell)
		}
	}
}
