// Package weighting is local search for cheap models. It flips the variable that most lowers the weighted violation of
// hard constraints and soft ones. At a local minimum it raises the weights of those that are broken. Cai and Lei, "Old
// Techniques in New Ways: Clause Weighting, Unit Propagation and Hybridization for Maximum Satisfiability".
//
// It keeps no scores, but computes those of a few sampled variables. So a flip costs the same however long a row is.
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
	details     []detail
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

	steps   effort.Count
	flipped []effort.Count
	raises  int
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

// A constraint is broken if its true terms exceed their bound. This part is what a score reads.
type constraint struct {
	excess pb.Weight
	// weight is the loss for each unit of excess.
	weight float64
}

type detail struct {
	terms []pb.Term
	bound pb.Weight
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
		flipped: make([]effort.Count, problem.Vars), allowed: pb.Total(problem.Objective),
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
		w.occurrences[t.Lit] = append(w.occurrences[t.Lit], occurrence{constraintID(len(w.details)), t.Weight})
	}
	w.details = append(w.details, detail{terms: row.Terms, bound: row.Max, price: price})
	w.constraints = append(w.constraints, constraint{})
	w.visited += 8 * (1 + len(row.Terms))
}

// weigh gives an average term of a hard constraint the weight 1, and likewise an average soft constraint.
func (w *Walker) weigh() {
	var prices, count float64
	w.heaviest = 0
	for i := range w.details {
		d := &w.details[i]
		d.kind = hard
		if d.price > 0 && d.price <= w.allowed {
			d.kind = soft
			prices += float64(d.price)
			count++
			w.heaviest = max(w.heaviest, d.price)
		}
	}
	for i := range w.details {
		d := &w.details[i]
		if d.kind == soft {
			d.step = float64(d.price) * count / prices
		} else {
			d.step = float64(len(d.terms)) / float64(max(1, pb.Total(d.terms)))
		}
		w.constraints[i].weight = d.step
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
	for i := range w.details {
		d := &w.details[i]
		excess := -d.bound
		for _, t := range d.terms {
			if values.Holds(t.Lit) {
				excess += t.Weight
			}
		}
		w.constraints[i].excess = excess
		if excess > 0 {
			w.noteBroken(constraintID(i))
		}
		w.visited += 2 + len(d.terms)
	}
}

func (w *Walker) noteBroken(id constraintID) {
	d := &w.details[id]
	d.place = int32(len(w.broken[d.kind]))
	w.broken[d.kind] = append(w.broken[d.kind], id)
	w.cost += d.price
}

func (w *Walker) noteMended(id constraintID) {
	d := &w.details[id]
	list := w.broken[d.kind]
	last := list[len(list)-1]
	list[d.place] = last
	w.details[last].place = d.place
	w.broken[d.kind] = list[:len(list)-1]
	w.cost -= d.price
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

// A move is a true literal, and the gain of making it false.
type move struct {
	lit   cnf.Lit
	gain  float64
	found bool
}

func (w *Walker) step() {
	const leastGain = 1e-9
	w.steps++
	w.visited += 10
	var best move
	for i := range w.tuning.Samples {
		w.consider(&best, w.anyBroken(kind(i%2)))
	}
	if !best.found || best.gain < leastGain {
		w.raise()
		best = move{}
		id := w.anyBroken(hard)
		for range min(w.tuning.Samples, 2*len(w.details[id].terms)) {
			w.consider(&best, id)
		}
	}
	if best.found {
		w.flip(best.lit)
	}
}

// anyBroken prefers one kind. Some constraint must be broken.
func (w *Walker) anyBroken(preferred kind) constraintID {
	list := w.broken[preferred]
	if len(list) == 0 {
		list = w.broken[1-preferred]
	}
	return list[w.random.IntN(len(list))]
}

// consider compares a random true literal of a broken constraint with the best move. The variable of the last step or
// two is tabu, and a tie goes to the one that has rested longer.
func (w *Walker) consider(best *move, id constraintID) {
	terms := w.details[id].terms
	w.visited += 6
	if len(terms) == 0 {
		return
	}
	at := w.random.IntN(len(terms))
	for !w.values.Holds(terms[at].Lit) {
		at = (at + 1) % len(terms)
		w.visited++
	}
	l := terms[at].Lit
	if last := w.flipped[l.Var()]; best.found && l == best.lit || last > 0 && w.steps-last <= 1+w.steps%2 {
		return
	}
	gain := w.gain(l)
	if !best.found || gain > best.gain || gain == best.gain && w.flipped[l.Var()] < w.flipped[best.lit.Var()] {
		*best = move{l, gain, true}
	}
}

func (w *Walker) gain(l cnf.Lit) (gain float64) {
	for _, o := range w.occurrences[l] {
		c := &w.constraints[o.constraint]
		gain += c.weight * float64(min(max(c.excess, 0), o.weight))
	}
	for _, o := range w.occurrences[l.Not()] {
		c := &w.constraints[o.constraint]
		gain -= c.weight * float64(min(max(c.excess+o.weight, 0), o.weight))
	}
	w.visited += len(w.occurrences[l]) + len(w.occurrences[l.Not()])
	return gain
}

func (w *Walker) flip(l cnf.Lit) {
	v := l.Var()
	w.values[v] = !w.values[v]
	w.flipped[v] = w.steps
	w.since = append(w.since, v)
	for _, o := range w.occurrences[l] {
		c := &w.constraints[o.constraint]
		if c.excess > 0 && c.excess <= o.weight {
			w.noteMended(o.constraint)
		}
		c.excess -= o.weight
	}
	for _, o := range w.occurrences[l.Not()] {
		c := &w.constraints[o.constraint]
		c.excess += o.weight
		if c.excess > 0 && c.excess <= o.weight {
			w.noteBroken(o.constraint)
		}
	}
	w.visited += 2 * (len(w.occurrences[l]) + len(w.occurrences[l.Not()]))
}

// raise adds weight to broken hard constraints, or to broken soft ones if there are no others.
func (w *Walker) raise() {
	list := w.broken[hard]
	if len(list) == 0 {
		list = w.broken[soft]
	}
	count := min(len(list), w.tuning.Bumps)
	first := w.random.IntN(len(list))
	for i := range count {
		id := list[(first+i)%len(list)]
		w.constraints[id].weight += w.details[id].step
	}
	w.visited += 2 * count
	w.raises += count
	if w.raises > w.tuning.Memory*len(w.details) {
		w.raises = 0
		for i := range w.details {
			w.constraints[i].weight = (w.constraints[i].weight + w.details[i].step) / 2
		}
	}
}
