// Package lookahead is a solver that tries literals before it branches on one. It splits a formula into cubes, and
// refutes those that suit it. Heule, Kullmann, Wieringa and Biere, "Cube and Conquer: Guiding CDCL SAT Solvers by
// Lookaheads".
//
// It derives only what the formula and a node's decisions imply, so it uses neither autarkies nor pure literals. What
// it learns in a node goes when it leaves that node. Cubes, cores and models are in the variables' names.
package lookahead

import (
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/proof"
)

// A Verdict is what lookahead makes of a cube.
type Verdict uint8

// The values of Verdict.
const (
	// Unknown: the meter stopped the work.
	Unknown Verdict = iota
	// Open: there is a literal to branch on.
	Open
	// Refuted: no model satisfies Core.
	Refuted
	// Satisfied: Model satisfies every clause.
	Satisfied
	// Stuck: clauses are left, but only on added variables.
	Stuck
)

// A Node describes a cube after lookahead.
type Node struct {
	Verdict Verdict
	// Branch is the literal to try first, if the node is Open.
	Branch cnf.Lit
	// Share is how much of the node's work is expected under Branch, from 0 to 1.
	Share float64
	// BranchRefuted says that Explore has refuted the cube with Branch.
	BranchRefuted bool
	// Assigned and Free count variables. Those in no open clause are not free. In a refuted node they are as of the
	// last state without a conflict.
	Assigned, Free int
}

// Stats are a solver's counters.
type Stats struct {
	// Nodes were examined, and Leaves are those that were refuted at once.
	Nodes, Leaves effort.Count
	// Failed literals, Necessary ones that both values of a variable imply, and binary clauses Learnt by double
	// lookahead.
	Failed, Necessary, Learnt effort.Count
	// Dropped are the frames that were given up to save memory.
	Dropped effort.Count
}

// A Solver keeps the path to the last cube that it was given, so that the next one is cheap if it is near. It is not
// safe for concurrent use.
type Solver struct {
	options Options
	meter   *effort.Meter
	stats   Stats
	names   cnf.VarMap
	// Variables from branchable on were added, and are never branched on.
	branchable cnf.Var
	// steps is work that the meter has yet to be charged.
	steps int

	trail   trail
	path    path
	frames  frames
	journal lemmaStack
	ranker  ranker
	prober  prober
}

// New returns a solver for a formula whose variables have these names. Those from added on are not the input's. Its
// steps go to log, which may be nil.
func New(f *cnf.Formula, names cnf.VarMap, added cnf.Var, options Options, meter *effort.Meter, log *proof.Buffer) *Solver {
	vars := max(f.UsedVars(), len(names))
	first, _ := names.Internal(added.Pos())
	log.SetVarMap(names)
	s := &Solver{
		options: options, meter: meter, names: names, branchable: first.Var(),
		trail: newTrail(vars), journal: lemmaStack{log: log}, ranker: newRanker(vars), prober: newProber(vars),
	}
	s.load(f)
	s.charge()
	return s
}

// Stats returns the counters so far.
func (s *Solver) Stats() Stats { return s.stats }

// Examine looks ahead under a cube. Literals on variables that the formula lacks are passed over.
func (s *Solver) Examine(cube []cnf.Lit) Node {
	s.moveTo(cube)
	s.popTo(len(cube))
	s.examine()
	return s.describe(len(cube))
}

// Explore searches under a cube, depth first. If the budget runs out the cube is Open, and a call on it or on the
// branch under way goes on from there. Refuted leaves count as conflicts. Stuck stands for any node below.
func (s *Solver) Explore(cube []cnf.Lit, budget effort.Budget) Node {
	s.moveTo(cube)
	ticks, leaves := s.meter.Spent()+budget.Ticks, s.stats.Leaves
	for {
		s.examine()
		top, depth := s.path.top(), s.path.depth()
		switch {
		case top.verdict == Refuted && depth > len(cube):
			s.leaveRefuted()
		case top.verdict == Open:
			s.push(top.branch, firstBranch)
		case top.verdict == Unknown:
			return s.describe(len(cube))
		default:
			return s.describe(depth)
		}
		if s.path.top().verdict == Unknown && (s.meter.Spent() >= ticks || s.stats.Leaves-leaves >= budget.Conflicts) {
			return s.describe(len(cube))
		}
	}
}

// Core returns the literals of a Refuted cube that the refutation rests on. Until the next call, their negations are a
// clause that the proof has by propagation.
func (s *Solver) Core() []cnf.Lit {
	core := make([]cnf.Lit, len(s.journal.denials))
	for i, l := range s.journal.denials {
		core[i] = s.names.External(l.Not())
	}
	return core
}

// Model returns the true literals of a Satisfied node. Other variables may have any value.
func (s *Solver) Model() (lits []cnf.Lit) {
	for _, l := range s.trail.assigned() {
		lits = append(lits, s.names.External(l))
	}
	return lits
}

func (s *Solver) describe(depth int) Node {
	depth = min(depth, s.path.depth())
	n := &s.path[depth]
	described := Node{Verdict: n.verdict, Assigned: n.assigned, Free: n.free}
	if n.verdict == Open {
		described.Branch, described.Share = n.branch, share(n.first, n.second)
		described.BranchRefuted = depth < s.path.depth() && s.path[depth+1].origin == secondBranch
	}
	return described
}

// stepsPerTick makes a tick take about as long here as in the engine. A step is a literal read or written.
const stepsPerTick = 11

func (s *Solver) charge() {
	s.meter.Charge(effort.Ticks(s.steps / stepsPerTick))
	s.steps %= stepsPerTick
}
