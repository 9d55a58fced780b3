// Package simulate is exhaustive simulation. It decides a formula whose variables all follow from a few inputs, such as
// a cipher with some unknown key bits or a narrow multiplier, by trying every assignment of the inputs. CDCL learns
// little there, and spends about one conflict on each assignment, while bit-parallel simulation tries hundreds at once.
//
// The package only reads the formula. Its refutations have no proof steps.
package simulate

import (
	"go.uber.org/atomic"

	"github.com/psat-solver/psat/internal/clausetable"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/format/aiger"
	"github.com/psat-solver/psat/internal/options"
)

// A Simulation hands out all assignments of a formula's inputs, in batches. Any number of goroutines may take them.
type Simulation struct {
	plan    *plan
	varMap  cnf.VarMap
	circuit *aiger.Circuit
	// taken counts the batches that were begun, and failed those that are known to hold no model.
	taken, failed atomic.Int64
}

// New returns nil if the formula has too many inputs, or the meter stops.
func New(f *cnf.Formula, varMap cnf.VarMap, limits options.Simulate, meter *effort.Meter) *Simulation {
	if max(f.Literals(), f.Len()) > limits.Literals {
		return nil
	}
	table := clausetable.Of(f, meter)
	if table == nil {
		return nil
	}
	meter.Allow(limits.Budget * effort.Ticks(1+f.Literals()))
	p := bestPlan(table, limits.Inputs, meter)
	if p == nil {
		return nil
	}
	if circuit := p.circuit(meter); circuit != nil {
		return &Simulation{plan: p, varMap: varMap, circuit: circuit}
	}
	return nil
}

// Inputs counts the variables from which the others follow.
func (s *Simulation) Inputs() int { return s.circuit.Inputs() }

func (s *Simulation) batches() int64 { return 1 << max(0, s.Inputs()-aiger.LaneInputs) }

// batchCost counts half a tick of search for each gate and each input.
func (s *Simulation) batchCost() effort.Ticks {
	return effort.Ticks(1 + (s.Inputs()+s.circuit.Gates())/2)
}

// Cost returns the ticks that all batches take together.
func (s *Simulation) Cost() effort.Ticks { return effort.Ticks(s.batches()) * s.batchCost() }

// Open reports whether there are batches left to take.
func (s *Simulation) Open() bool { return s.taken.Load() < s.batches() }

// A Runner is one goroutine's part in a Simulation.
type Runner struct {
	simulation *Simulation
	simulator  *aiger.Simulator
}

// Runner returns a new Runner.
func (s *Simulation) Runner() *Runner { return &Runner{s, s.circuit.Simulator()} }

// Run tries as many batches as the budget pays for, and at least one. Of all runners, only the one that finishes the
// last batch says Unsatisfiable.
func (r *Runner) Run(budget effort.Ticks) (verdict cnf.Verdict, model cnf.Model, spent effort.Ticks) {
	s := r.simulation
	wanted := max(1, int64(budget/s.batchCost()))
	first := s.taken.Add(wanted) - wanted
	end := min(first+wanted, s.batches())
	for batch := first; batch < end; batch++ {
		spent += s.batchCost()
		if inputs, found := r.simulator.Try(aiger.Assignment(batch) << aiger.LaneInputs); found {
			for _, l := range s.plan.follow(inputs) {
				model.Set(s.varMap.External(l))
			}
			return cnf.Satisfiable, model, spent
		}
	}
	if first < end && s.failed.Add(end-first) == s.batches() {
		verdict = cnf.Unsatisfiable
	}
	return verdict, model, spent
}
