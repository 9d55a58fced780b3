// Package lp bounds the cost from below by the linear relaxation, in which a variable may take any value from 0 to 1.
// That sees what no search on clauses can: that fractions of knapsacks, covers and assignments add up.
//
// The simplex method only suggests a multiplier for each row. The sum of the rows under any such multipliers is a valid
// inequality, and it is computed afresh from the problem, with a margin for all rounding. So a numerical fault costs
// time, and never an answer. Neumaier and Shcherbina, "Safe Bounds in Linear and Mixed-Integer Linear Programming".
package lp

import (
	"math"
	"math/rand/v2"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/pb"
)

// A Relaxation is the linear program of one problem.
type Relaxation struct {
	simplex
	rows []inequality
	// cost is the objective, whose bound is set for each cut. unit is the weight that it has as 1.
	cost inequality
	unit float64
	// noise is added to the costs that the simplex sees, so that it does not stall among equal solutions.
	noise []float64
	// sum is the cut, before it is rounded.
	sum   []float64
	terms []pb.Term
}

// An inequality says that its entries add up to at most bound. Its largest entry is 1 or -1.
type inequality struct {
	entries []entry
	bound   float64
	// magnitude is at least the sum of the absolute values of all that went into it.
	magnitude float64
}

type entry struct {
	v           cnf.Var
	coefficient float64
}

const maxNoise = 1e-7

// New returns the relaxation with all variables free. It returns nil if the tableau would have more than so many entries,
// or the meter is exhausted first.
func New(l *pb.Linear, entries int64, seed uint64, meter *effort.Meter) *Relaxation {
	rows, fits := rowsOf(l, int(entries/int64(max(1, l.Vars))), meter)
	if !fits {
		return nil
	}
	r := &Relaxation{unit: 1, sum: make([]float64, l.Vars)}
	for _, row := range rows {
		r.rows = append(r.rows, inequalityOf(row))
	}
	if len(l.Objective) > 0 {
		r.cost = inequalityOf(pb.Row{Terms: l.Objective})
		r.unit = float64(l.Objective[0].Weight)
	}
	random := rand.New(rand.NewPCG(seed, 3))
	for range l.Vars {
		r.noise = append(r.noise, maxNoise*(1+random.Float64())/2)
		r.variables = append(r.variables, variable{upper: 1})
	}
	for _, row := range r.rows {
		r.variables = append(r.variables, variable{lower: math.Inf(-1), upper: row.bound})
		r.tableau = append(r.tableau, make([]float64, l.Vars))
	}
	r.reduced, r.nonbasic = make([]float64, l.Vars), make([]index, l.Vars)
	r.norms, r.basic = make([]float64, len(r.rows)), make([]index, len(r.rows))
	r.startOver(meter)
	return r
}

func inequalityOf(row pb.Row) inequality {
	unit := float64(row.Terms[0].Weight)
	q := inequality{bound: float64(row.Max) / unit}
	q.magnitude = q.bound
	for _, t := range row.Terms {
		coefficient := float64(t.Weight) / unit
		q.magnitude += 2 * coefficient
		if t.Lit.Negated() {
			q.bound -= coefficient
			coefficient = -coefficient
		}
		q.entries = append(q.entries, entry{t.Lit.Var(), coefficient})
	}
	return q
}

// startOver makes the activities the basis, which drops all rounding errors.
func (r *Relaxation) startOver(meter *effort.Meter) {
	r.pivots, r.objective = 0, 0
	copy(r.reduced, r.noise)
	for _, e := range r.cost.entries {
		r.reduced[e.v] += e.coefficient
	}
	for k, cost := range r.reduced {
		v := &r.variables[k]
		r.nonbasic[k], v.column = index(k), k
		v.value = v.lower
		if cost < 0 {
			v.value = v.upper
		}
		r.objective += cost * v.value
	}
	for i, row := range r.rows {
		r.basic[i] = index(len(r.nonbasic) + i)
		activity := &r.variables[r.basic[i]]
		activity.value, activity.column = 0, isBasic
		r.norms[i] = 1
		clear(r.tableau[i])
		for _, e := range row.entries {
			r.tableau[i][e.v] = e.coefficient
			r.norms[i] += e.coefficient * e.coefficient
			activity.value += e.coefficient * r.variables[e.v].value
		}
		meter.Visit(len(row.entries) + len(r.nonbasic)/(2*entriesPerTick))
	}
}

