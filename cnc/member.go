package cnc

import (
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/lookahead"
)

// A Member is one worker's place at a Tree. It keeps its cube while the worker is away.
type Member struct {
	tree *Tree
	role Role
	// task is the last one given.
	task Task
	// leaf is nil unless the seat holds one, though others may have closed or split it.
	leaf    *node
	attempt attempt
	// rematch, unless nil, goes before the leaf.
	rematch *rematch
	// home is the last leaf that was not part of a dive.
	home         *node
	diving, idle bool
	// stale says that the engine has searched, or finished with a cube, since it last forgot.
	stale    bool
	searched effort.Ticks
	// lemma goes out with the next task.
	lemma []cnf.Lit
}

// An attempt is the work on a leaf.
type attempt struct {
	action Action
	spent  effort.Ticks
	// fair says that spent is all that the leaf has cost, to one worker and one method.
	fair bool
}

// Next takes the outcome of the last task, and returns the next. The first is Search. An error is a failed write of the
// proof.
func (s *Member) Next(outcome Outcome) (Task, error) {
	t := s.tree
	t.mutex.Lock()
	defer t.mutex.Unlock()
	s.account(outcome)
	switch {
	case s.task.Action == Search || s.task.Action == Finish || s.task.Action == Quit:
	case s.task.Rematch:
		s.noteRematch(outcome)
	case s.leaf.isOpenLeaf() || !s.leaf.closed && outcome.Verdict == lookahead.Refuted:
		s.noteAttempt(outcome)
	}
	if t.members[Sampler] > 0 && t.mode.decide(t.evidence()) {
		t.selector.startOver()
	}
	s.assign()
	return s.task, t.proof.Commit()
}

// Leave gives up the seat for good, and puts its cube back in the queue. A nil Seat has none.
func (s *Member) Leave() {
	if s == nil {
		return
	}
	t := s.tree
	t.mutex.Lock()
	defer t.mutex.Unlock()
	t.members[s.role]--
	s.setIdle(false)
	if s.leaf != nil && s.leaf.isOpenLeaf() {
		s.leaf.holders--
		t.refresh(s.leaf)
	}
	s.leaf = nil
}

func (s *Member) account(outcome Outcome) {
	t, ticks := s.tree, outcome.Ticks+outcome.Upkeep
	if s.task.Action == Search {
		if !s.idle {
			s.stale, s.searched = true, s.searched+ticks
			t.mode.noteSearch(ticks, t.evidence())
		}
		return
	}
	t.ticks, t.time = t.ticks+ticks, t.time+outcome.Time
	if !t.mode.cubing {
		t.mode.noteSample(ticks)
	}
}

// assign sets the task.
func (s *Member) assign() {
	t := s.tree
	cubing := s.role == Cuber || s.role != Searcher && t.mode.cubing
	wanted := cubing || s.role == Sampler && t.mode.sampling
	s.task = Task{Cube: append(s.task.Cube[:0], t.config.Assumptions...)}
	switch {
	case wanted && s.rematch != nil && !t.root.closed:
		s.task.Action, s.task.Rematch, s.task.Cube = s.rematch.method, true, s.rematch.node.cube(s.task.Cube)
	case wanted && s.findLeaf(!cubing):
		s.task.Action = s.attempt.action
	case t.root.closed && t.config.Cubing.Only:
		s.task.Action = Quit
	case t.root.closed:
		s.task.Action, s.task.Cube = Finish, append(s.task.Cube[:0], t.root.core...)
	}
	s.setIdle(cubing && s.task.Action == Search)
	s.task.Idle = s.idle
	if !wanted && s.task.Action == Search {
		s.task.ReportAfter = s.reportInterval()
	}
	if s.task.Action == Conquer && s.stale && (s.role == Cuber || t.mode.committed) {
		s.task.Forget, s.stale = true, false
	}
	s.task.Lemma, s.lemma = s.lemma, nil
}

// reportInterval lets a worker that searches stay away for a small part of its time so far.
func (s *Member) reportInterval() effort.Ticks {
	const parts, longest = 32, 20_000_000
	return min(s.searched/parts, longest)
}

func (s *Member) setIdle(idle bool) {
	switch {
	case idle && !s.idle:
		s.tree.idle++
	case s.idle && !idle:
		s.tree.idle--
	}
	s.idle = idle
}

// findLeaf holds a leaf that no core covers, and completes the task's cube. It reports false if there is none.
func (s *Member) findLeaf(sampling bool) bool {
	t := s.tree
	for {
		if s.leaf == nil || !s.leaf.isOpenLeaf() {
			leaf, dive := t.pick(s.home, sampling)
			s.leaf, s.diving = leaf, dive
			if leaf == nil {
				return false
			}
			s.hold(leaf)
		}
		cube := s.leaf.cube(s.task.Cube)
		core := t.cores.covering(cube)
		if core == nil {
			s.task.Cube = cube
			return true
		}
		t.progress.Pruned++
		t.close(s.leaf, core)
	}
}

func (s *Member) hold(leaf *node) {
	s.leaf = leaf
	if !s.diving {
		s.home = leaf
	}
	leaf.holders++
	s.tree.refresh(leaf)
	switch {
	case leaf.holders > 1:
		// Lookahead would only repeat what the first holder does.
		s.attempt = attempt{action: Conquer}
	case leaf.kind == given || leaf.kind == uncovered:
		s.attempt = attempt{action: s.tree.selector.method, fair: true}
	default:
		s.attempt = attempt{action: Examine}
	}
}
