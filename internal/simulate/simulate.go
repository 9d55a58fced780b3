// Package simulate is exhaustive simulation. It decides a formula whose variables all follow from a few inputs, such as
// a cipher with some unknown key bits or a narrow multiplier, by trying every assignment of the inputs. CDCL learns
// little there, and spends about one conflict on each assignment, while bit-parallel simulation tries a thousand at once.
//
// The package only reads the formula. Simulation itself leaves no proof, so a run that needs one goes on with a
// CaseSplit.
package simulate

import (
	"math/rand/v2"
	"slices"
	"sync"

	"go.uber.org/atomic"

	"github.com/psat-solver/psat/internal/clausetable"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/options"
)

// A Simulation hands out all assignments of a formula's inputs, in batches. Any number of goroutines may take them.
type Simulation struct {
	// provable is the best plan that propagation can follow, or nil. program is compiled from plan.
	plan, provable *plan
	varMap         cnf.VarMap
	program        *program
	// batchCost is the mean of a sample.
	batchCost effort.Ticks
	resumed   bool
	// taken counts the batches that were begun. It changes only under the mutex.
	taken atomic.Int64
	mutex sync.Mutex
	// unfinished has the first batch of each run of batches that is under way, or has met a model.
	unfinished []int64
}

// New returns nil if the formula has too many inputs, or the meter stops. It keeps the inputs of an earlier Simulation,
// and skips that one's work.
func New(f *cnf.Formula, varMap cnf.VarMap, earlier Progress, limits options.Simulate, meter *effort.Meter) *Simulation {
	if max(f.Literals(), f.Len()) > limits.Literals {
		return nil
	}
	table := clausetable.PropagatedOf(f, meter)
	if table == nil {
		return nil
	}
	meter.Allow(limits.Budget * effort.Ticks(1+f.Literals()))
	g := guesser{table: table, limits: limits, bonus: effort.Bonus{Meter: meter, Remaining: limits.Bonus}, began: meter.Spent()}
	inputs, begun := earlier.internalInputs(varMap, table.Vars)
	resumed := begun && g.adopt(inputs)
	if !resumed {
		g.search()
	}
	if g.best == nil {
		return nil
	}
	circuit := g.best.compile(meter)
	if circuit == nil {
		return nil
	}
	s := &Simulation{plan: g.best, provable: g.provable, varMap: varMap, program: linearise(circuit), resumed: resumed}
	s.sampleCost(meter)
	if resumed {
		// The last batch is always left, since a runner must give the verdict.
		s.taken.Store(min(earlier.Batches/unitsPerBatch, s.batches()-1))
	}
	if meter.Stopped() {
		return nil
	}
	return s
}

// sampleCost runs a few batches, since most end early.
func (s *Simulation) sampleCost(meter *effort.Meter) {
	const samples = 16
	m, random, before := newMachine(s.program), rand.New(rand.NewPCG(0, 0)), meter.Spent()
	for range samples {
		_, _, spent := m.try(random.Int64N(s.batches()))
		meter.Charge(spent)
	}
	s.batchCost = (meter.Spent() - before) / samples
}

// Inputs counts the variables from which the others follow.
func (s *Simulation) Inputs() int { return len(s.plan.inputs) }

func (s *Simulation) batches() int64 { return 1 << max(0, s.Inputs()-laneInputs) }

// Cost estimates the ticks that all batches take together.
func (s *Simulation) Cost() effort.Ticks { return effort.Ticks(s.batches()) * s.batchCost }

// Open reports whether there are batches left to take.
func (s *Simulation) Open() bool { return s.taken.Load() < s.batches() }

// Progress says that no model has an assignment of these inputs that lies in one of the first batches.
type Progress struct {
	// Inputs are external variables, from the lowest bit of an assignment on.
	Inputs []cnf.Var
	// Batches have 512 assignments each, as journals store them.
	Batches int64
}

// unitsPerBatch is how many of those a batch of the simulation is.
const unitsPerBatch = 1 << laneInputs / 512

// internalInputs reports false if there is no progress, or if the inputs are not distinct variables of the formula.
func (p Progress) internalInputs(varMap cnf.VarMap, vars int) (inputs []cnf.Var, usable bool) {
	for _, x := range p.Inputs {
		l, known := varMap.Internal(x.Pos())
		if !known || int(l.Var()) >= vars || slices.Contains(inputs, l.Var()) {
			return nil, false
		}
		inputs = append(inputs, l.Var())
	}
	return inputs, p.Batches > 0
}

// Progress returns what a later Simulation can skip.
func (s *Simulation) Progress() Progress {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	return Progress{s.external(s.plan.inputs), unitsPerBatch * s.failed()}
}

func (s *Simulation) external(vars []cnf.Var) (externals []cnf.Var) {
	for _, x := range vars {
		externals = append(externals, s.varMap.External(x.Pos()).Var())
	}
	return externals
}

// failed counts the first batches that hold no model. It needs the mutex.
func (s *Simulation) failed() int64 {
	if len(s.unfinished) > 0 {
		return s.unfinished[0]
	}
	return s.taken.Load()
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
	machine    *machine
}

// Runner returns a new Runner.
func (s *Simulation) Runner() *Runner { return &Runner{s, newMachine(s.program)} }

// Run tries as many batches as the budget pays for, and at least one. Of all runners, only the one that finishes the
// last batch says Unsatisfiable.
func (r *Runner) Run(budget effort.Ticks) (verdict cnf.Verdict, model cnf.Model, spent effort.Ticks) {
	s := r.simulation
	first, end := s.take(max(1, int64(budget/s.batchCost)))
	for batch := first; batch < end; batch++ {
		inputs, found, cost := r.machine.try(batch)
		spent += cost
		if found {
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