// Restrict gives a variable its bounds, each 0 or 1.
func (r *Relaxation) Restrict(x cnf.Var, lower, upper float64, meter *effort.Meter) {
	if v := &r.variables[x]; v.lower != lower || v.upper != upper {
		r.setBounds(index(x), lower, upper, meter)
	}
}

// Value returns a variable's value in the last solution.
func (r *Relaxation) Value(x cnf.Var) float64 { return r.variables[x].value }

// Solve works until it has an optimum, the cost is clearly above allowed, or the meter is exhausted.
func (r *Relaxation) Solve(allowed pb.Weight, meter *effort.Meter) Status {
	const pivotsPerRow, leastPivots = 100, 2000
	if r.pivots > leastPivots+pivotsPerRow*len(r.rows) {
		r.startOver(meter)
	}
	return r.solve(r.cost.bound+float64(allowed)/r.unit+2*maxNoise*float64(1+len(r.nonbasic)), meter)
}

// A Cut holds in every model that costs no more than was allowed. Its terms are not sorted, and last until the next cut.
// Its Max may be negative.
type Cut struct {
	Terms []pb.Term
	Max   pb.Weight
	// PerCost is how much Max falls when one less is allowed. It is 0 if the cut does not rest on the cost.
	PerCost float64
}

// Cut adds up the rows by the multipliers of the last solve, which ended with the given status.
func (r *Relaxation) Cut(status Status, allowed pb.Weight, meter *effort.Meter) Cut {
	clear(r.sum)
	var bound, magnitude float64
	add := func(q *inequality, multiplier float64) {
		// This is false for NaN too.
		if multiplier > zeroTolerance {
			for _, e := range q.entries {
				r.sum[e.v] += multiplier * e.coefficient
			}
			bound += multiplier * q.bound
			magnitude += multiplier * q.magnitude
			meter.Scan(2 * len(q.entries))
		}
	}
	multipliers, sign, perCost := r.reduced, -1.0, 0.0
	if status == Infeasible {
		x := r.basic[r.stuck]
		multipliers, sign = r.tableau[r.stuck], math.Copysign(1, r.variables[x].violation())
		if i := int(x) - len(r.nonbasic); i >= 0 {
			add(&r.rows[i], -sign)
		}
	} else {
		add(&r.cost, 1)
		bound += float64(allowed) / r.unit
		magnitude += float64(allowed) / r.unit
		perCost = 1 / r.unit
	}
	for k, x := range r.nonbasic {
		if i := int(x) - len(r.nonbasic); i >= 0 {
			add(&r.rows[i], sign*multipliers[k])
		}
	}
	meter.Scan(4 * len(r.nonbasic))
	return r.round(bound, magnitude, perCost)
}

// round weakens the sum to whole weights. No number in it has been rounded more often than twice for each variable of
// the simplex, and a few times more. Each time it was off by at most 2^-53 of the magnitude.
func (r *Relaxation) round(bound, magnitude, perCost float64) Cut {
	const errorPerRounding, largestWeight = 0x1p-50, 0x1p60
	scale := largestWeight / max(magnitude, 1)
	if !(scale > 0) {
		return Cut{}
	}
	r.terms = r.terms[:0]
	for v, coefficient := range r.sum {
		bound -= min(coefficient, 0)
		if weight := pb.Weight(math.Abs(coefficient) * scale); weight > 0 {
			r.terms = append(r.terms, pb.Term{Lit: cnf.Var(v).Lit(coefficient > 0), Weight: weight})
		}
	}
	bound += magnitude * errorPerRounding * float64(16+len(r.variables))
	return Cut{r.terms, pb.Weight(math.Ceil(bound * scale)), perCost * scale}
}
