package walk

import (
	"math/rand/v2"

	"github.com/psat-solver/psat/internal/clausetable"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
)

// A weight is a clause's, or a sum of several. The weights of all clauses always add up to the same.
type weight int64

const initialWeight weight = 1000

type weightedClause struct {
	clauseState
	weight weight
}

type weightedVar struct {
	// gain is by how much flipping the variable would lower the weight of the false clauses.
	gain weight
	// flipped is the number of its last flip.
	flipped uint32
	listed  bool
}

// A ddfw is one walk with clause weights. It flips greedily, and at a local minimum each false clause takes weight from
// a true neighbour. Clauses that are hard to satisfy thus grow heavy, which suits the uneven constraints of
// combinatorial problems far better than ProbSAT does. Ishtaiwi, Thornton, Sattar and Pham, "Neighbourhood Clause
// Weight Redistribution in Local Search for SAT". The amounts follow Chowdhury, Codel and Heule, "TaSSAT: Transfer and
// Share SAT".
type ddfw struct {
	table  *clausetable.Table
	random *rand.Rand
	// current holds each variable's true literal.
	current []cnf.Lit
	vars    []weightedVar
	clauses []weightedClause
	falseClauses
	// candidates has every variable with a positive gain, and some that have since lost it.
	candidates []cnf.Var
	flips      uint32
	// fewest is the lowest number of false clauses so far.
	fewest int
}

// newDDFW starts from a random assignment. No clause may be empty. It returns nil if the meter stops.
func newDDFW(table *clausetable.Table, random *rand.Rand, meter *effort.Meter) *ddfw {
	d := &ddfw{
		table: table, random: random, current: make([]cnf.Lit, table.Vars), vars: make([]weightedVar, table.Vars),
		clauses: make([]weightedClause, table.Len()), falseClauses: falseClauses{slots: make([]uint32, table.Len())},
	}
	for v := range d.current {
		d.current[v] = cnf.Var(v).Lit(random.Uint32()&1 == 0)
	}
	for c := range table.Len() {
		meter.Visit(1 + len(table.Lits(c))/2)
		if meter.Stopped() {
			return nil
		}
		d.clauses[c].clauseState = stateOf(table.Lits(c), d.current)
		if d.clauses[c].trueCount == 0 {
			d.markBroken(c)
		}
		d.addWeight(c, initialWeight)
	}
	d.fewest = len(d.broken)
	return d
}

// run walks until no clause is false or the budget is spent, and returns its cost.
func (d *ddfw) run(budget effort.Ticks) (spent effort.Ticks) {
	for len(d.broken) > 0 && spent < budget {
		v, examined := d.bestCandidate()
		spent += effort.Ticks(1 + examined/4)
		if v == cnf.NoVar {
			spent += d.transferWeights()
		} else {
			spent += d.flip(d.current[v].Not())
			d.fewest = min(d.fewest, len(d.broken))
		}
	}
	return spent
}

// bestCandidate returns the variable with the highest positive gain, and of several the one that has stayed longest.
// While there are very many, as in the first descent, it compares only the latest.
func (d *ddfw) bestCandidate() (best cnf.Var, examined int) {
	const sample = 64
	best = cnf.NoVar
	var top weightedVar
	for i, compared := len(d.candidates)-1, 0; i >= 0 && compared < sample; i-- {
		examined++
		v := d.candidates[i]
		state := &d.vars[v]
		if state.gain <= 0 {
			state.listed = false
			last := len(d.candidates) - 1
			d.candidates[i] = d.candidates[last]
			d.candidates = d.candidates[:last]
			continue
		}
		compared++
		if state.gain > top.gain || state.gain == top.gain && state.flipped < top.flipped {
			best, top = v, *state
		}
	}
	return best, examined
}

func (d *ddfw) raiseGain(v cnf.Var, by weight) {
	state := &d.vars[v]
	state.gain += by
	if state.gain > 0 && !state.listed {
		state.listed = true
		d.candidates = append(d.candidates, v)
	}
}

// flip makes l true.
func (d *ddfw) flip(l cnf.Lit) effort.Ticks {
	v, clauses, vars := l.Var(), d.clauses, d.vars
	gaining, losing := d.table.Occurrences(l), d.table.Occurrences(l.Not())
	gain, visited := vars[v].gain, len(gaining)+len(losing)
	d.current[v] = l
	for _, c := range gaining {
		s := &clauses[c]
		switch s.trueCount {
		case 0:
			d.markSatisfied(c)
			visited += len(d.table.Lits(c))
			for _, other := range d.table.Lits(c) {
				vars[other.Var()].gain -= s.weight
			}
		case 1:
			d.raiseGain(s.trueXOR.Var(), s.weight)
		}
		s.trueCount++
		s.trueXOR ^= l
	}
	for _, c := range losing {
		s := &clauses[c]
		s.trueCount--
		s.trueXOR ^= l.Not()
		switch s.trueCount {
		case 0:
			d.markBroken(c)
			visited += len(d.table.Lits(c))
			for _, other := range d.table.Lits(c) {
				d.raiseGain(other.Var(), s.weight)
			}
		case 1:
			vars[s.trueXOR.Var()].gain -= s.weight
		}
	}
	d.flips++
	vars[v].gain, vars[v].flipped = -gain, d.flips
	return effort.Ticks(2 + visited/3)
}

// transferWeights gives each false clause some weight of a true one.
func (d *ddfw) transferWeights() (spent effort.Ticks) {
	for _, c := range d.broken {
		donor, examined, found := d.donorFor(c)
		spent += effort.Ticks(3 + examined/6)
		if !found {
			continue
		}
		amount := initialWeight
		if held := d.clauses[donor].weight; held > initialWeight {
			amount = (75*held + 175*initialWeight) / 1000
		}
		d.addWeight(donor, -amount)
		d.addWeight(c, amount)
	}
	return spent
}

// donorFor returns a true clause with at least the initial weight. Most often that is the heaviest one that has a
// certain literal of c, and otherwise a random one.
func (d *ddfw) donorFor(c clausetable.Ref) (donor clausetable.Ref, examined int, found bool) {
	const oneRandomIn, randomTries = 10, 100
	if d.random.IntN(oneRandomIn) != 0 {
		lits, heaviest := d.table.Lits(c), initialWeight-1
		neighbours := d.table.Occurrences(lits[d.random.IntN(len(lits))])
		for _, other := range neighbours {
			if s := &d.clauses[other]; s.weight > heaviest && s.trueCount > 0 {
				donor, heaviest, found = other, s.weight, true
			}
		}
		examined = len(neighbours)
	}
	for try := 0; !found && try < randomTries; try++ {
		donor = clausetable.Ref(d.random.IntN(len(d.clauses)))
		found = d.clauses[donor].trueCount > 0 && d.clauses[donor].weight >= initialWeight
		examined += 3
	}
	return donor, examined, found
}

func (d *ddfw) addWeight(c clausetable.Ref, amount weight) {
	s := &d.clauses[c]
	s.weight += amount
	switch s.trueCount {
	case 0:
		for _, l := range d.table.Lits(c) {
			d.raiseGain(l.Var(), amount)
		}
	case 1:
		d.raiseGain(s.trueXOR.Var(), -amount)
	}
}
