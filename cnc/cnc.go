// Package cnc is the cube tree: where it is cut off, and who works on which cube.
// Heule, Kullmann, Wieringa and Biere, "Cube and Conquer: Guiding CDCL SAT Solvers
// by Lookaheads".
//
// Unlike the paper's, a Tree grows while it is conquered. It holds no solver. After
// each slice a worker tells its Seat how that went, and is given the next task. Every
// inner node has both branches of one variable, so the leaves always cover
// everything, and only a closed root says that there is no model.
//
// Programs have no need of this package: the portfolio drives it.
package cnc

import (
	"math/rand/v2"
	"slices"
	"sync"
	"time"

	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/job"
	"github.com/psat-solver/psat/internal/proof"
)

// A Tree holds the cubes of one question. It is safe for concurrent use.
type Tree struct {
	spec job.Tree

	// mutex guards all below, and the seats.
	mutex sync.Mutex
	root  *node
	// tops are the cubes of a shard, or else just the root.
	tops []*node
	// proof is committed before the mutex is released, so that every core that a
	// worker can see is in the proof.
	proof     *proof.Buffer
	random    *rand.Rand
	cores     coreIndex
	threshold threshold
	selector  conquerSelector
	mode      modeSwitch
	// members counts those in each role, and idle those that found no cube.
	members [job.Sampler + 1]int
	idle    int
	// taken counts the cubes that were asked for.
	taken    effort.Count
	progress job.Progress
	// ticks and time went into cubes.
	ticks effort.Ticks
	time  time.Duration
}

// New returns a tree that is just its root, or has the given cubes, or is as it was saved.
func New(spec job.Tree) *Tree {
	spec.Assumptions = slices.Clone(spec.Assumptions)
	t := &Tree{
		spec: spec, root: &node{share: 1}, proof: spec.Proof.NewBuffer(), random: rand.New(rand.NewPCG(spec.Seed, 11)),
		cores: make(coreIndex), threshold: newThreshold(spec.Tuning), selector: newConquerSelector(spec), mode: newModeSwitch(spec),
	}
	resumed := spec.Saved != nil && spec.Saved.Runs > 0
	t.tops = []*node{t.root}
	if spec.Cubing.Only {
		t.tops = nil
		t.bundleUp(t.root, slices.Collect(spec.Cubing.Given.Clauses()))
	} else if spec.Cubing.Given != nil && !resumed {
		t.plant(spec.Cubing.Given)
	}
	if resumed {
		t.restore(spec.Saved)
	}
	for _, core := range spec.Cubing.Refuted {
		t.adopt(core)
	}
	t.refreshAll()
	return t
}

// Join adds a seat for a worker.
func (t *Tree) Join(role job.Role) *Member {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	t.members[role]++
	return &Member{tree: t, role: role, home: t.root}
}

// Progress says how far the tree has come.
func (t *Tree) Progress() job.Progress {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	return t.report()
}

func (t *Tree) report() job.Progress {
	p := t.progress
	p.Done = t.root.closed
	for _, top := range t.tops {
		if top.closed {
			p.Closed++
		}
	}
	p.Workers = t.members[job.Cuber]
	if t.mode.cubing {
		p.Workers += t.members[job.Follower] + t.members[job.Sampler]
	}
	p.Refuted, p.Spent = t.root.refuted, t.time.Seconds()
	if t.ticks > 0 {
		p.Left = t.root.left * p.Spent / float64(t.ticks)
	}
	return p
}
