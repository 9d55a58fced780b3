package gauss

import (
	"slices"

	"github.com/psat-solver/psat/internal/clausetable"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/gates"
	"github.com/psat-solver/psat/internal/options"
)

// An equation says that an odd number of its variables are true, or an even number. The variables are sorted.
type equation struct {
	vars []cnf.Var
	odd  bool
}

func (a equation) plus(b equation) equation {
	sum := equation{make([]cnf.Var, 0, len(a.vars)+len(b.vars)), a.odd != b.odd}
	x, y := a.vars, b.vars
	for len(x) > 0 && len(y) > 0 {
		switch {
		case x[0] < y[0]:
			sum.vars, x = append(sum.vars, x[0]), x[1:]
		case y[0] < x[0]:
			sum.vars, y = append(sum.vars, y[0]), y[1:]
		default:
			x, y = x[1:], y[1:]
		}
	}
	sum.vars = append(append(sum.vars, x...), y...)
	return sum
}

// A system is the XOR constraints of a formula. A variable is private if those are all that it is in, as the variables
// are that cut a long constraint into short ones.
type system struct {
	table *clausetable.Table
	meter *effort.Meter
	rows  []equation
	// private marks those variables. solved has an equation for each that was eliminated.
	private []bool
	solved  []solution
}

// A solution gives its pivot a value. No later one has that variable.
type solution struct {
	equation
	pivot cnf.Var
}

// recoverSystem returns nil if the constraints stand for under a share of the clauses.
func recoverSystem(table *clausetable.Table, share float64, meter *effort.Meter) *system {
	var candidates []clausetable.Ref
	for c := range table.Len() {
		if size := len(table.Lits(c)); size >= 2 && size <= gates.MaxXORSize {
			candidates = append(candidates, c)
		}
	}
	y := &system{table: table, meter: meter, private: make([]bool, table.Vars)}
	explained, count := make([]bool, table.Len()), 0
	var out gates.RuledOut[clausetable.Ref]
	for c, tally := range gates.Census(table, candidates, meter) {
		if int(tally.Count) != 1<<(len(table.Lits(c))-1) || meter.Exhausted() {
			continue
		}
		scope := gates.Scope(table.Lits(c))
		if odd, clauses, found := out.FindXOR(table, scope, meter); found {
			y.rows = append(y.rows, equation{scope, odd})
			count += len(clauses)
			for _, own := range clauses {
				explained[own] = true
			}
		}
	}
	if meter.Exhausted() || float64(count) < share*float64(len(candidates)) {
		return nil
	}
	unexplained := func(c clausetable.Ref) bool { return !explained[c] }
	for v := range cnf.Var(table.Vars) {
		y.private[v] = !slices.ContainsFunc(table.Occurrences(v.Pos()), unexplained) && !slices.ContainsFunc(table.Occurrences(v.Neg()), unexplained)
	}
	meter.Scan(len(table.Pool))
	return y
}

// project eliminates the private variables, those in the fewest rows first. It reports false if the budget ends.
func (y *system) project() bool {
	// holding lists each private variable's rows. It may have repeats, and rows that have lost the variable.
	holding := make([][]int, y.table.Vars)
	var order []cnf.Var
	for i, row := range y.rows {
		for _, v := range row.vars {
			if y.private[v] {
				holding[v] = append(holding[v], i)
			}
		}
	}
	for v := range cnf.Var(len(holding)) {
		if len(holding[v]) > 0 {
			order = append(order, v)
		}
	}
	slices.SortStableFunc(order, func(a, b cnf.Var) int { return len(holding[a]) - len(holding[b]) })
	for _, v := range order {
		if y.meter.Exhausted() {
			return false
		}
		y.eliminate(v, holding)
	}
	y.rows = slices.DeleteFunc(y.rows, func(row equation) bool { return len(row.vars) == 0 && !row.odd })
	return true
}

func (y *system) eliminate(v cnf.Var, holding [][]int) {
	y.meter.Visit(len(holding[v]))
	slices.Sort(holding[v])
	rows := slices.DeleteFunc(slices.Compact(holding[v]), func(i int) bool {
		_, has := slices.BinarySearch(y.rows[i].vars, v)
		return !has
	})
	holding[v] = nil
	if len(rows) == 0 {
		return
	}
	shortest := slices.MinFunc(rows, func(a, b int) int { return len(y.rows[a].vars) - len(y.rows[b].vars) })
	pivot := y.rows[shortest]
	y.solved = append(y.solved, solution{pivot, v})
	for _, i := range rows {
		y.rows[i] = y.rows[i].plus(pivot)
		y.meter.Visit(1 + (len(y.rows[i].vars)+4*len(pivot.vars))/16)
		for _, other := range pivot.vars {
			if y.private[other] && other != v && i != shortest {
				holding[other] = append(holding[other], i)
			}
		}
	}
}

// overlaps reports whether there are long rows that share their variables. In an adder or a multiplier there are not.
func (y *system) overlaps(limits options.Gauss) bool {
	var vars []cnf.Var
	for _, row := range y.rows {
		if len(row.vars) >= limits.Long {
			vars = append(vars, row.vars...)
		}
	}
	slices.Sort(vars)
	uses := len(vars)
	return uses > 0 && float64(uses) >= limits.Overlap*float64(len(slices.Compact(vars)))
}

// remainder returns the clauses without a private variable. A unit keeps search away from each of those.
func (y *system) remainder() *cnf.Formula {
	f := new(cnf.Formula)
	for c := range y.table.Len() {
		if lits := y.table.Lits(c); !slices.ContainsFunc(lits, func(l cnf.Lit) bool { return y.private[l.Var()] }) {
			f.Add(lits...)
		}
	}
	for v, private := range y.private {
		if private {
			f.Add(cnf.Var(v).Neg())
		}
	}
	y.meter.Visit(len(y.table.Pool))
	return f
}

// extend turns a model of the remainder and the rows into one of the formula.
func (y *system) extend(lits []cnf.Lit) []cnf.Lit {
	slices.Sort(lits)
	for _, s := range slices.Backward(y.solved) {
		wrong := s.odd
		for _, v := range s.vars {
			wrong = wrong != !lits[v].Negated()
		}
		if wrong {
			lits[s.pivot] = lits[s.pivot].Not()
		}
	}
	return lits
}
