// Package weighting is local search for cheap models. It flips the variable that most lowers the weighted violation of
// hard constraints and soft ones. At a local minimum it raises the weights of those that are broken. Cai and Lei, "Old
// Techniques in New Ways: Clause Weighting, Unit Propagation and Hybridization for Maximum Satisfiability".
package weighting

import (
	"math/rand/v2"
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/options"
	"github.com/psat-solver/psat/internal/pb"
)

// A Walker has clauses, rows and the terms of the objective all as constraints of one form.
type Walker struct {
	tuning      options.Weighting
	random      *rand.Rand
	constraints []constraint
	// occurrences has the terms of each literal.
	occurrences [][]occurrence
	// broken has the broken constraints of each kind.
	broken [kinds][]constraintID

	values pb.Values
	cost   pb.Weight
	// allowed is the highest cost that is of interest, and heaviest the highest price of a soft constraint.
	allowed, heaviest pb.Weight
	// found says that this run has met an allowed model. The flips since lead back to the best.
	found bool
	since []cnf.Var

	variables []variable
	// good has the variables whose flip would gain, and perhaps some whose flip no longer would.
	good   []cnf.Var
	steps  effort.Count
	raises int
	// visited counts the occurrences read.
	visited int
}

type constraintID int32

type kind uint8

const (
	hard kind = iota
	soft
	kinds
)

type variable struct {
	// gain is by how much its flip would lower the weighted excess of all constraints.
	gain    float64
	flipped effort.Count
	listed  bool
}

// leastGain is above the rounding errors in the gains.
const leastGain = 1e-6

// A constraint is broken if its true terms exceed their bound.
type constraint struct {
	excess pb.Weight
	// heaviest is the weight of its first term. A constraint that has that much room is in no gain.
	heaviest pb.Weight
	// weight is the loss for each unit of excess.
	weight float64
	terms  []pb.Term
	bound  pb.Weight
	// price is 0 unless breaking it is only a cost. One that costs more than is allowed counts as hard.
	price pb.Weight
	kind  kind
	// step is its first weight, and what a raise adds.
	step float64
	// place is its index in broken.
	place int32
}

type occurrence struct {
	constraint constraintID
	weight     pb.Weight
}

// New returns a walker that has paid no penalty yet.
func New(problem *pb.Linear, seed uint64, tuning options.Weighting) *Walker {
	w := &Walker{
		tuning: tuning, random: rand.New(rand.NewPCG(seed, 4)), occurrences: make([][]occurrence, 2*problem.Vars),
		variables: make([]variable, problem.Vars), allowed: pb.Total(problem.Objective),
	}
	for clause := range problem.Clauses.Clauses() {
		w.add(pb.RowOf(clause), 0)
	}
	for _, row := range problem.Rows {
		w.add(row, 0)
	}
	softClauses := map[cnf.Lit][]cnf.Lit{}
	for clause := range problem.Soft.Clauses() {
		softClauses[clause[0]] = clause[1:]
	}
	values := make(pb.Values, problem.Vars)
	for _, t := range problem.Objective {
		clause, found := softClauses[t.Lit]
		if !found {
			clause = []cnf.Lit{t.Lit.Not()}
		}
		w.add(pb.RowOf(clause), t.Weight)
		values[t.Lit.Var()] = t.Lit.Negated()
	}
	w.weigh()
	w.MoveTo(values)
	return w
}

func (w *Walker) add(row pb.Row, price pb.Weight) {
	for _, t := range row.Terms {
		w.occurrences[t.Lit] = append(w.occurrences[t.Lit], occurrence{constraintID(len(w.constraints)), t.Weight})
	}
	c := constraint{terms: row.Terms, bound: row.Max, price: price}
	if len(row.Terms) > 0 {
		c.heaviest = row.Terms[0].Weight
	}
	w.constraints = append(w.constraints, c)
	w.visited += 8 * (1 + len(row.Terms))
}

