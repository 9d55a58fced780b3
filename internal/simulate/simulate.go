// Package simulate is exhaustive simulation. It decides a formula whose variables all follow from a few inputs, such as
// a cipher with some unknown key bits or a narrow multiplier, by trying every assignment of the inputs. CDCL learns
// little there, and spends about one conflict on each assignment, while bit-parallel simulation tries hundreds at once.
//
// The package only reads the formula. Simulation itself leaves no proof, so a run that needs one goes on with a
// CaseSplit.
package simulate

import (
	"slices"
	"sync"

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
	resumed bool
	// taken counts the batches that were begun. It changes only under the mutex.
	taken atomic.Int64
	mutex sync.Mutex
	// unfinished has the first batch of each run of batches that is under way, or has met a model.
	unfinished []int64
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

// Progress says that no model has an assignment of these inputs that lies in one of the first batches.
type Progress struct {
	// Inputs are external variables, from the lowest bit of an assignment on.
	Inputs  []cnf.Var
	Batches int64
}

// Progress returns what a later Simulation can skip.
func (s *Simulation) Progress() Progress {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	return Progress{s.externalInputs(), s.failed()}
}

func (s *Simulation) externalInputs() (inputs []cnf.Var) {
	for _, x := range s.plan.inputs {
		inputs = append(inputs, s.varMap.External(x.Pos()).Var())
	}
	return inputs
}

// failed counts the first batches that hold no model. It needs the mutex.
func (s *Simulation) failed() int64 {
	if len(s.unfinished) > 0 {
		return s.unfinished[0]
	}
	return s.taken.Load()
}

// Resume skips the work of an earlier Simulation, if that had the same inputs. It must come before any Runner. The last
// batch is always left, since a runner must give the verdict.
func (s *Simulation) Resume(earlier Progress) {
	if earlier.Batches > 0 && slices.Equal(earlier.Inputs, s.externalInputs()) {
		s.taken.Store(min(earlier.Batches, s.batches()-1))
		s.resumed = true
	}
}

// Resumed reports whether an earlier run had begun this simulation.
func (s *Simulation) Resumed() bool { return s.resumed }

// Begun reports whether any batch was taken.
func (s *Simulation) Begun() bool { return s.taken.Load() > 0 }

func (s *Simulation) take(wanted int64) (first, end int64) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	first = s.taken.Load()
	end = min(first+wanted, s.batches())
	s.taken.Store(end)
	if first < end {
		s.unfinished = append(s.unfinished, first)
	}
	return first, end
}

// finish notes that a run of batches holds no model, and reports whether that was the last.
func (s *Simulation) finish(first int64) bool {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.unfinished = slices.DeleteFunc(s.unfinished, func(other int64) bool { return other == first })
	return s.failed() == s.batches()
}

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
	first, end := s.take(max(1, int64(budget/s.batchCost())))
	for batch := first; batch < end; batch++ {
		spent += s.batchCost()
		if inputs, found := r.simulator.Try(aiger.Assignment(batch) << aiger.LaneInputs); found {
			for _, l := range s.plan.follow(inputs) {
				model.Set(s.varMap.External(l))
			}
			return cnf.Satisfiable, model, spent
		}
	}
	if first < end && s.finish(first) {
		verdict = cnf.Unsatisfiable
	}
	return verdict, model, spent
}
