package bcd

import (
	"math"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/gates"
	"github.com/psat-solver/psat/internal/sys/mem"
)

// greedy is the gate-aware method. It runs BCE, and whenever BCE is stuck it gives up one literal: that literal's
// clauses go to the rest, until the clauses of its negation are blocked. The literal is pure in the rest from there on,
// so the rest is blocked too. greedy stops early once the rest has more than maxRest clauses.
//
// BCE takes a circuit apart from its outputs down, once the constraints on the outputs are gone. So units go first, and
// then the literal with the lightest clauses relative to its negation's. Gate clauses weigh more than others.
func (z *decomposer) greedy(maxRest int) split {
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
		g.toDrop = append(g.toDrop[:0], z.Occurrences(l)...)
		for _, c := range g.toDrop {
			if z.live(c) {
				rest = append(rest, z.slotOf(c, l))
				g.drop(c)
			}
		}
	}
	return split{z.order, append(rest, units...)}
}

type greedy struct {
	*eliminator
	gate []bool
	// weights sums the weights of each literal's clauses that are live, or in order[counted:].
	weights []uint32
	counted int
	// kept marks the literals that may not be given up, since the rest ends with their negations as units.
	kept   []bool
	toDrop []id

	// buckets holds the variables by rank, as stacks. An entry is stale unless ranks agrees with its bucket. All
	// buckets below lowest are empty.
	buckets [ranks][]cnf.Var
	ranks   []uint8
	lowest  uint8
	// changed holds the variables that are marked unranked, because their rank must be computed again.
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
		g.ranks[x] = unranked
		g.changed = append(g.changed, x)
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
			g.kept[l.Not()] = true
			units = append(units, g.Starts[c])
			g.drop(c)
		}
	}
	return units
}

// drop takes a live clause out although it is not blocked, and eliminates the clauses that become blocked.
func (g *greedy) drop(c id) {
	g.discount(c)
	g.remove(c)
	g.wake()
}

func (g *greedy) discount(c id) {
	g.meter.Visit(2)
	for _, l := range g.Lits(c) {
		g.weights[l] -= g.weight(c)
		if g.ranks[l.Var()] != unranked {
			g.ranks[l.Var()] = unranked
			g.changed = append(g.changed, l.Var())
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
			g.ranks[x] = rank
			g.buckets[rank] = append(g.buckets[rank], x)
			g.lowest = min(g.lowest, rank)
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

// rank is the logarithm of the ratio of l's weight to its negation's, in four steps per doubling. The high bits of a
// float are such a logarithm.
func (g *greedy) rank(l cnf.Lit) uint8 {
	steps := func(ratio float32) int { return int(math.Float32bits(ratio) >> 21) }
	rank := ranks/2 + steps(float32(g.weights[l])/float32(g.weights[l.Not()])) - steps(1)
	return uint8(max(0, min(ranks-1, rank)))
}

// gateClauses marks the loaded clauses that seem to define a variable. It only steers a heuristic, so it may err either
// way. It marks the clauses of AND gates, and every clause that has the same variables as another, which is how XOR,
// if-then-else and majority gates are written.
func (e *eliminator) gateClauses() []bool {
	marked := make([]bool, e.len())
	finder := gates.NewFinder(e, e.Vars)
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
