package simulate

import (
	"math/bits"
	"slices"

	"github.com/psat-solver/psat/internal/clausetable"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
)

// A logic minimiser encodes a function with several outputs, such as an S-box, by clauses that mix all its inputs and
// outputs. No clause is then ready for any one output. A window is such a set of clauses, with the list of its models.

const (
	// A gate covers any fewer variables than a window's least.
	minWindowVars, maxWindowVars = 7, 16
	maxRows                      = 1 << 12
)

// A row has a bit for each variable of a window. It is an assignment, or a set of the variables.
type row uint32

type window struct {
	vars []cnf.Var
	// scopes has the variables of each of the clauses.
	clauses []clausetable.Ref
	scopes  []row
	// rows are the assignments that satisfy the clauses.
	rows []row
}

func (w *window) varsOf(set row) (vars []cnf.Var) {
	for i, v := range w.vars {
		if set>>i&1 != 0 {
			vars = append(vars, v)
		}
	}
	return vars
}

// A lookup takes its outputs from any row that agrees with its inputs, and fails if there is none. The values of the
// checked inputs are known to be those of some row.
type lookup struct {
	window                   *window
	inputs, outputs, checked row
}

// follow returns the true literals of the outputs, given which literals of the inputs hold.
func (k *lookup) follow(holds []bool) (lits []cnf.Lit) {
	w := k.window
	var values row
	for i, v := range w.vars {
		if holds[v.Pos()] {
			values |= 1 << i
		}
	}
	match := w.rows[slices.IndexFunc(w.rows, func(r row) bool { return (r^values)&k.inputs == 0 })]
	for i, v := range w.vars {
		if k.outputs>>i&1 != 0 {
			lits = append(lits, v.Lit(match>>i&1 != 0))
		}
	}
	return lits
}

type windowRef int

// A place is where a variable is in a window.
type place struct {
	window windowRef
	bit    row
}

// windows are those of one formula.
type windows struct {
	all    []*window
	places map[cnf.Var][]place
	// firsts has, for each assignment of some variables, the first row that has it, plus one. It is zero between uses.
	firsts []row
}

// determined returns the other variables of a window that have one value for each assignment of the known ones.
func (s *windows) determined(w *window, known row, meter *effort.Meter) row {
	open, seen := (row(1)<<len(w.vars)-1)&^known, 0
	for ; seen < len(w.rows) && open != 0; seen++ {
		r := w.rows[seen]
		if first := &s.firsts[r&known]; *first == 0 {
			*first = r + 1
		} else {
			open &^= r ^ (*first - 1)
		}
	}
	for _, r := range w.rows[:seen] {
		s.firsts[r&known] = 0
	}
	meter.Visit(1 + seen/4)
	return open
}

// A clusterer grows a window from a long clause, by the variable that most of the clauses around it have.
type clusterer struct {
	table *clausetable.Table
	meter *effort.Meter
	// taken marks the clauses that were in some cluster.
	taken []bool
	// inside counts each clause's variables in the cluster, and touched lists the clauses with any.
	inside  []uint8
	touched []clausetable.Ref
	// votes counts, for each variable, its clauses that have most of their variables in the cluster.
	votes map[cnf.Var]int
}

