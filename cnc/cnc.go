// Package cnc owns the cube tree of cube-and-conquer: where it is cut off, and which worker gets which cube. Heule,
// Kullmann, Wieringa and Biere, "Cube and Conquer: Guiding CDCL SAT Solvers by Lookaheads".
//
// Unlike the paper's tree, a Tree grows while it is conquered. It holds no solver, and touches only the proof. After
// each slice a worker reports the outcome to its Member, and gets the next task. Every inner node has both branches of
// one variable, so the leaves always cover all assignments, and only a closed root says that there is no model.
//
// Programs should use package psat. This one may change in any release.
package cnc

import (
	"errors"
	"math/rand/v2"
	"slices"
	"sync"
	"time"

	"github.com/psat-solver/psat/internal/checkpoint"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/lookahead"
	"github.com/psat-solver/psat/internal/options"
	"github.com/psat-solver/psat/internal/proof"
)

// A Tree holds the cubes for one set of assumptions. It is safe for concurrent use.
type Tree struct {
	config Config

	// mutex guards all fields below, and the members.
	mutex sync.Mutex
	root  *node
	// tops are the cubes of a shard, or else just the root.
	tops []*node
	// proof is committed before the mutex is released, so that every core that a worker can see is in the proof.
	proof     *proof.Buffer
	random    *rand.Rand
	cores     coreIndex
	threshold threshold
	selector  conquerSelector
	mode      modeSwitch
	// members counts the members in each role, and idle those that found no cube.
	members [Sampler + 1]int
	idle    int
	// taken counts the leaves that were taken from the queue.
	taken    effort.Count
	progress Progress
	// ticks and time are what all workers have spent on cubes.
	ticks effort.Ticks
	time  time.Duration
}

// New returns a tree: a bare root, the given cubes, or the tree that a journal has saved.
func New(config Config) *Tree {
	config.Assumptions = slices.Clone(config.Assumptions)
	t := &Tree{
		config: config, root: &node{share: 1}, proof: config.Proof.NewBuffer(), random: rand.New(rand.NewPCG(config.Seed, 11)),
		cores: make(coreIndex), threshold: threshold{tuning: config.Tuning, stretch: 1}, selector: newConquerSelector(config),
		mode: modeSwitch{tuning: config.Tuning, burst: config.Tuning.FirstSample * float64(config.Literals)},
	}
	t.proof.OpenLane()
	resumed := config.Saved != nil && config.Saved.Runs > 0
	t.tops = []*node{t.root}
	if config.Cubing.Only {
		t.tops = nil
		t.plantShard(t.root, slices.Collect(config.Cubing.Given.Clauses()))
	} else if config.Cubing.Given != nil && !resumed {
		t.plant(config.Cubing.Given)
	}
	if resumed {
		t.restore(config.Saved)
	}
	for _, core := range config.Cubing.Refuted {
		t.proof.Import(cnf.Negated(core))
		t.adopt(core)
	}
	t.refreshAll()
	return t
}

// Join adds a member for a worker.
func (t *Tree) Join(role Role) *Member {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	t.members[role]++
	return &Member{tree: t, role: role, home: t.root}
}

// Progress says how far the tree has come.
func (t *Tree) Progress() Progress {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	return t.report()
}

func (t *Tree) report() Progress {
	p := t.progress
	p.Done = t.root.closed
	for _, top := range t.tops {
		if top.closed {
			p.Closed++
		}
	}
	p.Workers = t.members[Cuber]
	if t.mode.cubing {
		p.Workers += t.members[Follower] + t.members[Sampler]
	}
	p.Refuted, p.Spent = t.root.refuted, t.time.Seconds()
	if t.ticks > 0 {
		p.Left = t.root.left * p.Spent / float64(t.ticks)
	}
	return p
}

// Progress describes a tree.
type Progress struct {
	// Workers counts the workers that are on cubes, not counting those that only sample.
	Workers int
	// Done says that no cube is left. Closed counts the refuted ones among a shard's given cubes.
	Done   bool
	Closed int
	// Refuted is the refuted share of the search space, with each branch weighted by the work that lookahead expects.
	Refuted float64
	// Cubes counts the refuted cubes, Pruned those that another cube's core closed, Samples those taken at random, and
	// Resplit those that were split after a failed attempt.
	Cubes, Pruned, Samples, Resplit effort.Count
	// Spent and Left are seconds, summed over the workers. Left is an estimate, which needs a refuted cube.
	Spent, Left float64
}

// Cubing holds the user's choices for cube-and-conquer.
type Cubing struct {
	// Never keeps the default mix from sampling cubes, and from switching to them.
	Never      bool
	Order      Order
	Schedule   Schedule
	Evaluation lookahead.Evaluation
	// Given, unless nil, holds cubes to begin with. They need not cover everything.
	Given *cnf.Formula
	// Only makes the solver a shard, which solves the given cubes and nothing else, and so may end without an answer.
	// It needs at least one cube, no assumptions, and only workers of the strategy CNC.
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
	// DepthFirst takes the cube next to the worker's last one.
	DepthFirst Order = iota
	// LimitedDiscrepancy takes a cube with the fewest branches against the direction heuristic. Such cubes are the
	// hardest, and the likeliest to have a model.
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

// Config describes a Tree.
type Config struct {
	Assumptions []cnf.Lit
	Cubing      Cubing
	// Literals is the size of the input.
	Literals int
	Seed     uint64
	// Saved and Proof may be nil.
	Saved  *checkpoint.State
	Proof  *proof.Output
	Tuning options.Cube
}
