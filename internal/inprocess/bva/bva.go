// Package bva is bounded variable addition (BVA). It looks for a grid of clauses: m literals and n clause remainders,
// such that every literal forms a clause with every remainder. A new variable turns these m·n clauses into m+n. That
// shrinks pairwise encodings, and gives proofs a variable for "one of these". Manthey, Heule and Biere, "Automated
// Reencoding of Boolean Formulas".
//
// The new clauses are not implied, so BVA runs only in preprocessing. They imply the clauses that they replace, and
// every model extends to them.
package bva

import (
	"github.com/psat-solver/psat/internal/clausedb"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/options"
)

const maxClause = 5

// A cell is a clause of the grid: the clause of a row, with lit in place of the first literal.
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
	// cells might still join the grid. taken has the cells of the chosen literals, in the order of choice.
	cells, taken []cell
	lits         []cnf.Lit
}

// Run counts the variables that it added.
func Run(db *clausedb.DB, tuning *options.Values) (outcome effort.Outcome) {
	limits := tuning.BVA
	z := run{DB: db, saving: limits.Saving, tallies: make([]tally, 2*db.Vars())}
	for l := range cnf.Lit(2 * db.Vars()) {
		z.schedule(l)
	}
	// The most frequent literals come first, so a run that finds anything does so soon.
	giveUp := db.Meter.Spent() + limits.Patience
	for len(z.candidates) > 0 && !db.Done() && db.CollectGarbage() {
		if outcome.Found == 0 && db.Meter.Spent() > giveUp {
			break
		}
		next := z.candidates.pop()
		z.tallies[next.lit()].queued = false
		if db.NumOccurrences(next.lit()) < next.count() {
			z.schedule(next.lit())
			continue
		}
		outcome.Tried++
		z.fill(next.lit())
		width, saved := z.choose(next.lit())
		if width > 0 && z.apply(width) {
			db.Meter.Allow(db.Meter.Left() + limits.Reward*effort.Ticks(saved))
			outcome.Found++
		}
	}
	return outcome
}

func (z *run) schedule(l cnf.Lit) {
	// A grid of two literals needs this many rows. Skipping rarer literals passes over most of a circuit.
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

// choose adds literals greedily, each time the one that keeps the most rows. It returns how many of the chosen literals
// give the best saving, or 0 if that saving is too small, and the saving.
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
				z.depths[c.row] = n
				z.taken = append(z.taken, c)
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

// commonest returns the literal with the most cells. Ties go to the lowest, which keeps the encoder's groups together.
func (z *run) commonest() (best cnf.Lit, rows int) {
	z.Meter.Scan(4 * len(z.cells))
	for _, c := range z.cells {
		z.tallies[c.lit].count++
	}
	for _, c := range z.cells {
		if count := int(z.tallies[c.lit].count); count > rows || count == rows && c.lit < best {
			best, rows = c.lit, count
		}
		z.tallies[c.lit].count = 0
	}
	return best, rows
}

// apply replaces the grid of chosen[:width], and reports false if no new variable is left.
func (z *run) apply(width int) bool {
	x, ok := z.NewVar()
	if !ok {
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

// An entry packs a literal under its count, so that the most frequent is largest.
type entry uint64

func entryOf(l cnf.Lit, count int) entry { return entry(count)<<32 | entry(^l) }

func (e entry) lit() cnf.Lit { return ^cnf.Lit(e) }
func (e entry) count() int   { return int(e >> 32) }

// A literalHeap is a binary max-heap.
type literalHeap []entry

func (a *literalHeap) push(e entry) {
	*a = append(*a, e)
	h, at := *a, len(*a)-1
	for ; at > 0 && h[(at-1)/2] < e; at = (at - 1) / 2 {
		h[at] = h[(at-1)/2]
	}
	h[at] = e
}

func (a *literalHeap) pop() entry {
	h, last := *a, len(*a)-1
	top, e, at := h[0], h[last], 0
	for child := 1; child < last; child = 2*at + 1 {
		if child+1 < last && h[child+1] > h[child] {
			child++
		}
		if h[child] <= e {
			break
		}
		h[at], at = h[child], child
	}
	h[at] = e
	*a = h[:last]
	return top
}
