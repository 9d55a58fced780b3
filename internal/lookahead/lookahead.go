// Package lookahead is the lookahead solver of cube-and-conquer: it probes literals before it branches on one. It
// splits a formula into cubes, and can refute cubes by itself. It owns a private copy of the clauses, and touches only
// its meter and its proof buffer. Heule, Kullmann, Wieringa and Biere, "Cube and Conquer: Guiding CDCL SAT Solvers by
// Lookaheads".
//
// It derives only what the formula and a node's decisions imply, so it uses neither autarkies nor pure literals. What
// it learns in a node is deleted when it leaves that node. Cubes, cores and models use external literals.
package lookahead

import (
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/options"
	"github.com/psat-solver/psat/internal/proof"
)

// Options steer a Solver.
type Options struct {
	Evaluation Evaluation
	Tuning     options.Lookahead
}

// TicksPerEngineTick is about how many lookahead ticks take as long as one tick of the CDCL engine.
const TicksPerEngineTick = 2

// A Verdict is the result of lookahead on a cube.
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
	// Stuck: clauses are left, but only on extension variables.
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
	// Assigned and Free count variables. A variable is free if it is unassigned and occurs in an unsatisfied clause. In
	// a refuted node both counts describe the last state without a conflict.
	Assigned, Free int
}

// Stats are a solver's counters.
type Stats struct {
	// Nodes counts the nodes examined, and Leaves the nodes that were refuted without branching.
	Nodes, Leaves effort.Count
	// Failed counts failed literals, Necessary the literals that both values of a variable imply, and Learnt the binary
	// clauses from double lookahead.
	Failed, Necessary, Learnt effort.Count
	// Dropped are the frames that were given up to save memory.
	Dropped effort.Count
}

// Add adds the counters of other.
func (s *Stats) Add(other Stats) {
	s.Nodes += other.Nodes
	s.Leaves += other.Leaves
	s.Failed += other.Failed
	s.Necessary += other.Necessary
	s.Learnt += other.Learnt
	s.Dropped += other.Dropped
}

// A Solver keeps the path to the last cube that it was given, so that a cube with a common prefix is cheap. It is not
// safe for concurrent use.
type Solver struct {
	options Options
	meter   *effort.Meter
	stats   Stats
	varMap  cnf.VarMap
	// Variables from firstExtension on are extension variables, and are never branched on.
	firstExtension cnf.Var
	// steps is work that the meter has yet to be charged.
	steps int

	trail  trail
	path   path
	frames frames
	lemmas lemmaStack
	ranker ranker
	prober prober
}

// New returns a solver for f, whose external variables varMap gives. External variables from firstExtension on are
// extension variables. Proof steps go to log, which may be nil.
func New(
	f *cnf.Formula, varMap cnf.VarMap, firstExtension cnf.Var, options Options, meter *effort.Meter, log *proof.Buffer,
) *Solver {
	vars := max(f.UsedVars(), len(varMap))
	first, _ := varMap.Internal(firstExtension.Pos())
	log.SetVarMap(varMap)
	s := &Solver{
		options: options, meter: meter, varMap: varMap, firstExtension: first.Var(),
		trail: newTrail(vars), lemmas: lemmaStack{log: log},
		ranker: ranker{effects: make([]float64, 2*vars)}, prober: prober{implied: make([]uint64, 2*vars)},
	}
	s.load(f)
	s.charge()
	return s
}

// Stats returns the counters so far.
func (s *Solver) Stats() Stats { return s.stats }

// Examine looks ahead under a cube. Literals on variables that the formula lacks are ignored.
func (s *Solver) Examine(cube []cnf.Lit) Node {
	s.moveTo(cube)
	s.popTo(len(cube))
	s.examine()
	return s.describe(len(cube))
}

// Explore searches under a cube, depth first. If the budget runs out the cube is Open, and a later call on the cube, or
// on the branch being searched, resumes the search. Refuted leaves count as conflicts. The verdict is Stuck if any node
// below the cube is.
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
// clause that follows from the proof by unit propagation.
func (s *Solver) Core() []cnf.Lit {
	core := make([]cnf.Lit, len(s.lemmas.negated))
	for i, l := range s.lemmas.negated {
		core[i] = s.varMap.External(l.Not())
	}
	return core
}

// Model returns the true literals of a Satisfied node. Other variables may have any value.
func (s *Solver) Model() (lits []cnf.Lit) {
	for _, l := range s.trail.lits[:s.trail.size] {
		lits = append(lits, s.varMap.External(l))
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
