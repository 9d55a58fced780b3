package gen

import (
	"iter"
	"math/bits"
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
)

// This file has formulas that are refuted by cardinality reasoning, or by symmetry breaking.

// subsets yields every subset of the given size, by Gosper's hack. There must be fewer than 64 items.
func subsets[T any](items []T, size int) iter.Seq[[]T] {
	return func(yield func([]T) bool) {
		if size == 0 {
			yield(nil)
			return
		}
		for set := uint64(1)<<size - 1; set < 1<<len(items); {
			var chosen []T
			for rest := set; rest != 0; rest &= rest - 1 {
				chosen = append(chosen, items[bits.TrailingZeros64(rest)])
			}
			if !yield(chosen) {
				return
			}
			carried := set + set&-set
			set = carried | (carried^set)>>(2+bits.TrailingZeros64(set))
		}
	}
}

// An Encoding adds clauses that limit how many of some literals are true.
type Encoding func(f *cnf.Formula, lits []cnf.Lit)

// AtMost is the direct encoding: a clause against each set of limit+1 literals.
func AtMost(limit int) Encoding {
	return func(f *cnf.Formula, lits []cnf.Lit) {
		for clause := range subsets(cnf.Negated(lits), limit+1) {
			f.Add(clause...)
		}
	}
}

func fresh(f *cnf.Formula) cnf.Lit {
	f.Declare(f.Vars() + 1)
	return cnf.Var(f.Vars() - 1).Pos()
}

// Sequential is the sequential encoding of at most one, with a variable for "one of the literals so far is true".
func Sequential(f *cnf.Formula, lits []cnf.Lit) {
	some := lits[0]
	for _, l := range lits[1:] {
		next := fresh(f)
		f.Add(some.Not(), l.Not())
		f.Add(some.Not(), next)
		f.Add(l.Not(), next)
		some = next
	}
}

// Bitwise is the binary encoding of at most one: each literal implies the bits of its own index.
func Bitwise(f *cnf.Formula, lits []cnf.Lit) {
	for digit := range bits.Len(uint(len(lits))) {
		bit := fresh(f)
		for i, l := range lits {
			f.Add(l.Not(), bit^cnf.Lit(i>>digit&1))
		}
	}
}

// grid returns a matrix of new variables, and adds an at-least-one clause for each row.
func grid(f *cnf.Formula, rows, columns int) (lits [][]cnf.Lit) {
	for range rows {
		row := make([]cnf.Lit, columns)
		for i := range row {
			row[i] = fresh(f)
		}
		f.Add(row...)
		lits = append(lits, row)
	}
	return lits
}

func limitColumns(f *cnf.Formula, rows [][]cnf.Lit, limit Encoding) {
	for i := range rows[0] {
		var column []cnf.Lit
		for _, row := range rows {
			column = append(column, row[i])
		}
		limit(f, column)
	}
}

// Lodging is Pigeonhole with any encoding of a hole's capacity.
func Lodging(pigeons, holes int, limit Encoding) *cnf.Formula {
	f := new(cnf.Formula)
	limitColumns(f, grid(f, pigeons, holes), limit)
	return f
}

// exactCover has a variable for each part, and says that each item is in exactly one that is true.
func exactCover(parts [][]int) *cnf.Formula {
	var holding [][]cnf.Lit
	for i, part := range parts {
		for _, item := range part {
			for len(holding) <= item {
				holding = append(holding, nil)
			}
			holding[item] = append(holding[item], cnf.Var(i).Pos())
		}
	}
	f := new(cnf.Formula)
	for _, lits := range holding {
		if len(lits) > 0 {
			f.Add(lits...)
		}
		for i, l := range lits {
			for _, other := range lits[:i] {
				f.Add(l.Not(), other.Not())
			}
		}
	}
	return f
}

// Teams splits some items into teams of one size. It has a model if that divides their number.
func Teams(items, size int) *cnf.Formula {
	all := make([]int, items)
	for i := range all {
		all[i] = i
	}
	return exactCover(slices.Collect(subsets(all, size)))
}

// Dominoes tiles a mutilated chessboard, which has an even side and lacks two corners. It has a model unless those
// corners are opposite.
func Dominoes(side int, opposite bool) *cnf.Formula {
	gone := side - 1
	if opposite {
		gone = side*side - 1
	}
	var dominoes [][]int
	for square := 1; square < side*side; square++ {
		for _, next := range [...]int{square + 1, square + side} {
			if next < side*side && square != gone && next != gone && (next == square+side || next%side != 0) {
				dominoes = append(dominoes, []int{square, next})
			}
		}
	}
	return exactCover(dominoes)
}

// Colouring gives each node of a graph a colour that its neighbours lack.
func Colouring(nodes, colours int, adjacent func(a, b int) bool) *cnf.Formula {
	f := new(cnf.Formula)
	has := grid(f, nodes, colours)
	for a := range nodes {
		for b := range a {
			if adjacent(a, b) {
				for colour := range colours {
					f.Add(has[a][colour].Not(), has[b][colour].Not())
				}
			}
		}
	}
	return f
}

// CliqueColouring asks for a graph with a clique and a colouring. It has a model if there are enough nodes and colours
// for the clique.
func CliqueColouring(nodes, clique, colours int) *cnf.Formula {
	f := new(cnf.Formula)
	member, has := grid(f, clique, nodes), grid(f, nodes, colours)
	limitColumns(f, member, AtMost(1))
	for a := range nodes {
		for b := range a {
			edge := fresh(f)
			for pair := range subsets(member, 2) {
				f.Add(pair[0][a].Not(), pair[1][b].Not(), edge)
				f.Add(pair[0][b].Not(), pair[1][a].Not(), edge)
			}
			for colour := range colours {
				f.Add(edge.Not(), has[a][colour].Not(), has[b][colour].Not())
			}
		}
	}
	return f
}
