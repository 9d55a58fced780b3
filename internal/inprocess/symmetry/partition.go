package symmetry

import (
	"cmp"
	"slices"
)

// A cell is vertices that nothing has told apart. It goes by where it begins in the order.
type cell uint32

// A partition is kept equitable: the vertices of a cell have equally many neighbours in each cell. Where cells begin
// depends on the graph's shape alone, so a symmetry that maps one partition's isolated vertices to another's maps each
// cell to its namesake. McKay and Piperno, "Practical Graph Isomorphism, II".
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

// A refiner is the memory of one refinement, and all zero between two.
type refiner struct {
	// counts has each vertex's neighbours in the splitter, and hits each cell's vertices that have any. Those are moved
	// to the cell's end.
	counts, hits []uint32
	queued       []bool
	queue, hit   []cell
	splitter     []vertex
}

// negationWeight tells that edge from those of binary clauses.
const negationWeight = 1 << 20

// newPartition returns the coarsest one, unless the budget ends first.
func newPartition(g *graph) *partition {
	n := g.vertices()
	p := &partition{
		graph: g, order: make([]vertex, 0, n), places: make([]place, n), sizes: make([]uint32, n+1),
		refiner: &refiner{counts: make([]uint32, n), hits: make([]uint32, n), queued: make([]bool, n+1)},
	}
	// The first cells are the literals, those of variables in no clause, and the clauses.
	kinds := [...]func(vertex) bool{
		func(v vertex) bool { return v < g.literals && g.degree(v) > 0 },
		func(v vertex) bool { return v < g.literals && g.degree(v) == 0 },
		func(v vertex) bool { return v >= g.literals },
	}
	for _, belongs := range kinds {
		c := cell(len(p.order))
		for v := range vertex(n) {
			if belongs(v) {
				p.places[v], p.order = place{uint32(len(p.order)), c}, append(p.order, v)
				p.sizes[c]++
				p.enqueue(c)
			}
		}
	}
	g.meter.Visit(n / 2)
	p.refine()
	p.splits = nil
	return p
}

// twin returns a copy, which may not refine at the same time.
func (p *partition) twin() *partition {
	return &partition{p.graph, slices.Clone(p.order), slices.Clone(p.places), slices.Clone(p.sizes), slices.Clone(p.splits), p.refiner}
}

func (p *partition) cellOf(v vertex) cell    { return p.places[v].cell }
func (p *partition) members(c cell) []vertex { return p.order[c:][:p.sizes[c]] }
func (p *partition) alone(v vertex) bool     { return p.sizes[p.cellOf(v)] == 1 }

// alikeShare is the share of the literals in use that are not alone.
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

func (p *partition) enqueue(c cell) {
	if !p.queued[c] {
		p.queued[c], p.queue = true, append(p.queue, c)
	}
}

// isolate gives a vertex a cell of its own. It returns a hash of all that followed.
func (p *partition) isolate(v vertex) (trace uint64) {
	p.count(v, 1)
	p.splitHit()
	return p.refine()
}

// undo takes back all but so many splits.
func (p *partition) undo(kept int) {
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
		p.queue, p.queued[c] = p.queue[:len(p.queue)-1], false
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

// split parts a cell by the counts, in rising order.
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
			last, trace = p.counts[v], mix(trace+uint64(index)<<32+uint64(p.counts[v]))
			if index > uint32(c) {
				p.sizes[current], current = index-uint32(current), cell(index)
				p.splits = append(p.splits, split{current, c})
			}
		}
		p.places[v], p.counts[v] = place{index, current}, 0
	}
	p.sizes[current], p.hits[c] = end-uint32(current), 0
	p.enqueueParts(c, p.splits[first:])
	return trace
}

// enqueueParts leaves out the largest, whose counts follow from the others'.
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
