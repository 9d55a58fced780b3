package lp

import (
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/pb"
)

// Every binary clause holds if all variables are one half, so as rows those bound next to nothing. A clique of literals
// that exclude each other makes one row, which is stronger than all its clauses.

// rowsOf returns the rows of the relaxation. It reports false if there would be more than limit, or the meter is exhausted.
// It leaves out the unit clauses, whose variables search fixes.
func rowsOf(l *pb.Linear, limit int, meter *effort.Meter) (rows []pb.Row, fits bool) {
	rows = slices.Clone(l.Rows)
	g := make(graph, 2*l.Vars)
	for _, clauses := range [...]*cnf.Formula{l.Clauses, l.Soft} {
		for clause := range clauses.Clauses() {
			switch {
			case len(rows) > limit:
				return nil, false
			case len(clause) == 2:
				a, b := clause[0].Not(), clause[1].Not()
				g[a].excluded, g[b].excluded = append(g[a].excluded, b), append(g[b].excluded, a)
			case len(clause) > 2:
				rows = append(rows, pb.RowOf(clause))
			}
			meter.Visit(len(clause))
		}
	}
	for a := range g {
		slices.Sort(g[a].excluded)
		g[a].excluded = slices.Compact(g[a].excluded)
		g[a].covered = make([]bool, len(g[a].excluded))
	}
	for a := range g {
		for i, b := range g[a].excluded {
			if len(rows) > limit || meter.Exhausted() {
				return nil, false
			}
			if !g[a].covered[i] {
				rows = append(rows, g.cover(cnf.Lit(a), b, meter))
			}
		}
	}
	return rows, len(rows) <= limit
}

// A graph has, for each literal, the sorted literals that cannot be true with it, and whether a row says so yet.
type graph []struct {
	excluded []cnf.Lit
	covered  []bool
}

// A joiner excludes all literals of a clique. fresh counts the pairs with them that no row covers.
type joiner struct {
	lit   cnf.Lit
	fresh int
}

// cover returns the row of a maximal clique with two literals. It grows by the literal that covers the most new pairs.
func (g graph) cover(first, second cnf.Lit, meter *effort.Meter) pb.Row {
	row := pb.Row{Max: 1}
	var joiners []joiner
	for _, l := range g[first].excluded {
		joiners = append(joiners, joiner{lit: l})
	}
	add := func(l cnf.Lit) {
		for _, t := range row.Terms {
			g.markCovered(l, t.Lit)
			g.markCovered(t.Lit, l)
		}
		row.Terms = append(row.Terms, pb.Term{Lit: l, Weight: 1})
		meter.Visit(len(row.Terms) + len(joiners))
		kept := joiners[:0]
		for _, j := range joiners {
			if at, linked := slices.BinarySearch(g[l].excluded, j.lit); linked {
				if !g[l].covered[at] {
					j.fresh++
				}
				kept = append(kept, j)
			}
		}
		joiners = kept
	}
	add(first)
	add(second)
	for len(joiners) > 0 {
		add(slices.MaxFunc(joiners, func(a, b joiner) int { return a.fresh - b.fresh }).lit)
	}
	return row
}

func (g graph) markCovered(a, b cnf.Lit) {
	at, _ := slices.BinarySearch(g[a].excluded, b)
	g[a].covered[at] = true
}
