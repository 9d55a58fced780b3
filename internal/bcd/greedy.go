package bcd

import (
	"math"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/gates"
	"github.com/psat-solver/psat/internal/sys/mem"
)

// greedy is the gate-aware method. It eliminates, and whenever that is stuck it gives up one literal: that literal's
// clauses go to the rest, until those of its negation are blocked. The literal is pure in the rest from there on, so
// the rest is blocked too.
//
// Elimination takes a circuit apart from its outputs down, once the constraints on them are gone. So units go first,
// and then the literal that costs least for what it frees, with the clauses of gates weighing more than the others.
func (z *decomposer) greedy() split { return z.greedyWithin(math.MaxInt) }

// greedyWithin gives up once the rest has more than so many clauses.
func (z *decomposer) greedyWithin(maxRest int) split {
	z.load(z.all())
	g := newGreedy(z.eliminator)
	z.run()
	units := g.dropUnits()
	var rest []slot
	for !z.meter.Stopped() && len(rest)+len(units) <= maxRest {
		l, found := g.cheapest()
		if !found {
			break
		}
		g.victims = append(g.victims[:0], z.Occurrences(l)...)
		for _, c := range g.victims {
			if z.live(c) {
				rest = append(rest, z.slotOf(c, l))
				g.give(c)
			}
		}
	}
	return split{z.order, append(rest, units...)}
}

type greedy struct {
	*eliminator
	gate []bool
	// weights sums the clauses of each literal that are live, or in the order from counted on.
	weights []uint32
	counted int
	// kept marks the literals that may not be given up, since the rest ends with their negations as units.
	kept    []bool
	victims []id

	// buckets holds the variables by rank, the latest first. An entry is stale unless ranks agrees. None below lowest
	// has any.
	buckets [ranks][]cnf.Var
	ranks   []uint8
	lowest  uint8
	// changed holds the variables whose rank is unranked, and must be found again.
	changed []cnf.Var
}

const (
	gateWeight = 2
	ranks      = 255
	unranked   = ranks
)

func newGreedy(e *eliminator) *greedy {
	g := &greedy{
		eliminator: e, gate: e.gateClauses(),
		weights: mem.Make[uint32](2*e.Vars, 2*e.Vars), kept: make([]bool, 2*e.Vars), ranks: make([]uint8, e.Vars),
	}
	for _, c := range e.loaded {
		e.meter.Visit(1)
		if e.meter.Stopped() {
			break
		}
		for _, l := range e.Lits(c) {
			g.weights[l] += g.weight(c)
		}
	}
	for x := range cnf.Var(e.Vars) {
		g.ranks[x], g.changed = unranked, append(g.changed, x)
	}
	return g
}

func (g *greedy) weight(c id) uint32 {
	if g.gate[c] {
		return gateWeight
	}
	return 1
}

func (g *greedy) dropUnits() (units []slot) {
	for _, c := range g.where(isUnit) {
		if l := g.Lits(c)[0]; !g.meter.Stopped() && g.live(c) && !g.kept[l] {
			g.kept[l.Not()], units = true, append(units, g.Starts[c])
			g.give(c)
		}
	}
	return units
}

func (g *greedy) give(c id) {
	g.discount(c)
	g.drop(c)
}

func (g *greedy) discount(c id) {
	g.meter.Visit(2)
	for _, l := range g.Lits(c) {
		g.weights[l] -= g.weight(c)
		if g.ranks[l.Var()] != unranked {
			g.ranks[l.Var()], g.changed = unranked, append(g.changed, l.Var())
		}
	}
}

// cheapest returns the literal to give up next, unless no clause is left.
func (g *greedy) cheapest() (cnf.Lit, bool) {
	for _, at := range g.order[g.counted:] {
		g.discount(g.owners[at])
	}
	g.counted = len(g.order)
	for _, x := range g.changed {
		if l := g.side(x); g.weights[l] > 0 {
			rank := g.rank(l)
			g.ranks[x], g.buckets[rank], g.lowest = rank, append(g.buckets[rank], x), min(g.lowest, rank)
		}
	}
	g.meter.Visit(len(g.changed))
	g.changed = g.changed[:0]
	for ; g.lowest < ranks; g.lowest++ {
		for bucket := &g.buckets[g.lowest]; len(*bucket) > 0; {
			x := (*bucket)[len(*bucket)-1]
			*bucket = (*bucket)[:len(*bucket)-1]
			if g.ranks[x] == g.lowest {
				return g.side(x), true
			}
		}
	}
	return 0, false
}

// side returns the literal of x that would be given up.
func (g *greedy) side(x cnf.Var) cnf.Lit {
	return x.Lit(g.kept[x.Neg()] || !g.kept[x.Pos()] && g.weights[x.Pos()] <= g.weights[x.Neg()])
}

// rank grows with the ratio of what l costs to what it frees, in four steps per doubling. The high bits of a float are
// such a logarithm.
func (g *greedy) rank(l cnf.Lit) uint8 {
	steps := func(ratio float32) int { return int(math.Float32bits(ratio) >> 21) }
	rank := ranks/2 + steps(float32(g.weights[l])/float32(g.weights[l.Not()])) - steps(1)
	return uint8(max(0, min(ranks-1, rank)))
}

// gateClauses marks the loaded clauses that seem to define a variable. It only steers a heuristic, so it may err either
// way. Besides those of AND gates it takes all that have the same variables as another, which is how XOR, if-then-else
// and majority gates are written.
func (e *eliminator) gateClauses() []bool {
	marked, finder := make([]bool, e.len()), gates.NewFinder(e, e.Vars)
	for l := cnf.Lit(0); int(l) < 2*e.Vars && !e.meter.Stopped(); l += 2 {
		sides := [2][]id{e.Occurrences(l), e.Occurrences(l.Not())}
		for sign := range cnf.Lit(2) {
			for gate := range finder.Ands(l|sign, sides[sign], sides[sign^1]) {
				for _, c := range gate.Clauses {
					marked[c] = true
				}
			}
		}
	}
	for c, tally := range gates.Census(e, e.where(func(lits []cnf.Lit) bool { return len(lits) > 2 }), e.meter) {
		if tally.Count > 1 {
			marked[c], marked[tally.First] = true, true
		}
	}
	return marked
}
