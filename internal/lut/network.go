package lut

import (
	"slices"

	"github.com/psat-solver/psat/internal/aig"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/sys/mem"
)

// A Network is a growing circuit of tables. It folds constants and has no table twice. Its wires are numbered as those of
// an aig.Graph, but its sources may come at any place. Only the cones that are asked for become clauses.
type Network struct {
	formula *cnf.Formula
	// A source is a Cut without leaves.
	nodes []Cut
	known map[Cut]aig.Node
	// lits has the literal of each node, or unencoded.
	lits   []cnf.Lit
	covers Covers
	stack  []aig.Node
	clause []cnf.Lit
}

const unencoded = ^cnf.Lit(0)

// NewNetwork returns a network that adds its clauses to f, and takes the next of f's variables whenever it needs one.
func NewNetwork(f *cnf.Formula) *Network {
	w := &Network{formula: f, known: map[Cut]aig.Node{}, covers: Covers{}}
	w.add(Cut{})
	return w
}

func (w *Network) add(cut Cut) aig.Node {
	mem.MustFit(2 * int64(len(w.nodes)+2))
	w.nodes = append(w.nodes, cut)
	w.lits = append(w.lits, unencoded)
	return aig.Node(len(w.nodes) - 1)
}

// Source returns a new wire that may have either value.
func (w *Network) Source() aig.Lit { return w.add(Cut{}).Lit() }

// Apply returns the wire that is a function of some wires.
func (w *Network) Apply(t Table, inputs ...aig.Lit) aig.Lit {
	cut := normalize(t, inputs)
	// A node is false when all its leaves are.
	sign := aig.Lit(cut.Table & 1)
	if sign.Inverted() {
		cut.Table = ^cut.Table
	}
	if cut.size <= 1 {
		return cut.leaves[0].Lit().Like(sign)
	}
	n, found := w.known[cut]
	if !found {
		n = w.add(cut)
		w.known[cut] = n
	}
	return n.Lit().Like(sign)
}

// normalize returns the function as a cut, whose leaves are distinct and neither constant nor inverted.
func normalize(t Table, inputs []aig.Lit) (cut Cut) {
	for i, l := range inputs {
		if l.Inverted() {
			t = t.Substitute(i, ^Input(i))
		}
		if l.Node() == 0 {
			t = t.Cofactor(i, false)
		} else if same := slices.Index(cut.leaves[:i], l.Node()); same >= 0 {
			t = t.Substitute(i, Input(same))
		} else {
			cut.leaves[i] = l.Node()
		}
	}
	t, cut.size = compact(t, cut.leaves[:len(inputs)])
	for i := 1; i < int(cut.size); i++ {
		for j := i; j > 0 && cut.leaves[j-1] > cut.leaves[j]; j-- {
			cut.leaves[j-1], cut.leaves[j] = cut.leaves[j], cut.leaves[j-1]
			t = t.Swap(j-1, j)
		}
	}
	cut.Table = t
	return cut
}

// Encode returns the literal of a wire, and adds the clauses of what its cone has not had yet.
func (w *Network) Encode(root aig.Lit) cnf.Lit {
	isNew := func(n aig.Node) bool { return w.lits[n] == unencoded }
	for w.stack = append(w.stack, root.Node()); len(w.stack) > 0; {
		n := w.stack[len(w.stack)-1]
		leaves := w.nodes[n].Leaves()
		if i := slices.IndexFunc(leaves, isNew); i >= 0 {
			w.stack = append(w.stack, leaves[i])
			continue
		}
		w.stack = w.stack[:len(w.stack)-1]
		if isNew(n) {
			w.define(n)
		}
	}
	return w.lits[root.Node()] ^ cnf.Lit(root&1)
}

// define gives a node whose leaves have literals a variable and its clauses.
func (w *Network) define(n aig.Node) {
	x, cut := cnf.Var(w.formula.Vars()), &w.nodes[n]
	w.formula.Declare(int(x) + 1)
	w.lits[n] = x.Pos()
	if n == 0 {
		w.formula.Add(x.Neg())
	}
	if cut.size == 0 {
		return
	}
	for value, cubes := range w.covers.Of(cut.Table) {
		for _, cube := range cubes {
			w.clause = append(w.clause[:0], x.Lit(value == 1))
			for i, leaf := range cut.Leaves() {
				if cube.Positive>>i&1 != 0 {
					w.clause = append(w.clause, w.lits[leaf].Not())
				} else if cube.Negative>>i&1 != 0 {
					w.clause = append(w.clause, w.lits[leaf])
				}
			}
			w.formula.Add(w.clause...)
		}
	}
}

// Holds returns the value of a source in a model of the formula. One that no encoded cone reaches is false.
func (w *Network) Holds(model cnf.Model, source aig.Lit) bool {
	l := w.lits[source.Node()]
	return (l != unencoded && model.Holds(l)) != source.Inverted()
}
