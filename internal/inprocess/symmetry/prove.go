package symmetry

import (
	"maps"
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
)

// The clause "l or not other" has as its witness a symmetry that maps l to other: where the clause is false, that makes
// l true. The symmetry fixes the base, so it keeps the units so far. It must also map each earlier orbit to itself, and
// so keep the binary clauses. group.respects sees to that.

// prove logs, for each of some others in the orbit of l, that it implies l. It must come before l joins the base.
func (b *breaker) prove(l cnf.Lit, others []cnf.Lit) {
	if !b.Proving() || b.Refuted() || len(others) == 0 {
		return
	}
	if !b.prepared {
		b.PrepareWitnesses()
		b.prepared = true
	}
	tree := b.group.schreierTree(l)
	for _, other := range others {
		lemma := slices.Compact([]cnf.Lit{l, other.Not()})
		var moves cnf.Permutation
		symmetry := tree.symmetryTo(other)
		for _, from := range slices.Sorted(maps.Keys(symmetry)) {
			if !from.Negated() {
				moves = append(moves, cnf.Move{From: from, To: symmetry[from]})
			}
		}
		b.Witness(lemma, moves)
	}
}

// respects reports whether a symmetry maps each recorded orbit to itself. It does unless the search for that orbit has
// missed some of it.
func (g *group) respects(p permutation) bool {
	if len(g.orbits) == 0 {
		return true
	}
	images := p.asMapping()
	for _, orbit := range g.orbits {
		g.left.marks.Reset(orbit...)
		g.bonus.Scan(len(orbit))
		if slices.ContainsFunc(orbit, func(l cnf.Lit) bool { return !g.left.marks.Has(images.of(l)) }) {
			return false
		}
	}
	return true
}

// A mapping is a permutation for looking up. It has only the literals that are moved.
type mapping map[cnf.Lit]cnf.Lit

func (p permutation) asMapping() mapping {
	m := make(mapping, len(p))
	for _, step := range p {
		m[step.from] = step.to
	}
	return m
}

func (m mapping) of(l cnf.Lit) cnf.Lit {
	if to, moved := m[l]; moved {
		return to
	}
	return l
}

// after returns the mapping that applies first and then m.
func (m mapping) after(first mapping) mapping {
	product := make(mapping, len(m)+len(first))
	for _, factor := range [...]mapping{first, m} {
		for l := range factor {
			if to := m.of(first.of(l)); to != l {
				product[l] = to
			}
		}
	}
	return product
}

// renamedBy returns the conjugate of m by other, which moves as many literals as m does.
func (m mapping) renamedBy(other mapping) mapping {
	conjugate := make(mapping, len(m))
	for from, to := range m {
		conjugate[other.of(from)] = other.of(to)
	}
	return conjugate
}

// A schreierTree spans the orbit of its root under the symmetries that fix the base.
type schreierTree struct {
	root cnf.Lit
	// edges has, for each other literal of the orbit, how it was reached.
	edges map[cnf.Lit]edge
	// known has the results of symmetryTo.
	known map[cnf.Lit]mapping
}

// An edge is a symmetry that maps parent to a literal.
type edge struct {
	parent   cnf.Lit
	symmetry permutation
}

func (g *group) schreierTree(root cnf.Lit) *schreierTree {
	type arc struct {
		to       cnf.Lit
		symmetry permutation
	}
	arcs := make(map[cnf.Lit][]arc)
	for _, p := range g.fixing {
		for _, m := range p {
			if g.root(m.from) == g.root(root) {
				arcs[m.from] = append(arcs[m.from], arc{m.to, p})
			}
		}
	}
	t := &schreierTree{root: root, edges: map[cnf.Lit]edge{}, known: map[cnf.Lit]mapping{root: {}}}
	for queue := []cnf.Lit{root}; len(queue) > 0; queue = queue[1:] {
		for _, a := range arcs[queue[0]] {
			if _, reached := t.edges[a.to]; !reached && a.to != root {
				t.edges[a.to] = edge{queue[0], a.symmetry}
				queue = append(queue, a.to)
			}
		}
	}
	return t
}

// symmetryTo returns a symmetry that maps the root to a literal of its orbit. The fewer literals that moves, the fewer
// clauses a checker must test. So it conjugates where it can, which turns one swap into another.
func (t *schreierTree) symmetryTo(target cnf.Lit) mapping {
	var path []cnf.Lit
	for l := target; t.known[l] == nil; l = t.edges[l].parent {
		path = append(path, l)
	}
	for _, l := range slices.Backward(path) {
		step, before := t.edges[l].symmetry.asMapping(), t.known[t.edges[l].parent]
		if step.of(t.root) == t.root {
			t.known[l] = before.renamedBy(step)
		} else {
			t.known[l] = step.after(before)
		}
	}
	return t.known[target]
}
