package cnc

import (
	"slices"

	"github.com/psat-solver/psat/internal/checkpoint"
	"github.com/psat-solver/psat/internal/cnf"
)

// Checkpoint returns the journal's update: what has changed since the last call, or at first the whole tree. All its
// cores have been committed to the proof.
func (t *Tree) Checkpoint() checkpoint.Update {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	p := t.report()
	s := checkpoint.Update{Progress: checkpoint.Progress{Refuted: p.Refuted, Spent: p.Spent}, Heuristics: make(checkpoint.Heuristics)}
	// The estimate is for cubes, and says nothing about a run that only samples them.
	if p.Workers > 0 {
		s.Progress.Left = p.Left
	}
	for name, h := range t.heuristics() {
		s.Heuristics[name] = h.get()
	}
	for i, top := range t.tops {
		if !top.saved {
			s.Changes = append(s.Changes, checkpoint.Change{Tree: i, Root: save(top)})
		}
	}
	return s
}

// A nodePair is a node and its counterpart in a journal.
type nodePair struct {
	live   *node
	stored *checkpoint.Node
}

// walk visits nodes in preorder, and descends only where visit reports true.
func (p nodePair) walk(visit func(*node, *checkpoint.Node) bool) {
	for stack := []nodePair{p}; len(stack) > 0; {
		live, stored := stack[len(stack)-1].live, stack[len(stack)-1].stored
		stack = stack[:len(stack)-1]
		if visit(live, stored) {
			stack = append(stack, nodePair{&live.children[1], &stored.Children[1]}, nodePair{&live.children[0], &stored.Children[0]})
		}
	}
}

func save(top *node) (root checkpoint.Node) {
	nodePair{top, &root}.walk(func(n *node, to *checkpoint.Node) bool {
		switch {
		case n.saved:
			to.Same = true
		case n.closed:
			*to = checkpoint.Node{Closed: true, Core: n.core, Ticks: n.spent}
		case n.children != nil:
			*to = checkpoint.Node{Children: new([2]checkpoint.Node), Branch: n.children[0].lit, Share: n.children[0].share, Ticks: n.own}
		default:
			// The kind stuck is not saved, since it depends on how this run has simplified the formula.
			*to = checkpoint.Node{Origin: map[kind]checkpoint.Origin{given: checkpoint.Given, uncovered: checkpoint.Uncovered}[n.kind], Ticks: n.own}
		}
		n.saved = true
		return to.Children != nil
	})
	return root
}

func (t *Tree) restore(state *checkpoint.State) {
	for name, h := range t.heuristics() {
		if value, known := state.Heuristics[name]; known {
			h.set(value)
		}
	}
	for i, top := range t.tops {
		nodePair{top, &state.Trees[i]}.walk(t.restoreNode)
	}
	for _, top := range t.tops {
		if top.closed && !t.root.closed {
			t.closedTop(top)
		}
	}
}

// restoreNode closes a node only if its stored core meets the invariants that close keeps. Otherwise it stays open.
func (t *Tree) restoreNode(n *node, from *checkpoint.Node) bool {
	const minShare = 1e-9
	n.own, n.spent = from.Ticks, from.Ticks
	switch {
	case n.closed:
	case from.Children != nil:
		n.split(from.Branch, min(max(from.Share, minShare), 1-minShare))
		return true
	case !from.Closed:
		n.kind = [...]kind{checkpoint.Grown: grown, checkpoint.Given: given, checkpoint.Uncovered: uncovered}[from.Origin]
	case cnf.Subset(from.Core, n.cube(nil)) && (n.isTop() || slices.Contains(from.Core, n.lit) && !n.sibling().closed):
		n.closed, n.core = true, from.Core
		t.proof.Import(cnf.Negated(n.core))
		t.cores.add(n, n.core)
	}
	return false
}

// A heuristic gives access to a number that the tree has learnt, as the float64 that a journal stores.
type heuristic struct {
	get func() float64
	set func(float64)
}

func amount[T ~int | ~int64 | ~float64](field *T) heuristic {
	return heuristic{func() float64 { return float64(*field) }, func(x float64) { *field = T(x) }}
}

// either is for a field that has one of two values.
func either[T comparable](field *T, off, on T) heuristic {
	return heuristic{
		func() float64 { return map[T]float64{on: 1}[*field] },
		func(x float64) { *field = map[bool]T{false: off, true: on}[x > 0] },
	}
}

// heuristics spare a resumed run from learning its cut-off, its conquer method and its mode again. The keys are stored
// in journals, and must not change.
func (t *Tree) heuristics() map[string]heuristic {
	p := &t.progress
	return map[string]heuristic{
		"ticks": amount(&t.ticks), "time": amount(&t.time), "taken": amount(&t.taken),
		"cubes": amount(&p.Cubes), "pruned": amount(&p.Pruned), "samples": amount(&p.Samples), "resplit": amount(&p.Resplit),

		"threshold": amount(&t.threshold.freeVars), "maxFree": amount(&t.threshold.maxFree), "nodeTicks": amount(&t.threshold.nodeTicks),
		"nodes": amount(&t.threshold.nodes), "gauged": amount(&t.threshold.cubes), "stretch": amount(&t.threshold.stretch),

		"explores": either(&t.selector.method, Conquer, Explore), "engine": amount(&t.selector.engine),
		"lookahead": amount(&t.selector.lookahead), "settled": amount(&t.selector.rematches),

		"cubing": either(&t.mode.cubing, false, true), "committed": either(&t.mode.committed, false, true), "searched": amount(&t.mode.searched),
		"burst": amount(&t.mode.burst), "notBefore": amount(&t.mode.notBefore), "turnedAt": amount(&t.mode.turnedAt),
		"assumed": amount(&t.mode.assumed), "needed": amount(&t.mode.needed),
	}
}
