package cardinality

import (
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
)

// A matching sets demands against supplies, as pigeons against holes. No literal is in two of its demands, and each is
// charged to at most one supply, which bounds how many of its literals are true. So the true literals of any model
// contain a flow that meets every demand. Which constraints are chosen decides only whether a refutation is found.
type matching struct {
	*detector
	demands  []constraint
	demandOf map[cnf.Lit]int
	// room is how many true literals each supply allows.
	room     []int
	supplyOf map[cnf.Lit]int
}

// violatesHall reports whether it found a matching that has no such flow, which violates Hall's condition, and has
// written any proof of that.
func (z *detector) violatesHall() bool {
	// A demand is identified by the address of its literals.
	tried := map[*cnf.Lit]bool{}
	for first := range z.demands {
		if tried[&first.lits[0]] {
			continue
		}
		m := matching{detector: z, demandOf: map[cnf.Lit]int{}, supplyOf: map[cnf.Lit]int{}}
		m.Meter.Visit(20)
		m.demand(first)
		for i := 0; i < len(m.demands) && !z.Done(); i++ {
			tried[&m.demands[i].lits[0]] = true
			for _, l := range m.demands[i].lits {
				if _, supplied := m.supplyOf[l]; !supplied && !z.Done() {
					m.supply(l, i)
				}
			}
		}
		if violator := m.violator(); violator != nil {
			return z.prove(func(p *prover) { p.refuteMatching(violator) })
		}
	}
	return false
}

func (m *matching) demand(c constraint) {
	m.Meter.Visit(2 * len(c.lits))
	for _, l := range c.lits {
		m.demandOf[l] = len(m.demands)
	}
	m.demands = append(m.demands, c)
}

// supply finds a supply for a literal of a demand, and then demands for the supply's other literals.
func (m *matching) supply(l cnf.Lit, demand int) {
	lits, room := m.limitOn(l, demand)
	m.Meter.Visit(2 * len(lits))
	if len(lits) <= room {
		return
	}
	m.found++
	id := len(m.room)
	m.room = append(m.room, room)
	for _, member := range lits {
		if _, supplied := m.supplyOf[member]; !supplied {
			m.supplyOf[member] = id
		}
	}
	demanded := func(l cnf.Lit) bool { _, found := m.demandOf[l]; return found }
	elsewhere := func(l cnf.Lit) bool { supply, found := m.supplyOf[l]; return !found || supply != id }
	for _, member := range lits {
		if demanded(member) || m.Done() {
			continue
		}
		for _, c := range m.demandsOn(member) {
			m.Meter.Visit(2)
			if slices.ContainsFunc(c.lits, elsewhere) && !slices.ContainsFunc(c.lits, demanded) {
				m.demand(c)
				break
			}
		}
	}
}

// limitOn returns literals, l among them, of which at most room are true. A limit that lies within the demand itself
// would be of no use.
func (m *matching) limitOn(l cnf.Lit, demand int) (lits []cnf.Lit, room int) {
	within := func(l cnf.Lit) bool { other, found := m.demandOf[l]; return found && other == demand }
	for _, c := range m.holding[l.Not()] {
		lits = cnf.Negated(c.lits)
		if slices.ContainsFunc(lits, func(l cnf.Lit) bool { return !within(l) }) {
			return lits, len(lits) - c.atLeast
		}
	}
	// The added variables of an encoding are in short clauses, and must not crowd out the others.
	var alike, unlike []cnf.Lit
	for _, other := range m.excluded(l) {
		switch longest := m.occurs[other].longest; {
		case longest <= 2 || within(other):
		case 2*longest > m.occurs[l].longest:
			alike = append(alike, other)
		default:
			unlike = append(unlike, other)
		}
	}
	m.Meter.Visit(len(alike) + len(unlike))
	return m.clique(l, append(alike, unlike...)), 1
}

// An edge is a literal, which links its demand to its supply. taken says that the flow uses it.
type edge struct {
	demand, supply int
	taken          bool
}

type network struct {
	// out has the edges of each demand, and in those of each supply.
	out, in [][]*edge
	room    []int
	// via is the edge by which the present search reached each supply, and back is the same for each demand.
	via, back []*edge
}

// violator returns demands that cannot all be met, or nil if there are none or the budget ends first.
func (m *matching) violator() *violator {
	n := network{
		out: make([][]*edge, len(m.demands)), in: make([][]*edge, len(m.room)), room: slices.Clone(m.room),
		via: make([]*edge, len(m.room)), back: make([]*edge, len(m.demands)),
	}
	needs := make([]int, len(m.demands))
	for i, c := range m.demands {
		needs[i] = c.atLeast
		for _, l := range c.lits {
			if supply, limited := m.supplyOf[l]; limited {
				e := &edge{demand: i, supply: supply}
				n.out[i], n.in[supply] = append(n.out[i], e), append(n.in[supply], e)
			} else {
				needs[i]--
			}
		}
		m.Meter.Visit(2 * len(c.lits))
	}
	for i, need := range needs {
		for ; need > 0 && !m.Done(); need-- {
			stuck, visited := n.augment(i)
			m.Meter.Visit(visited / 2)
			if stuck != nil {
				return m.violatorOf(stuck)
			}
		}
	}
	return nil
}

// A cut is the demands and the supplies that a search for an augmenting path has reached, in vain.
type cut struct{ demands, supplies []int }

// A violator is some demands, and supplies that share out all their literals, but have too little room.
type violator struct {
	demands []constraint
	// supplyOf gives each literal its index in rooms.
	supplyOf map[cnf.Lit]int
	rooms    []int
}

// violatorOf numbers the supplies in the order in which the demands need them. A literal whose supply is beyond the cut
// is a supply of its own.
func (m *matching) violatorOf(c *cut) *violator {
	v := &violator{supplyOf: map[cnf.Lit]int{}}
	const unnumbered = -1
	numbers := map[int]int{}
	for _, supply := range c.supplies {
		numbers[supply] = unnumbered
	}
	for _, demand := range c.demands {
		v.demands = append(v.demands, m.demands[demand])
		for _, l := range m.demands[demand].lits {
			supply, limited := m.supplyOf[l]
			switch number, within := numbers[supply]; {
			case !limited || !within:
				v.supplyOf[l], v.rooms = len(v.rooms), append(v.rooms, 1)
			case number == unnumbered:
				numbers[supply] = len(v.rooms)
				v.supplyOf[l], v.rooms = len(v.rooms), append(v.rooms, m.room[supply])
			default:
				v.supplyOf[l] = number
			}
		}
	}
	return v
}

// augment gives a demand one more edge, by the shortest path to a supply with room. Without one it returns the cut.
func (n *network) augment(first int) (stuck *cut, visited int) {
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
				return nil, visited
			}
		}
		for _, e := range edges {
			if e.taken || n.via[e.supply] != nil {
				continue
			}
			n.via[e.supply] = e
			reached = append(reached, e.supply)
			visited += len(n.in[e.supply])
			for _, other := range n.in[e.supply] {
				if other.taken && other.demand != first && n.back[other.demand] == nil {
					n.back[other.demand] = other
					queue = append(queue, other.demand)
				}
			}
		}
	}
	return &cut{queue, reached}, visited
}

// take flips the augmenting path that ends in an edge.
func (n *network) take(last *edge) {
	n.room[last.supply]--
	last.taken = true
	for e := n.back[last.demand]; e != nil; e = n.back[n.via[e.supply].demand] {
		e.taken, n.via[e.supply].taken = false, true
	}
}
