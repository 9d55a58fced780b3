// Package bva is bounded variable addition. If each of some literals forms a clause with each of some rests, a new
// variable between them turns their product into their sum. That shrinks pairwise encodings, and gives proofs a name
// for "one of these". Manthey, Heule and Biere, "Automated Reencoding of Boolean Formulas".
//
// The new clauses are not implied, so this runs only while the common formula is made. They imply those that they
// replace, and every model extends to them.
package bva

import (
	"github.com/psat-solver/psat/internal/clausedb"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/options"
)

const maxClause = 5

// A cell is a clause of the grid: that of a row, with lit for the first literal.
type cell struct {
	lit    cnf.Lit
	row    uint32
	clause clausedb.Ref
}

// A tally belongs to a literal. Between uses count is 0.
type tally struct {
	count uint32
	// lastRow is the last row with a cell of the literal, plus one.
	lastRow uint32
	marked  bool
	queued  bool
}

type run struct {
	*clausedb.DB
	// saving is how many clauses a new variable must save.
	saving     int
	candidates literalHeap
	tallies    []tally
	// rows are the clauses of the first literal, and depths says for how many of the chosen literals each has a cell.
	rows   []clausedb.Ref
	depths []int
	chosen []cnf.Lit
	// cells are those that might still join the grid, and taken those of the chosen literals, in their order.
	cells, taken []cell
	lits         []cnf.Lit
}

// Run counts the variables that it added.
func Run(s *clausedb.DB, tuning *options.Values) (outcome effort.Outcome) {
	limits := tuning.BVA
	z := run{DB: s, saving: limits.Saving, tallies: make([]tally, 2*s.Vars())}
	for l := range cnf.Lit(2 * s.Vars()) {
		z.schedule(l)
	}
	for len(z.candidates) > 0 && !s.Done() && s.CollectGarbage() {
		next := z.candidates.pop()
		z.tallies[next.lit()].queued = false
		if s.NumOccurrences(next.lit()) < next.count() {
			z.schedule(next.lit())
			continue
		}
		outcome.Tried++
		z.fill(next.lit())
		if width, saved := z.choose(next.lit()); width > 0 && z.apply(width) {
			s.Meter.Allow(s.Meter.Left() + limits.Reward*effort.Ticks(saved))
			outcome.Found++
		}
	}
	return outcome
}

func (z *run) schedule(l cnf.Lit) {
	// Two literals need so many rows to save enough. Smaller grids are not worth a look at most literals of a circuit.
	if count := z.NumOccurrences(l); count >= z.saving+2 && !z.tallies[l].queued {
		z.tallies[l].queued = true
		z.candidates.push(entryOf(l, count))
		z.Meter.Visit(2)
	}
}

// fill finds the clauses that differ from one of first's only in that literal.
func (z *run) fill(first cnf.Lit) {
	z.rows, z.cells = z.rows[:0], z.cells[:0]
	for _, r := range z.Occurrences(first) {
		z.Meter.Visit(1)
		if z.Size(r) <= maxClause && !z.Done() {
			z.fillRow(r, first)
		}
	}
	for _, c := range z.cells {
		z.tallies[c.lit].lastRow = 0
	}
}

func (z *run) fillRow(row clausedb.Ref, first cnf.Lit) {
	lits, rarest := z.Lits(row), first
	for _, l := range lits {
		if l != first {
			z.tallies[l].marked = true
			if rarest == first || z.NumOccurrences(l) < z.NumOccurrences(rarest) {
				rarest = l
			}
		}
	}
	z.rows = append(z.rows, row)
	number, refs := uint32(len(z.rows)), z.Occurrences(rarest)
	z.Meter.Scan(3 * len(refs))
	for _, r := range refs {
		if z.Size(r) != len(lits) {
			continue
		}
		var odd cnf.Lit
		differences := 0
		for _, l := range z.Lits(r) {
			if !z.tallies[l].marked {
				odd = l
				differences++
			}
		}
		if differences == 1 && odd.Var() != first.Var() && z.tallies[odd].lastRow != number {
			z.tallies[odd].lastRow = number
			z.cells = append(z.cells, cell{odd, number - 1, r})
		}
	}
	for _, l := range lits {
		z.tallies[l].marked = false
	}
}

// choose adds literals greedily, each time the one that keeps the most rows. It returns how many of them save the most,
// or 0 if that is too little, and the saving.
func (z *run) choose(first cnf.Lit) (width, best int) {
	z.chosen, z.taken = append(z.chosen[:0], first), z.taken[:0]
	z.depths = append(z.depths[:0], make([]int, len(z.rows))...)
	best = z.saving - 1
	for {
		next, rows := z.commonest()
		if rows < 2 {
			return width, best
		}
		z.chosen = append(z.chosen, next)
		n := len(z.chosen)
		if saved := n*rows - n - rows; saved > best {
			best, width = saved, n
		}
		for _, c := range z.cells {
			if c.lit == next {
				z.depths[c.row], z.taken = n, append(z.taken, c)
			}
		}
		cells := z.cells[:0]
		for _, c := range z.cells {
			if z.depths[c.row] == n && c.lit != next {
				cells = append(cells, c)
			}
		}
		z.cells = cells
		if z.Done() {
			return width, best
		}
	}
}

// commonest breaks ties by the lowest number, which keeps together the variables that the encoder put together.
func (z *run) commonest() (best cnf.Lit, most int) {
	z.Meter.Scan(4 * len(z.cells))
	for _, c := range z.cells {
		z.tallies[c.lit].count++
	}
	for _, c := range z.cells {
		if count := int(z.tallies[c.lit].count); count > most || count == most && c.lit < best {
			best, most = c.lit, count
		}
		z.tallies[c.lit].count = 0
	}
	return best, most
}

// apply replaces the grid of the first so many chosen literals.
func (z *run) apply(width int) bool {
	x, named := z.NewVar()
	if !named {
		return false
	}
	z.tallies = append(z.tallies, tally{}, tally{})
	chosen := z.chosen[:width]
	for _, l := range chosen {
		z.Add(x.Pos(), l)
	}
	for row, r := range z.rows {
		if z.depths[row] >= width {
			z.lits = append(z.lits[:0], x.Neg())
			for _, l := range z.Lits(r) {
				if l != chosen[0] {
					z.lits = append(z.lits, l)
				}
			}
			z.Add(z.lits...)
		}
	}
	for row, r := range z.rows {
		if z.depths[row] >= width {
			z.Remove(r)
		}
	}
	for _, l := range chosen {
		z.tallies[l].marked = true
	}
	for _, c := range z.taken {
		// Repeated rows share their cells.
		if z.tallies[c.lit].marked && z.depths[c.row] >= width && !z.Removed(c.clause) {
			z.Remove(c.clause)
		}
	}
	for _, l := range chosen {
		z.tallies[l].marked = false
		z.schedule(l)
	}
	z.schedule(x.Pos())
	z.schedule(x.Neg())
	return true
}
