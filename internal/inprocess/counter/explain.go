package counter

import (
	"cmp"
	"iter"
	"slices"

	"github.com/psat-solver/psat/internal/clausetable"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
)

// A node sums up a part of an encoding: some inputs, and the clauses that are explained so far. Whether those clauses
// can be satisfied depends only on how many of the node's literals are true. So do the values of its outputs, which are
// the variables that further clauses read.
type node struct {
	id   nodeID
	lits []cnf.Lit
	// live lists the counts with which the clauses can be satisfied.
	live    []int
	outputs []output
	// joined says that it has become part of a larger node.
	joined bool
}

type nodeID uint32

// An output has a value for each live count of its node.
type output struct {
	variable cnf.Var
	values   []bool
}

// maxChildren is the most nodes that are joined at once.
const maxChildren = 3

// A family is some nodes that may be joined, by rising id. The unused places are nil.
type family [maxChildren]*node

// add reports false if the family is full.
func (f *family) add(n *node) bool {
	for i, member := range f {
		switch {
		case member == n:
			return true
		case member == nil:
			f[i] = n
			return true
		case member.id > n.id:
			f[i], n = n, member
		}
	}
	return false
}

func (f *family) members() []*node {
	if free := slices.Index(f[:], nil); free >= 0 {
		return f[:free]
	}
	return f[:]
}

// states counts the combinations of its members' live counts.
func (f *family) states() int {
	product := 1
	for _, n := range f.members() {
		product *= len(n.live)
	}
	return product
}

// An explainer starts with a node for each input, and joins nodes until one has explained all clauses.
type explainer struct {
	*component
	bonus  *effort.Bonus
	reward effort.Ticks
	// owners has the node of each output. It is nil for a variable that has no value yet.
	owners    []*node
	explained []bool
	nodes     nodeID
	tried     map[family]bool
	// tables and queued are the scratch memory of a join.
	tables []stateSet
	queued []bool
}

func newExplainer(c *component, bonus *effort.Bonus, reward effort.Ticks) *explainer {
	return &explainer{
		component: c, bonus: bonus, reward: reward, owners: make([]*node, len(c.vars)), explained: make([]bool, c.Len()),
		tried: map[family]bool{}, tables: make([]stateSet, len(c.vars)), queued: make([]bool, len(c.vars)),
	}
}

// explain returns a node that stands for the whole component, or nil. It grows the newest node for as long as it can.
// A sequential counter can be read from either end, and the two readings might not meet.
func (e *explainer) explain() *node {
	var stack []*node
	for v := e.auxiliary; int(v) < len(e.vars); v++ {
		stack = append(stack, e.adopt(&node{lits: []cnf.Lit{v.Pos()}, live: []int{0, 1}, outputs: []output{{v, []bool{false, true}}}}))
	}
	for len(stack) > 0 && !e.bonus.Exhausted() {
		n := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		if n.joined {
			continue
		}
		if len(n.outputs) == 0 {
			// The component is connected, so no clause is left.
			return n
		}
		if parent := e.grow(n); parent != nil {
			stack = append(stack, parent)
		}
	}
	return nil
}

func (e *explainer) adopt(n *node) *node {
	n.id = e.nodes
	e.nodes++
	for _, out := range n.outputs {
		e.owners[out.variable] = n
	}
	return n
}

func (e *explainer) grow(n *node) *node {
	for _, f := range e.families(n) {
		if e.bonus.Exhausted() {
			break
		}
		if parent := e.join(f.members(), f.states()); parent != nil {
			for _, child := range f.members() {
				child.joined = true
			}
			return e.adopt(parent)
		}
		e.tried[f] = true
	}
	return nil
}

// families returns the untried ones that n is in, with the fewest states first. Each has the nodes of a clause that
// lacks at most one value, or those of all clauses of the literal that lacks it.
func (e *explainer) families(n *node) (found []family) {
	const maxStates = 1 << 16
	offer := func(f family, fits bool) {
		if fits && !slices.Contains(found, f) && !e.tried[f] && f.states() <= maxStates {
			found = append(found, f)
		}
	}
	var lacking []cnf.Lit
	for _, out := range n.outputs {
		for c := range e.unexplained(out.variable) {
			var f family
			missing, fits := e.collect(c, &f)
			offer(f, fits)
			if fits && missing >= 0 {
				lacking = append(lacking, e.Lits(c)[missing])
			}
		}
	}
	slices.Sort(lacking)
	for _, l := range slices.Compact(lacking) {
		var f family
		fits := true
		for _, c := range e.Occurrences(l) {
			if _, fits = e.collect(c, &f); !fits {
				break
			}
		}
		offer(f, fits)
	}
	slices.SortStableFunc(found, func(a, b family) int { return cmp.Compare(a.states(), b.states()) })
	return found
}

// collect adds the nodes of a clause to a family. It returns the place of the literal without a value, or -1. It reports
// false if there are several, or if the family is full.
func (e *explainer) collect(c clausetable.Ref, f *family) (missing int, fits bool) {
	e.bonus.Scan(4)
	missing = -1
	for i, l := range e.Lits(c) {
		owner := e.owners[l.Var()]
		if owner == nil && missing >= 0 || owner != nil && !f.add(owner) {
			return missing, false
		}
		if owner == nil {
			missing = i
		}
	}
	return missing, true
}

// unexplained yields those clauses of a variable.
func (e *explainer) unexplained(v cnf.Var) iter.Seq[clausetable.Ref] {
	return func(yield func(clausetable.Ref) bool) {
		for _, l := range [...]cnf.Lit{v.Pos(), v.Neg()} {
			e.bonus.Scan(len(e.Occurrences(l)))
			for _, c := range e.Occurrences(l) {
				if !e.explained[c] && !yield(c) {
					return
				}
			}
		}
	}
}
