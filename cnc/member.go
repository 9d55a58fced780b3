package cnc

import (
	"time"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/lookahead"
)

// A Role says when a worker takes cubes.
type Role uint8

// The choices of Role.
const (
	// A Searcher never takes cubes, and a Cuber always does.
	Searcher Role = iota
	Cuber
	// A Follower takes cubes while they are expected to pay. A Sampler does too, and samples cubes to find that out.
	Follower
	Sampler
)

// An Action is a kind of Task.
type Action uint8

// The values of Action.
const (
	// Search runs the engine on the whole formula.
	Search Action = iota
	// Conquer runs the engine on the cube.
	Conquer
	// Examine looks ahead under the cube, and Explore searches it by lookahead.
	Examine
	Explore
	// Finish says that every cube is refuted. Cube is then the core.
	Finish
	// Quit says that every cube of a shard is refuted.
	Quit
)

// A Task is what a worker does in its next slice. Cube and Lemma are valid until the next Task is given.
type Task struct {
	Action Action
	// Cube begins with the tree's assumptions.
	Cube []cnf.Lit
	// Rematch says that the other method has already had the cube, which is solved again to compare the two.
	Rematch bool
	// Forget says that the engine's learnt clauses belong to an earlier cube.
	Forget bool
	// Idle says that the worker searches only because no cube is waiting.
	Idle bool
	// ReportAfter is for how many ticks the worker may search without calling Next.
	ReportAfter effort.Ticks
	// Lemma, unless empty, is a clause that is in the proof, and worth sharing.
	Lemma []cnf.Lit
}

// An Outcome is how a slice went. All its proof steps must have been committed.
type Outcome struct {
	// The verdict is Unknown if the engine has not finished, and Stuck if lookahead cannot. Satisfied is never
	// reported.
	lookahead.Node
	// Core is the part of a Refuted cube whose negation follows by propagation.
	Core []cnf.Lit
	// Ticks went into the task, and Upkeep into everything else since the last outcome.
	Ticks, Upkeep effort.Ticks
	// Time is the wall-clock time of both. No decision depends on it.
	Time time.Duration
}

// A Member is one worker's handle on a Tree. It keeps the worker's cube while the worker does something else.
type Member struct {
	tree *Tree
	role Role
	// task is the last task that Next returned.
	task Task
	// leaf is the leaf that the member holds, or nil. Other members may have closed or split it since.
	leaf    *node
	attempt attempt
	// rematch, unless nil, is done before any more work on the leaf.
	rematch *rematch
	// home is the last leaf that was not part of a dive.
	home         *node
	diving, idle bool
	// stale says that the engine has searched, or finished with a cube, since it last forgot its learnt clauses.
	stale    bool
	searched effort.Ticks
	// lemma goes out with the next task.
	lemma []cnf.Lit
}

// An attempt is the work on a leaf.
type attempt struct {
	action Action
	spent  effort.Ticks
	// fair says that spent is the leaf's whole cost: one worker has used one method on it from the start.
	fair bool
}

// Next takes the outcome of the last task, and returns the next task. A new member's last task counts as Search. An
// error means that the proof could not be written.
func (m *Member) Next(outcome Outcome) (Task, error) {
	t := m.tree
	t.mutex.Lock()
	defer t.mutex.Unlock()
	m.account(outcome)
	switch {
	case m.task.Action == Search || m.task.Action == Finish || m.task.Action == Quit:
	case m.task.Rematch:
		m.noteRematch(outcome)
	case m.leaf.isOpenLeaf() || !m.leaf.closed && outcome.Verdict == lookahead.Refuted:
		m.noteAttempt(outcome)
	}
	if t.members[Sampler] > 0 && t.mode.decide(t.evidence()) {
		t.selector.startOver()
	}
	m.assign()
	return m.task, t.proof.Commit()
}

// Leave ends the membership, and puts the member's cube back in the queue. It does nothing on a nil Member.
func (m *Member) Leave() {
	if m == nil {
		return
	}
	t := m.tree
	t.mutex.Lock()
	defer t.mutex.Unlock()
	t.members[m.role]--
	m.setIdle(false)
	if m.leaf != nil && m.leaf.isOpenLeaf() {
		m.leaf.holders--
		t.refresh(m.leaf)
	}
	m.leaf = nil
}

func (m *Member) account(outcome Outcome) {
	t := m.tree
	ticks := outcome.Ticks + outcome.Upkeep
	if m.task.Action == Search {
		if !m.idle {
			m.stale = true
			m.searched += ticks
			t.mode.noteSearch(ticks, t.evidence())
		}
		return
	}
	t.ticks += ticks
	t.time += outcome.Time
	if !t.mode.cubing {
		t.mode.noteSample(ticks)
	}
}

// assign chooses the member's next task.
func (m *Member) assign() {
	t := m.tree
	cubing := m.role == Cuber || m.role != Searcher && t.mode.cubing
	wanted := cubing || m.role == Sampler && t.mode.sampling
	m.task = Task{Cube: append(m.task.Cube[:0], t.config.Assumptions...)}
	switch {
	case wanted && m.rematch != nil && !t.root.closed:
		m.task = Task{Action: m.rematch.method, Cube: m.rematch.node.cube(m.task.Cube), Rematch: true}
	case wanted:
		m.assignLeaf(!cubing)
	}
	if m.task.Action == Search && t.root.closed {
		if t.config.Cubing.Only {
			m.task.Action = Quit
		} else {
			m.task = Task{Action: Finish, Cube: append(m.task.Cube[:0], t.root.core...)}
		}
	}
	m.setIdle(cubing && m.task.Action == Search)
	m.task.Idle = m.idle
	if !wanted && m.task.Action == Search {
		// A worker that searches may stay away for a small part of its time so far.
		const parts, longest = 32, 20_000_000
		m.task.ReportAfter = min(m.searched/parts, longest)
	}
	if m.task.Action == Conquer && m.stale && (m.role == Cuber || t.mode.committed) {
		m.task.Forget, m.stale = true, false
	}
	m.task.Lemma, m.lemma = m.lemma, nil
}

func (m *Member) setIdle(idle bool) {
	switch {
	case idle && !m.idle:
		m.tree.idle++
	case m.idle && !idle:
		m.tree.idle--
	}
	m.idle = idle
}

// assignLeaf holds a leaf that no known core covers, and makes it the task. If there is none, the task stays Search.
func (m *Member) assignLeaf(sampling bool) {
	t := m.tree
	for {
		if m.leaf == nil || !m.leaf.isOpenLeaf() {
			m.leaf, m.diving = t.pick(m.home, sampling)
			if m.leaf == nil {
				return
			}
			m.hold(m.leaf)
		}
		cube := m.leaf.cube(m.task.Cube)
		core := t.cores.covering(cube)
		if core == nil {
			m.task = Task{Action: m.attempt.action, Cube: cube}
			return
		}
		t.progress.Pruned++
		t.close(m.leaf, core)
	}
}

func (m *Member) hold(leaf *node) {
	m.leaf = leaf
	if !m.diving {
		m.home = leaf
	}
	leaf.holders++
	m.tree.refresh(leaf)
	switch {
	case leaf.holders > 1:
		// Lookahead would only repeat what the first holder does.
		m.attempt = attempt{action: Conquer}
	case leaf.kind == given || leaf.kind == uncovered:
		m.attempt = attempt{action: m.tree.selector.method, fair: true}
	default:
		m.attempt = attempt{action: Examine}
	}
}