// weigh gives an average term of a hard constraint the weight 1, and likewise an average soft constraint.
func (w *Walker) weigh() {
	var prices, count float64
	w.heaviest = 0
	for i := range w.constraints {
		c := &w.constraints[i]
		c.kind = hard
		if c.price > 0 && c.price <= w.allowed {
			c.kind = soft
			prices += float64(c.price)
			count++
			w.heaviest = max(w.heaviest, c.price)
		}
	}
	for i := range w.constraints {
		c := &w.constraints[i]
		if c.kind == soft {
			c.step = float64(c.price) * count / prices
		} else {
			c.step = float64(len(c.terms)) / float64(max(1, pb.Total(c.terms)))
		}
		c.weight = c.step
	}
}

// Allow sets the highest cost that is of interest.
func (w *Walker) Allow(cost pb.Weight) {
	w.allowed = min(w.allowed, cost)
	if w.heaviest > w.allowed {
		w.weigh()
		w.MoveTo(w.values)
	}
}

// MoveTo goes on from a copy of other values, with the weights so far.
func (w *Walker) MoveTo(values pb.Values) {
	w.values = slices.Clone(values)
	w.broken = [kinds][]constraintID{}
	w.cost = 0
	for v := range w.variables {
		w.variables[v].gain = 0
	}
	for i := range w.constraints {
		c := &w.constraints[i]
		excess := -c.bound
		for _, t := range c.terms {
			if values.Holds(t.Lit) {
				excess += t.Weight
			}
		}
		c.excess = excess
		w.addGains(c, c.weight)
		if excess > 0 {
			w.noteBroken(constraintID(i))
		}
		w.visited += 2 + len(c.terms)
	}
}

func (w *Walker) noteBroken(id constraintID) {
	c := &w.constraints[id]
	c.place = int32(len(w.broken[c.kind]))
	w.broken[c.kind] = append(w.broken[c.kind], id)
	w.cost += c.price
}

func (w *Walker) noteMended(id constraintID) {
	c := &w.constraints[id]
	list := w.broken[c.kind]
	last := list[len(list)-1]
	list[c.place] = last
	w.constraints[last].place = c.place
	w.broken[c.kind] = list[:len(list)-1]
	w.cost -= c.price
}

// Run walks for about a budget, and returns its ticks. If it has met models that are allowed, it returns the best of
// them. The variables of soft clauses' penalties mean nothing in that.
func (w *Walker) Run(budget effort.Ticks) (best pb.Values, spent effort.Ticks) {
	const visitsPerTick = 3
	w.found = false
	for w.noteModel(); effort.Ticks(w.visited) < visitsPerTick*budget && w.allowed >= 0; w.noteModel() {
		w.step()
	}
	if w.found {
		best = slices.Clone(w.values)
		for _, v := range w.since {
			best[v] = !best[v]
		}
	}
	spent = 1 + effort.Ticks(w.visited/visitsPerTick)
	w.visited, w.since = 0, w.since[:0]
	return best, spent
}

func (w *Walker) noteModel() {
	if len(w.broken[hard]) == 0 && w.cost <= w.allowed {
		w.found, w.since = true, w.since[:0]
		w.allowed = w.cost - 1
	}
}

func (w *Walker) step() {
	w.steps++
	w.visited += 10
	v, found := w.bestGood()
	if !found {
		w.raise()
		v, found = w.bestIn(w.anyBroken())
	}
	if found {
		w.flip(v)
	}
}

// outranks gives a tie to the variable that has rested longer.
func (w *Walker) outranks(a, b cnf.Var) bool {
	x, y := &w.variables[a], &w.variables[b]
	return x.gain > y.gain+leastGain || x.gain > y.gain-leastGain && x.flipped < y.flipped
}

// bestGood compares a sample of the good variables. One that has just been flipped leaves the list, until its gain
// changes again.
func (w *Walker) bestGood() (best cnf.Var, found bool) {
	for samples := 0; samples < min(w.tuning.Samples, 2*len(w.good)); w.visited += 3 {
		at := w.random.IntN(len(w.good))
		v := w.good[at]
		if x := &w.variables[v]; x.gain < leastGain || x.flipped > 0 && x.flipped == w.steps-1 {
			x.listed = false
			w.good[at] = w.good[len(w.good)-1]
			w.good = w.good[:len(w.good)-1]
			continue
		}
		if !found || w.outranks(v, best) {
			best, found = v, true
		}
		samples++
	}
	return best, found
}

