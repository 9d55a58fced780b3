// Package simulate decides a formula whose variables all follow from a few, by trying every value of those. That is how
// a cipher with some unknown key bits looks, or a narrow multiplier. Search learns little there, and spends a conflict
// on about each assignment. Simulation takes hundreds at once.
//
// A refutation by it has no proof steps.
package simulate

import (
	"go.uber.org/atomic"

	"github.com/psat-solver/psat/internal/clausetable"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/format/aiger"
	"github.com/psat-solver/psat/internal/options"
)

// Simulation are all assignments of a formula's inputs, in batches. Any number of goroutines may take them.
type Simulation struct {
	plan    *plan
	varMap  cnf.VarMap
	circuit *aiger.Circuit
	// taken counts the batches that were begun, and failed those that are known to hold no model.
	taken, failed atomic.Int64
}

// New returns nil if the formula has too many inputs, or the meter stops.
func New(f *cnf.Formula, names cnf.VarMap, limits options.Simulate, meter *effort.Meter) *Simulation {
	if max(f.Literals(), f.Len()) > limits.Literals {
		return nil
	}
	x := clausetable.Of(f, meter)
	if x == nil {
		return nil
	}
	meter.Allow(limits.Budget * effort.Ticks(1+f.Literals()))
	p := bestPlan(x, limits.Inputs, meter)
	if p == nil {
		return nil
	}
	if circuit := p.circuit(meter); circuit != nil {
		return &Simulation{plan: p, varMap: names, circuit: circuit}
	}
	return nil
}

// Inputs counts the variables from which the others follow.
func (t *Simulation) Inputs() int { return t.circuit.Inputs() }

func (t *Simulation) batches() int64 { return 1 << max(0, t.Inputs()-aiger.LaneInputs) }

// A gate takes about half as long as a tick of search.
func (t *Simulation) batchCost() effort.Ticks {
	return effort.Ticks(1 + (t.Inputs()+t.circuit.Gates())/2)
}

// Cost is that of all the trials.
func (t *Simulation) Cost() effort.Ticks { return effort.Ticks(t.batches()) * t.batchCost() }

// Open reports whether there are batches left to take.
func (t *Simulation) Open() bool { return t.taken.Load() < t.batches() }

// A Runner is one goroutine's part in the trials.
type Runner struct {
	simulation *Simulation
	simulator  *aiger.Simulator
}

// Runner returns a new one.
func (t *Simulation) Runner() *Runner { return &Runner{t, t.circuit.Simulator()} }

// Run tries batches for about so many ticks, and at least one. Of all runners, only the one that ends the last batch
// says Unsatisfiable.
func (r *Runner) Run(budget effort.Ticks) (verdict cnf.Verdict, model cnf.Model, spent effort.Ticks) {
	t := r.simulation
	wanted := max(1, int64(budget/t.batchCost()))
	first := t.taken.Add(wanted) - wanted
	end := min(first+wanted, t.batches())
	for batch := first; batch < end; batch++ {
		spent += t.batchCost()
		if inputs, found := r.simulator.Try(aiger.Assignment(batch) << aiger.LaneInputs); found {
			for _, l := range t.plan.follow(inputs) {
				model.Set(t.varMap.External(l))
			}
			return cnf.Satisfiable, model, spent
		}
	}
	if first < end && t.failed.Add(end-first) == t.batches() {
		verdict = cnf.Unsatisfiable
	}
	return verdict, model, spent
}
