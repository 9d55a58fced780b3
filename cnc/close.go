package cnc

import (
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/proof"
)

// refute closes an open node by a core whose negation follows by propagation. It returns what close does.
func (t *Tree) refute(n *node, core []cnf.Lit) (highest []cnf.Lit) {
	core = slices.Clone(core)
	t.proof.Import(cnf.Negated(core))
	t.record(n, core)
	return t.close(n, core)
}

// record adds the negation of a node's core to the proof, and keeps the core for the other cubes that it covers.
func (t *Tree) record(n *node, core []cnf.Lit) {
	t.proof.Add(cnf.Negated(core)...)
	t.proof.Publish(cnf.Negated(core), proof.Lasting)
	t.cores.add(n, core)
}

// close closes the highest node on the path to n that a recorded core covers. Where both children are closed, the
// resolvent of their cores closes the parent. It returns the core of the highest node that it closed.
func (t *Tree) close(n *node, core []cnf.Lit) []cnf.Lit {
	t.refresh(n)
	for {
		for !n.isTop() && !slices.Contains(core, n.lit) {
			n = n.parent
		}
		n.shut()
		n.core = core
		if n.isTop() || !n.sibling().closed {
			t.refresh(n)
			t.closedTop(n)
			return core
		}
		core = resolve(core, n.sibling().core, n.lit.Var())
		n = n.parent
		t.record(n, core)
	}
}

// closedTop lets the core of a closed top close other tops too.
func (t *Tree) closedTop(n *node) {
	if len(n.core) < len(n.prefix) {
		t.adopt(slices.DeleteFunc(slices.Clone(n.prefix), func(l cnf.Lit) bool { return !slices.Contains(n.core, l) }))
	}
}

// adopt applies a core whose negation is in the proof to all cubes that contain it.
func (t *Tree) adopt(core []cnf.Lit) {
	if len(core) == 0 {
		t.root.shut()
		t.refresh(t.root)
		return
	}
	// The deepest literals differ most from cube to cube, which keeps the lists short.
	t.cores.file(core[len(core)-1], core, t.root)
}

func resolve(a, b []cnf.Lit, pivot cnf.Var) (resolvent []cnf.Lit) {
	for _, l := range slices.Concat(a, b) {
		if l.Var() != pivot && !slices.Contains(resolvent, l) {
			resolvent = append(resolvent, l)
		}
	}
	return resolvent
}

// A coreIndex holds the cores that skip a decision of their cube. Such a core may cover cubes on the other side of that
// decision, including some that do not exist yet. Each is filed under its deepest literal.
type coreIndex map[cnf.Lit][]indexedCore

type indexedCore struct {
	lits      []cnf.Lit
	signature signature
	// Every cube that the core covers lies below scope, so the core is dropped once scope is closed.
	scope *node
}

// A signature hashes each variable of a cube to a bit. Comparing signatures spares most subset tests.
type signature uint64

func signatureOf(lits []cnf.Lit) (s signature) {
	for _, l := range lits {
		s |= 1 << (l.Var() % 64)
	}
	return s
}

func (index coreIndex) add(n *node, core []cnf.Lit) {
	var deepest, scope *node
	for ; !n.isTop(); n = n.parent {
		switch in := slices.Contains(core, n.lit); {
		case in && deepest == nil:
			deepest = n
		case !in && deepest != nil:
			scope = n.parent
		}
	}
	if scope != nil {
		index.file(deepest.lit, core, scope)
	}
}

func (index coreIndex) file(under cnf.Lit, core []cnf.Lit, scope *node) {
	index[under] = append(index[under], indexedCore{core, signatureOf(core), scope})
}

// covering returns a core that is part of the cube, or nil.
func (index coreIndex) covering(cube []cnf.Lit) []cnf.Lit {
	all := signatureOf(cube)
	for _, l := range cube {
		if len(index[l]) == 0 {
			continue
		}
		index[l] = slices.DeleteFunc(index[l], func(c indexedCore) bool { return c.scope.closed })
		for _, c := range index[l] {
			if c.signature&^all == 0 && cnf.Subset(c.lits, cube) {
				return c.lits
			}
		}
	}
	return nil
}