// urgent returns the broken hard constraints, or else the soft ones. Some constraint must be broken.
func (w *Walker) urgent() []constraintID {
	if len(w.broken[hard]) > 0 {
		return w.broken[hard]
	}
	return w.broken[soft]
}

func (w *Walker) anyBroken() *constraint {
	list := w.urgent()
	return &w.constraints[list[w.random.IntN(len(list))]]
}

// bestIn returns the best variable that would lower a constraint's excess, other than the last one flipped.
func (w *Walker) bestIn(c *constraint) (best cnf.Var, found bool) {
	for _, t := range c.terms {
		v := t.Lit.Var()
		if w.values.Holds(t.Lit) && w.variables[v].flipped != w.steps-1 && (!found || w.outranks(v, best)) {
			best, found = v, true
		}
	}
	w.visited += len(c.terms)
	return best, found
}

// relief is by how much flipping a term would lower what counts of an excess.
func (w *Walker) relief(t pb.Term, excess pb.Weight) pb.Weight {
	if w.values.Holds(t.Lit) {
		return min(max(excess, 0), t.Weight)
	}
	return -max(min(excess, 0)+t.Weight, 0)
}

func (w *Walker) addGain(v cnf.Var, gain float64) {
	x := &w.variables[v]
	x.gain += gain
	if x.gain > leastGain && !x.listed {
		x.listed = true
		w.good = append(w.good, v)
	}
}

// addGains counts a constraint in the gains with some more weight.
func (w *Walker) addGains(c *constraint, weight float64) {
	for _, t := range c.terms {
		w.addGain(t.Lit.Var(), weight*float64(w.relief(t, c.excess)))
	}
	w.visited += 2 * len(c.terms)
}

func (w *Walker) flip(v cnf.Var) {
	x := &w.variables[v]
	gain := x.gain
	l := v.Lit(w.values[v])
	for _, o := range w.occurrences[l] {
		w.shift(o.constraint, -o.weight)
	}
	for _, o := range w.occurrences[l.Not()] {
		w.shift(o.constraint, o.weight)
	}
	w.values[v] = !w.values[v]
	w.since = append(w.since, v)
	x.gain, x.flipped = 0, w.steps
	w.addGain(v, -gain)
}

// shift changes a constraint's excess. It spoils the gain of the variable that is being flipped.
func (w *Walker) shift(id constraintID, change pb.Weight) {
	c := &w.constraints[id]
	before := c.excess
	c.excess += change
	if before > 0 && c.excess <= 0 {
		w.noteMended(id)
	} else if before <= 0 && c.excess > 0 {
		w.noteBroken(id)
	}
	w.visited += 2
	if max(before, c.excess) <= -c.heaviest || min(before, c.excess) >= c.heaviest {
		return
	}
	for _, t := range c.terms {
		if difference := w.relief(t, c.excess) - w.relief(t, before); difference != 0 {
			w.addGain(t.Lit.Var(), c.weight*float64(difference))
		}
	}
	w.visited += 2 * len(c.terms)
}

// raise adds weight to the urgent constraints. Now and then it halves all that it has added, which also drops the
// rounding errors in the gains.
func (w *Walker) raise() {
	list := w.urgent()
	count := min(len(list), w.tuning.Bumps)
	first := w.random.IntN(len(list))
	for i := range count {
		c := &w.constraints[list[(first+i)%len(list)]]
		if c.kind == hard || c.weight < w.tuning.Cap*c.step {
			c.weight += c.step
			w.addGains(c, c.step)
		}
	}
	w.raises += count
	if w.raises > w.tuning.Memory*len(w.constraints) {
		w.raises = 0
		for i := range w.constraints {
			c := &w.constraints[i]
			c.weight = (c.weight + c.step) / 2
		}
		w.MoveTo(w.values)
	}
}