// findWindows returns nil if it finds none. It gives up on a formula where most clusters are of no use.
func findWindows(table *clausetable.Table, bonus *effort.Bonus) *windows {
	const seedSize, firstMisses, missesPerWindow, rewardPerClause = 5, 16, 4, 1000
	z := clusterer{table: table, meter: bonus.Meter, taken: make([]bool, table.Len()), inside: make([]uint8, table.Len()), votes: map[cnf.Var]int{}}
	found := &windows{places: map[cnf.Var][]place{}}
	bonus.Scan(int(table.Len()))
	for c, misses := clausetable.Ref(0), 0; c < table.Len() && misses < firstMisses+missesPerWindow*len(found.all); c++ {
		if size := len(table.Lits(c)); size < seedSize || size > maxWindowVars || z.taken[c] {
			continue
		}
		if bonus.Exhausted() {
			return nil
		}
		w := z.cluster(c)
		if len(w.vars) < minWindowVars || len(w.clauses) < 2*len(w.vars) || !z.listRows(w) {
			misses++
			continue
		}
		bonus.Grant(rewardPerClause * effort.Ticks(len(w.clauses)))
		for i, v := range w.vars {
			found.places[v] = append(found.places[v], place{windowRef(len(found.all)), 1 << i})
		}
		found.all = append(found.all, w)
	}
	if len(found.all) == 0 {
		return nil
	}
	found.firsts = make([]row, 1<<maxWindowVars)
	return found
}

// cluster ends where the votes fall steeply, which is the border of an encoded function.
func (z *clusterer) cluster(seed clausetable.Ref) *window {
	const steep = 4
	w := new(window)
	for _, l := range z.table.Lits(seed) {
		z.include(w, l.Var())
	}
	for last := 0; len(w.vars) < maxWindowVars; {
		next, most := cnf.NoVar, 0
		for v, votes := range z.votes {
			if (votes > most || votes == most && v < next) && !slices.Contains(w.vars, v) {
				next, most = v, votes
			}
		}
		z.meter.Visit(len(z.votes))
		if next == cnf.NoVar || steep*most < last {
			break
		}
		z.include(w, next)
		last = most
	}
	for _, c := range z.touched {
		if int(z.inside[c]) == len(z.table.Lits(c)) {
			z.taken[c] = true
			w.clauses = append(w.clauses, c)
		}
		z.inside[c] = 0
	}
	z.touched = z.touched[:0]
	clear(z.votes)
	return w
}

func (z *clusterer) include(w *window, v cnf.Var) {
	w.vars = append(w.vars, v)
	z.meter.Visit(z.table.Degree(v))
	for _, l := range [...]cnf.Lit{v.Pos(), v.Neg()} {
		for _, c := range z.table.Occurrences(l) {
			if z.inside[c] == 0 {
				z.touched = append(z.touched, c)
			}
			z.inside[c]++
			if lits := z.table.Lits(c); int(z.inside[c]) == len(lits)/2+1 && !z.taken[c] {
				z.meter.Visit(len(lits))
				for _, other := range lits {
					z.votes[other.Var()]++
				}
			}
		}
	}
}

// listRows reports false if there are too many rows, or so many that no variable could follow from the others.
func (z *clusterer) listRows(w *window) bool {
	// A word has the assignments that differ only in the first wordInputs variables.
	ruledOut := make([]uint64, 1<<(len(w.vars)-wordInputs))
	for _, c := range w.clauses {
		var scope, falsifier row
		inWord := ^uint64(0)
		for _, l := range z.table.Lits(c) {
			at := slices.Index(w.vars, l.Var())
			scope |= 1 << at
			falsifier |= row(l&1) << at
			if at < wordInputs {
				inWord &= wordColumn(at) ^ (uint64(l&1) - 1)
			}
		}
		w.scopes = append(w.scopes, scope)
		free := row(len(ruledOut)-1) &^ (scope >> wordInputs)
		for rest, more := free, true; more; rest, more = (rest-1)&free, rest != 0 {
			ruledOut[falsifier>>wordInputs|rest] |= inWord
		}
		z.meter.Visit(2 + 1<<bits.OnesCount32(uint32(free))/8)
	}
	z.meter.Scan(2 * len(ruledOut))
	for i, word := range ruledOut {
		for left := ^word; left != 0; left &= left - 1 {
			w.rows = append(w.rows, row(i<<wordInputs|bits.TrailingZeros64(left)))
		}
		if len(w.rows) > min(maxRows, 1<<(len(w.vars)-1)) {
			return false
		}
	}
	return true
}
