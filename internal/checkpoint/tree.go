package checkpoint

import (
	"iter"
	"math"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
)

// A Node of the cube tree stands for the cube on the path to it. A closed subtree is stored as just its root, so a
// journal grows with the open part of the tree, and not with the cubes refuted. The zero value is an open leaf.
type Node struct {
	// Children is nil for a leaf. The first child assumes Branch, and has the fraction Share of the expected work.
	Children *[2]Node
	Branch   cnf.Lit
	Share    float64
	// Closed says that the formula implies the negation of Core, which is part of the cube.
	Closed bool
	Core   []cnf.Lit
	// Origin is set only for an open leaf.
	Origin Origin
	// Ticks were spent on the node itself or, if it is closed, on its whole subtree.
	Ticks effort.Ticks
	// Same says, in a Change, that the subtree has not changed.
	Same bool
}

// An Origin says how a leaf came about.
type Origin uint8

// The values of Origin are part of the format.
const (
	Grown Origin = iota
	Given
	Uncovered
)

// A Change replaces one of the Trees of a State.
type Change struct {
	Tree int
	Root Node
}

// A tree is stored in preorder. An open leaf begins with its Origin, and any other node with one of these tags.
const (
	closedTag = int(Uncovered) + 1 + iota
	innerTag
	sameTag
)

// All yields the nodes in preorder.
func (n *Node) All() iter.Seq[*Node] {
	return func(yield func(*Node) bool) {
		for stack := []*Node{n}; len(stack) > 0; {
			next := stack[len(stack)-1]
			stack = stack[:len(stack)-1]
			if !yield(next) {
				return
			}
			if next.Children != nil {
				stack = append(stack, &next.Children[1], &next.Children[0])
			}
		}
	}
}

// Cores yields the cores of all closed nodes, and the empty core if the formula is refuted.
func (s *State) Cores() iter.Seq[[]cnf.Lit] {
	return func(yield func([]cnf.Lit) bool) {
		if s.Verdict == cnf.Unsatisfiable && !yield(nil) {
			return
		}
		for i := range s.Trees {
			for n := range s.Trees[i].All() {
				if n.Closed && !yield(n.Core) {
					return
				}
			}
		}
	}
}

func (e *encoder) tree(root *Node) {
	for n := range root.All() {
		switch {
		case n.Same:
			e.count(sameTag)
			continue
		case n.Closed:
			e.count(closedTag)
			e.lits(n.Core)
		case n.Children != nil:
			e.count(innerTag)
			e.number(int64(n.Branch))
			e.real(n.Share)
		default:
			e.count(int(n.Origin))
		}
		e.number(int64(n.Ticks))
	}
}

// tree applies a change. A node keeps its descendants only if it keeps its branch.
func (d *decoder) tree(root *Node, seen *survivors) {
	for stack := []*Node{root}; len(stack) > 0; {
		n := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		switch tag := d.upTo(sameTag); tag {
		case sameTag:
			continue
		case closedTag:
			*n = Node{Closed: true, Core: d.lits()}
			seen.addCore(n.Core)
		case innerTag:
			if branch := d.lit(); n.Children == nil || n.Branch != branch {
				*n = Node{Children: new([2]Node), Branch: branch}
			}
			n.Share = d.real()
			d.require(n.Share <= 1)
			stack = append(stack, &n.Children[1], &n.Children[0])
		default:
			*n = Node{Origin: Origin(tag)}
		}
		n.Ticks = effort.Ticks(d.number(math.MaxInt64))
	}
}
