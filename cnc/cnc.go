// Package cnc is the cube tree: where it is cut off, and who works on which cube. Heule, Kullmann, Wieringa and Biere,
// "Cube and Conquer: Guiding CDCL SAT Solvers by Lookaheads".
//
// Unlike the paper's, a Tree grows while it is conquered. It holds no solver. After each slice a worker tells its Seat
// how that went, and is given the next task. Every inner node has both branches of one variable, so the leaves always
// cover everything, and only a closed root says that there is no model.
//
// Programs should use package psat. This one may change in any release.
package cnc

import (
	"math/rand/v2"
	"slices"
	"sync"
	"time"

	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/proof"
)

// A Tree holds the cubes of one question. It is safe for concurrent use.
type Tree struct {
	config Config

	// mutex guards all below, and the seats.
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
	// members counts those in each role, and idle those that found no cube.
	members [Sampler + 1]int
	idle    int
	// taken counts the cubes that were asked for.
	taken    effort.Count
	progress Progress
	// ticks and time went into cubes.
	ticks effort.Ticks
	time  time.Duration
}

// New returns a tree that is just its root, or has the given cubes, or is as it was saved.
func New(config Config) *Tree {
	config.Assumptions = slices.Clone(config.Assumptions)
	t := &Tree{
		config: config, root: &node{share: 1}, proof: config.Proof.NewBuffer(), random: rand.New(rand.NewPCG(config.Seed, 11)),
		cores: make(coreIndex), threshold: newThreshold(config.Tuning), selector: newConquerSelector(config), mode: newModeSwitch(config),
	}
	resumed := config.Saved != nil && config.Saved.Runs > 0
	t.tops = []*node{t.root}
	if config.Cubing.Only {
		t.tops = nil
		t.bundleUp(t.root, slices.Collect(config.Cubing.Given.Clauses()))
	} else if config.Cubing.Given != nil && !resumed {
		t.plant(config.Cubing.Given)
	}
	if resumed {
		t.restore(config.Saved)
	}
	for _, core := range config.Cubing.Refuted {
		t.adopt(core)
	}
	t.refreshAll()
	return t
}

// Join adds a seat for a worker.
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
	// Workers are those now on cubes, sampling aside.
	Workers int
	// Done says that no cube is left. Closed counts the given ones of a shard that are refuted.
	Done   bool
	Closed int
	// Refuted is the share of the search space, with each branch weighed by the work that lookahead expects of it.
	Refuted float64
	// Cubes were refuted, and Pruned ones fell to the core of another. Samples were taken at random, and Resplit cubes
	// were split after an attempt.
	Cubes, Pruned, Samples, Resplit effort.Count
	// Spent and Left are seconds, summed over the workers. Left is an estimate, which needs a refuted cube.
	Spent, Left float64
}
