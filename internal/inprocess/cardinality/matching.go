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
	// room is what each supply allows.
	room     []int
	supplyOf map[cnf.Lit]int
}

// violatesHall reports whether it found a booking without a flow.
func (z *detector) violatesHall() bool {
	// Demands are known by where their literals lie.
	tried := map[*cnf.Lit]bool{}
	for first := range z.demands {
		if tried[&first.lits[0]] {
			continue
		}
		b := matching{detector: z, demandOf: map[cnf.Lit]int{}, supplyOf: map[cnf.Lit]int{}}
		b.Meter.Visit(20)
		b.demand(first)
		for i := 0; i < len(b.demands) && !z.Done(); i++ {
			tried[&b.demands[i].lits[0]] = true
			for _, l := range b.demands[i].lits {
				if _, supplied := b.supplyOf[l]; !supplied && !z.Done() {
					b.supply(l, i)
				}
			}
		}
		if b.infeasible() {
			return true
		}
	}
	return false
}

func (b *matching) demand(c constraint) {
	b.Meter.Visit(2 * len(c.lits))
	for _, l := range c.lits {
		b.demandOf[l] = len(b.demands)
	}
	b.demands = append(b.demands, c)
}

// supply finds one for a literal of a demand, and then demands for its other literals.
func (b *matching) supply(l cnf.Lit, demand int) {
	lits, room := b.limitOn(l, demand)
	b.Meter.Visit(2 * len(lits))
	if len(lits) <= room {
		return
	}
	b.found++
	id := len(b.room)
	b.room = append(b.room, room)
	for _, member := range lits {
		if _, supplied := b.supplyOf[member]; !supplied {
			b.supplyOf[member] = id
		}
	}
	booked := func(l cnf.Lit) bool { _, found := b.demandOf[l]; return found }
	elsewhere := func(l cnf.Lit) bool { supply, found := b.supplyOf[l]; return !found || supply != id }
	for _, member := range lits {
		if booked(member) || b.Done() {
			continue
		}
		for _, c := range b.demandsOn(member) {
			b.Meter.Visit(2)
			if slices.ContainsFunc(c.lits, elsewhere) && !slices.ContainsFunc(c.lits, booked) {
				b.demand(c)
				break
			}
		}
	}
}

// limitOn returns literals, l among them, of which at most so many are true. A limit within the demand itself would be
// of no use.
func (b *matching) limitOn(l cnf.Lit, demand int) (lits []cnf.Lit, room int) {
	within := func(l cnf.Lit) bool { other, found := b.demandOf[l]; return found && other == demand }
	for _, c := range b.holding[l.Not()] {
		lits = cnf.Negated(c.lits)
		if slices.ContainsFunc(lits, func(l cnf.Lit) bool { return !within(l) }) {
			return lits, len(lits) - c.least
		}
	}
	// The added variables of an encoding are in short clauses, and must not crowd out the others.
	var alike, unlike []cnf.Lit
	for _, other := range b.excluded(l) {
		switch longest := b.profile[other].longest; {
		case longest <= 2 || within(other):
		case 2*longest > b.profile[l].longest:
			alike = append(alike, other)
		default:
			unlike = append(unlike, other)
		}
	}
	b.Meter.Visit(len(alike) + len(unlike))
	return b.clique(l, append(alike, unlike...)), 1
}
