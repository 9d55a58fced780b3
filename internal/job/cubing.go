package job

import (
	"errors"
	"time"

	"github.com/psat-solver/psat/internal/checkpoint"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/lookahead"
	"github.com/psat-solver/psat/internal/proof"
)

// Cubing holds the user's choices for cube-and-conquer.
type Cubing struct {
	// Never keeps the default mix from sampling cubes, and from turning to them.
	Never      bool
	Order      Order
	Schedule   Schedule
	Evaluation lookahead.Evaluation
	// Given, unless nil, holds cubes to begin with. They need not cover everything.
	Given *cnf.Formula
	// Only makes the solver a shard. It solves the given cubes and nothing else, so it may end
	// without an answer. There must be a cube, no assumption, and no worker but CNC.
	Only bool
	// Refuted are cubes that are known to have no model. The proof has their negations.
	Refuted [][]cnf.Lit
	// SampleOnly takes every cube at random, which gives the best estimate soonest.
	SampleOnly bool
}

// An Order says which cube comes next.
type Order uint8

// The choices of Order.
const (
	// DepthFirst takes the cube next to the last.
	DepthFirst Order = iota
	// LimitedDiscrepancy takes one with the fewest branches against the direction
	// heuristic. Those are the hardest, and the likeliest to have a model.
	LimitedDiscrepancy
)

// ParseOrder reads the name that users give.
func ParseOrder(text string) (Order, error) {
	order, known := map[string]Order{"depth-first": DepthFirst, "discrepancy": LimitedDiscrepancy}[text]
	if !known {
		return order, errors.New("expected depth-first or discrepancy")
	}
	return order, nil
}

// A Schedule says when workers may have the same cube.
type Schedule uint8

// The choices of Schedule.
const (
	// Multijob gives each worker a cube of its own.
	Multijob Schedule = iota
	// MultijobPlus has a worker join another when no cube waits.
	MultijobPlus
	// Multiconv gives all workers the same cube.
	Multiconv
)

// ParseSchedule reads the name that users give.
func ParseSchedule(text string) (Schedule, error) {
	schedule, known := map[string]Schedule{"multijob": Multijob, "multijob+": MultijobPlus, "multiconv": Multiconv}[text]
	if !known {
		return schedule, errors.New("expected multijob, multijob+ or multiconv")
	}
	return schedule, nil
}

// CubeTuning holds the numbers of package cnc.
type CubeTuning struct {
	Lookahead lookahead.Tuning
	// A cube should cost CubeTicks, and at least as much as CubeNodes of lookahead.
	CubeTicks effort.Ticks
	CubeNodes float64
	// Overrun is how many times that it may cost before it is split.
	Overrun float64
	// DeepestBits cuts off any cube that is expected to be under 2^-DeepestBits of all.
	DeepestBits float64
	// Dives, times the root of the cubes taken, is how many of them are random.
	Dives float64
	// RematchShare is the effort of doing cubes again by the other method.
	RematchShare float64
	// An engine that has no cubes of its own takes Coldness times as long for one.
	Coldness float64
	// KeptClauses is how many learnt clauses outlast a cube.
	KeptClauses int
	// SimplifyShare is the effort of simplifying between cubes, as a share of the engine's.
	SimplifyShare float64
	// SharedSize bounds the clauses that are shared from under a cube, and the cores.
	SharedSize int
	// SampleShare is the default mix's effort for sampling, as a share of its search.
	SampleShare float64
	// FirstSample, times the formula's literals, is the least that is worth spending.
	FirstSample float64
	// ScoutTicks is the most that a worker's scouting counts for as search. It was alone,
	// with a worse formula, so it says little about how hard search will be.
	ScoutTicks effort.Ticks
	// The mix turns to cubes once their estimate is within Patience times what search
	// has spent, or within Eagerness times if lookahead can keep up with the engine.
	Patience, Eagerness float64
}

// A Tree describes the cubes of one question.
type Tree struct {
	Assumptions []cnf.Lit
	Cubing      Cubing
	// Literals is the size of the input.
	Literals int
	Seed     uint64
	// Saved and Proof may be nil.
	Saved  *checkpoint.State
	Proof  *proof.Output
	Tuning CubeTuning
}

// A Role says when a worker takes cubes.
type Role uint8

// The choices of Role.
const (
	// A Searcher never does, and a Cuber always.
	Searcher Role = iota
	Cuber
	// A Follower does while that is expected to pay. So does the Sampler, which also
	// finds that out.
	Follower
	Sampler
)

// An Action is a kind of Task.
type Action uint8

// The values of Action.
const (
	// Search runs the engine on the whole question.
	Search Action = iota
	// Conquer runs it on the cube.
	Conquer
	// Examine looks ahead under the cube, and Explore searches it by lookahead.
	Examine
	Explore
	// Finish says that every cube is refuted. Cube is then the core.
	Finish
	// Quit says that every cube of a shard is.
	Quit
)

// A Task is a worker's next slice. Its slices last until the next one is given.
type Task struct {
	Action Action
	// Cube begins with the question's assumptions.
	Cube []cnf.Lit
	// Rematch says that the cube is only timed: the other method has had it.
	Rematch bool
	// Forget says that the engine's learnt clauses belong to an earlier cube.
	Forget bool
	// Idle says that the worker searches only for want of a cube.
	Idle bool
	// ReportAfter is for how many ticks it may search without asking again.
	ReportAfter effort.Ticks
	// Lemma, unless empty, is a clause that is in the proof, and worth sharing.
	Lemma []cnf.Lit
}

// An Outcome is how a slice went. All its proof steps must have been committed.
type Outcome struct {
	// The verdict is Unknown if the engine has not finished, and Stuck if lookahead
	// cannot. Satisfied is not for the tree to hear.
	lookahead.Node
	// Core is the part of a Refuted cube whose negation follows by propagation.
	Core []cnf.Lit
	// Ticks went into the task, and Upkeep into all else since the last.
	Ticks, Upkeep effort.Ticks
	// Time is that of both. It steers nothing.
	Time time.Duration
}

// Progress describes a tree.
type Progress struct {
	// Workers are those now on cubes, sampling aside.
	Workers int
	// Done says that no cube is left. Closed counts the given ones of a shard that are refuted.
	Done   bool
	Closed int
	// Refuted is the share of the search space, with each branch weighed by the work
	// that lookahead expects of it.
	Refuted float64
	// Cubes were refuted, and Pruned ones fell to the core of another. Samples were
	// taken at random, and Resplit cubes were split after an attempt.
	Cubes, Pruned, Samples, Resplit effort.Count
	// Spent and Left are seconds, summed over the workers. Left is an estimate, which
	// needs a refuted cube.
	Spent, Left float64
}
