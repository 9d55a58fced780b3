package cardinality

// An edge is a literal between its demand and its supply. A flow takes some edges.
type edge struct {
	demand, supply int
	taken          bool
}

type network struct {
	// out has the edges of each demand, and in those of each supply.
	out, in [][]*edge
	room    []int
	// via is the edge by which the present search reached a supply, and back that for a demand.
	via, back []*edge
}

// infeasible reports whether some demand cannot be met. It reports false if the budget ends first.
func (b *matching) infeasible() bool {
	n := network{
		out: make([][]*edge, len(b.demands)), in: make([][]*edge, len(b.room)), room: b.room,
		via: make([]*edge, len(b.room)), back: make([]*edge, len(b.demands)),
	}
	needs := make([]int, len(b.demands))
	for i, c := range b.demands {
		needs[i] = c.least
		for _, l := range c.lits {
			if supply, limited := b.supplyOf[l]; limited {
				e := &edge{demand: i, supply: supply}
				n.out[i], n.in[supply] = append(n.out[i], e), append(n.in[supply], e)
			} else {
				needs[i]--
			}
		}
		b.Meter.Visit(2 * len(c.lits))
	}
	for i, need := range needs {
		for ; need > 0 && !b.Done(); need-- {
			found, visited := n.augment(i)
			b.Meter.Visit(visited / 2)
			if !found {
				return true
			}
		}
	}
	return false
}

// augment gives a demand one more edge, by the shortest path to a supply with room.
func (n *network) augment(first int) (found bool, visited int) {
	queue, reached := []int{first}, []int(nil)
	defer func() {
		for _, demand := range queue {
			n.back[demand] = nil
		}
		for _, supply := range reached {
			n.via[supply] = nil
		}
	}()
	for i := 0; i < len(queue); i++ {
		edges := n.out[queue[i]]
		visited += len(edges)
		for _, e := range edges {
			if !e.taken && n.room[e.supply] > 0 {
				n.take(e)
				return true, visited
			}
		}
		for _, e := range edges {
			if e.taken || n.via[e.supply] != nil {
				continue
			}
			n.via[e.supply], reached = e, append(reached, e.supply)
			visited += len(n.in[e.supply])
			for _, other := range n.in[e.supply] {
				if other.taken && other.demand != first && n.back[other.demand] == nil {
					n.back[other.demand], queue = other, append(queue, other.demand)
				}
			}
		}
	}
	return false, visited
}

// take flips the path that ends in an edge.
func (n *network) take(last *edge) {
	n.room[last.supply]--
	last.taken = true
	for e := n.back[last.demand]; e != nil; e = n.back[n.via[e.supply].demand] {
		e.taken, n.via[e.supply].taken = false, true
	}
}
