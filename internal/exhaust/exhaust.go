// Package exhaust decides a formula whose variables all follow from a few, by trying every
// value of those. That is how a cipher with some unknown key bits looks, or a narrow multiplier. Search
// learns little there, and spends a conflict on about each assignment. Simulation takes hundreds at once.
//
// A refutation by it has no proof steps.
package exhaust

import (
	"go.uber.org/atomic"

	"github.com/psat-solver/psat/internal/aiger"
	"github.com/psat-solver/psat/internal/cdcl"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/occur"
)

// Limits say which formulas are tried, and when.
type Limits struct {
	// Inputs and Literals are the most that a formula may have. With them, a cost must fit into Ticks.
	Inputs, Literals int
	// The inputs are sought once a worker has spent Wait for each literal, with a Budget for each.
	Wait, Budget cdcl.Ticks
	// A worker joins in once it has spent this share of what all the trials cost.
	Patience float64
}

// Trials are all assignments of a formula's inputs, in batches. Any number of goroutines may take them.
type Trials struct {
	plan    *plan
	names   cnf.Names
	circuit *aiger.Circuit
	// taken counts the batches that were begun, and failed those that are known to hold no model.
	taken, failed atomic.Int64
}

// New returns nil if the formula has too many inputs, or the meter stops.
func New(f *cnf.Formula, names cnf.Names, limits Limits, meter *effort.Meter) *Trials {
	if max(f.Literals(), f.Len()) > limits.Literals {
		return nil
	}
	x := occur.New(f, meter)
	if x == nil {
		return nil
	}
	meter.Allow(limits.Budget * cdcl.Ticks(1+f.Literals()))
	p := bestPlan(x, limits.Inputs, meter)
	if p == nil {
		return nil
	}
	if circuit := p.circuit(meter); circuit != nil {
		return &Trials{plan: p, names: names, circuit: circuit}
	}
	return nil
}

// Inputs counts the variables from which the others follow.
func (t *Trials) Inputs() int { return t.circuit.Inputs() }

func (t *Trials) batches() int64 { return 1 << max(0, t.Inputs()-aiger.LaneInputs) }

// A gate takes about half as long as a tick of search.
func (t *Trials) batchCost() cdcl.Ticks { return cdcl.Ticks(1 + (t.Inputs()+t.circuit.Gates())/2) }

// Cost is that of all the trials.
func (t *Trials) Cost() cdcl.Ticks { return cdcl.Ticks(t.batches()) * t.batchCost() }

// Open reports whether there are batches left to take.
func (t *Trials) Open() bool { return t.taken.Load() < t.batches() }

// A Runner is one goroutine's part in the trials.
type Runner struct {
	trials    *Trials
	simulator *aiger.Simulator
}

// Runner returns a new one.
func (t *Trials) Runner() *Runner { return &Runner{t, t.circuit.Simulator()} }

// Run tries batches for about so many ticks, and at least one. Of all runners, only the one that ends
// the last batch says Unsatisfiable.
func (r *Runner) Run(budget cdcl.Ticks) (verdict cnf.Verdict, model cnf.Model, spent cdcl.Ticks) {
	t := r.trials
	wanted := max(1, int64(budget/t.batchCost()))
	first := t.taken.Add(wanted) - wanted
	end := min(first+wanted, t.batches())
	for batch := first; batch < end; batch++ {
		spent += t.batchCost()
		if inputs, found := r.simulator.Try(aiger.Assignment(batch) << aiger.LaneInputs); found {
			for _, l := range t.plan.follow(inputs) {
				model.Set(t.names.Outer(l))
			}
			return cnf.Satisfiable, model, spent
		}
	}
	if first < end && t.failed.Add(end-first) == t.batches() {
		verdict = cnf.Unsatisfiable
	}
	return verdict, model, spent
}
