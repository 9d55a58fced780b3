package cnc

import (
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/job"
	"github.com/psat-solver/psat/internal/journal"
)

// This file puts a tree into a journal, and takes it out again.

// Snapshot returns what has changed since the last one. The first has the whole tree. The proof has
// been given all the cores.
func (t *Tree) Snapshot() journal.Snapshot {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	p := t.report()
	s := journal.Snapshot{Progress: journal.Progress{Refuted: p.Refuted, Spent: p.Spent}, Habits: make(journal.Habits)}
	// Samples tell what cubes would take, which says nothing about a run that does not turn to them.
	if p.Workers > 0 {
		s.Progress.Left = p.Left
	}
	for name, h := range t.habits() {
		s.Habits[name] = h.get()
	}
	for i, top := range t.tops {
		if !top.saved {
			s.Changes = append(s.Changes, journal.Change{Tree: i, Root: save(top)})
		}
	}
	return s
}

// A twin is a node, and the same in a journal.
type twin struct {
	live   *node
	stored *journal.Node
}

func (w twin) children() []twin {
	return []twin{{&w.live.children[1], &w.stored.Children[1]}, {&w.live.children[0], &w.stored.Children[0]}}
}

// walk visits nodes in preorder, and the children of those for which visit reports true.
func (w twin) walk(visit func(*node, *journal.Node) bool) {
	for stack := []twin{w}; len(stack) > 0; {
		next := stack[len(stack)-1]
		if stack = stack[:len(stack)-1]; visit(next.live, next.stored) {
			stack = append(stack, next.children()...)
		}
	}
}

func save(top *node) (root journal.Node) {
	twin{top, &root}.walk(func(n *node, to *journal.Node) bool {
		switch first := n.children; {
		case n.saved:
			to.Same = true
		case n.closed:
			*to = journal.Node{Closed: true, Core: n.core, Ticks: n.spent}
		case first != nil:
			*to = journal.Node{Children: new([2]journal.Node), Branch: first[0].lit, Share: first[0].share, Ticks: n.own}
		default:
			// Whether lookahead is stuck depends on how the run has simplified.
			*to = journal.Node{Origin: map[kind]journal.Origin{given: journal.Given, uncovered: journal.Uncovered}[n.kind], Ticks: n.own}
		}
		n.saved = true
		return to.Children != nil
	})
	return root
}

func (t *Tree) restore(state *journal.State) {
	for name, h := range t.habits() {
		if value, known := state.Habits[name]; known {
			h.set(value)
		}
	}
	for i, top := range t.tops {
		twin{top, &state.Trees[i]}.walk(t.restoreNode)
	}
	for _, top := range t.tops {
		if top.closed && !t.root.closed {
			t.closedTop(top)
		}
	}
}

// restoreNode leaves a node open unless its core is as close would have left it.
func (t *Tree) restoreNode(n *node, from *journal.Node) bool {
	const leastShare = 1e-9
	switch n.own, n.spent = from.Ticks, from.Ticks; {
	case n.closed:
	case from.Children != nil:
		n.split(from.Branch, min(max(from.Share, leastShare), 1-leastShare))
		return true
	case !from.Closed:
		n.kind = [...]kind{journal.Grown: grown, journal.Given: given, journal.Uncovered: uncovered}[from.Origin]
	case cnf.Within(from.Core, n.cube(nil)) && (n.isTop() || slices.Contains(from.Core, n.lit) && !n.sibling().closed):
		n.closed, n.core = true, from.Core
		t.cores.add(n, n.core)
	}
	return false
}

// A habit is a number that the tree has learnt to steer by.
type habit struct {
	get func() float64
	set func(float64)
}

func amount[T ~int | ~int64 | ~float64](field *T) habit {
	return habit{func() float64 { return float64(*field) }, func(x float64) { *field = T(x) }}
}

// either is for a field that has one of two values.
func either[T comparable](field *T, off, on T) habit {
	return habit{
		func() float64 { return map[T]float64{on: 1}[*field] },
		func(x float64) { *field = map[bool]T{false: off, true: on}[x > 0] },
	}
}

// habits spare a resumed run from finding its cut-off, its method and its turn to cubes again.
func (t *Tree) habits() map[string]habit {
	g, r, j, p := &t.gauge, &t.referee, &t.judge, &t.progress
	return map[string]habit{
		"ticks": amount(&t.ticks), "time": amount(&t.time), "taken": amount(&t.taken),
		"cubes": amount(&p.Cubes), "pruned": amount(&p.Pruned), "samples": amount(&p.Samples), "resplit": amount(&p.Resplit),

		"threshold": amount(&g.threshold), "mostFree": amount(&g.mostFree), "nodeTicks": amount(&g.nodeTicks),
		"nodes": amount(&g.nodes), "gauged": amount(&g.cubes), "stretch": amount(&g.stretch),

		"explores": either(&r.method, job.Conquer, job.Explore), "engine": amount(&r.engine), "lookahead": amount(&r.lookahead),
		"settled": amount(&r.settled),

		"cubing": either(&j.cubing, false, true), "committed": either(&j.committed, false, true), "searched": amount(&j.searched),
		"burst": amount(&j.burst), "notBefore": amount(&j.notBefore), "turnedAt": amount(&j.turnedAt),
		"assumed": amount(&j.assumed), "needed": amount(&j.needed),
	}
}
