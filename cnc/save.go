package cnc

import (
	"slices"

	"github.com/psat-solver/psat/internal/checkpoint"
	"github.com/psat-solver/psat/internal/cnf"
)

// This file puts a tree into a journal, and takes it out again.

// Checkpoint returns what has changed since the last one. The first has the whole tree. The proof has been given all
// the cores.
func (t *Tree) Checkpoint() checkpoint.Update {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	p := t.report()
	s := checkpoint.Update{Progress: checkpoint.Progress{Refuted: p.Refuted, Spent: p.Spent}, Heuristics: make(checkpoint.Heuristics)}
	// Samples tell what cubes would take, which says nothing about a run that does not turn to them.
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

// A nodePair is a node, and the same in a journal.
type nodePair struct {
	live   *node
	stored *checkpoint.Node
}

func (w nodePair) children() []nodePair {
	return []nodePair{{&w.live.children[1], &w.stored.Children[1]}, {&w.live.children[0], &w.stored.Children[0]}}
}

// walk visits nodes in preorder, and the children of those for which visit reports true.
func (w nodePair) walk(visit func(*node, *checkpoint.Node) bool) {
	for stack := []nodePair{w}; len(stack) > 0; {
		next := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		if visit(next.live, next.stored) {
			stack = append(stack, next.children()...)
		}
	}
}

func save(top *node) (root checkpoint.Node) {
	nodePair{top, &root}.walk(func(n *node, to *checkpoint.Node) bool {
		switch first := n.children; {
		case n.saved:
			to.Same = true
		case n.closed:
			*to = checkpoint.Node{Closed: true, Core: n.core, Ticks: n.spent}
		case first != nil:
			*to = checkpoint.Node{Children: new([2]checkpoint.Node), Branch: first[0].lit, Share: first[0].share, Ticks: n.own}
		default:
			// Whether lookahead is stuck depends on how the run has simplified.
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

// restoreNode leaves a node open unless its core is as close would have left it.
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
	case cnf.Within(from.Core, n.cube(nil)) && (n.isTop() || slices.Contains(from.Core, n.lit) && !n.sibling().closed):
		n.closed, n.core = true, from.Core
		t.cores.add(n, n.core)
	}
	return false
}

// A heuristic is a number that the tree has learnt to steer by.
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

// heuristics spare a resumed run from finding its cut-off, its method and its turn to cubes again.
func (t *Tree) heuristics() map[string]heuristic {
	g, r, j, p := &t.threshold, &t.selector, &t.mode, &t.progress
	return map[string]heuristic{
		"ticks": amount(&t.ticks), "time": amount(&t.time), "taken": amount(&t.taken),
		"cubes": amount(&p.Cubes), "pruned": amount(&p.Pruned), "samples": amount(&p.Samples), "resplit": amount(&p.Resplit),

		"threshold": amount(&g.freeVars), "maxFree": amount(&g.maxFree), "nodeTicks": amount(&g.nodeTicks),
		"nodes": amount(&g.nodes), "gauged": amount(&g.cubes), "stretch": amount(&g.stretch),

		"explores": either(&r.method, Conquer, Explore), "engine": amount(&r.engine), "lookahead": amount(&r.lookahead),
		"settled": amount(&r.settled),

		"cubing": either(&j.cubing, false, true), "committed": either(&j.committed, false, true), "searched": amount(&j.searched),
		"burst": amount(&j.burst), "notBefore": amount(&j.notBefore), "turnedAt": amount(&j.turnedAt),
		"assumed": amount(&j.assumed), "needed": amount(&j.needed),
	}
}
