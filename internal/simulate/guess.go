package simulate

import (
	"cmp"
	"slices"

	"github.com/psat-solver/psat/internal/clausetable"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/gates"
	"github.com/psat-solver/psat/internal/options"
)

// A guesser looks for the plan with the fewest inputs. Clauses do not say which variables are inputs, so it guesses
// them in a few orders. A wrong guess only adds an input, and is dropped again if it follows from the later ones.
type guesser struct {
	// table is propagated.
	table  *clausetable.Table
	limits options.Simulate
	bonus  effort.Bonus
	// began is what the meter had spent before.
	began effort.Ticks
	// best is nil while every plan has too many inputs. provable is the best that propagation can follow.
	best, provable *plan
	drafts         []draft
}

// A draft is some guesses from which all variables follow, with the help of any windows.
type draft struct {
	guesses []cnf.Var
	windows *windows
}

const (
	// guessesPerInput bounds the guesses in one order, as a multiple of the inputs that a plan may have.
	guessesPerInput = 4
	minVarsPerInput = 2
)

// search ends early if its budget does, or if the best plan so far takes less than a better one might take to find.
func (g *guesser) search() {
	meter := g.bonus.Meter
	var byNumber []cnf.Var
	for v := range cnf.Var(g.table.Vars) {
		if g.table.Degree(v) > 0 {
			byNumber = append(byNumber, v)
		}
	}
	// Many encoders number the inputs first, and some number them last.
	g.draft(byNumber, nil)
	if g.done() {
		return
	}
	structured := byStructure(g.table, byNumber, meter)
	g.draft(structured, nil)
	backward := slices.Clone(byNumber)
	slices.Reverse(backward)
	g.draft(backward, nil)
	if g.done() {
		return
	}
	if windows := findWindows(g.table, &g.bonus); windows != nil {
		g.draft(byNumber, windows)
		g.draft(structured, windows)
	}
	slices.SortStableFunc(g.drafts, func(a, b draft) int { return len(a.guesses) - len(b.guesses) })
	for _, d := range g.drafts {
		// Polishing seldom halves a draft.
		toBeat := g.limits.Inputs
		if g.best != nil {
			toBeat = len(g.best.inputs)
		}
		if len(d.guesses) < 2*toBeat {
			g.polish(d)
		}
	}
}

func (g *guesser) done() bool {
	return g.bonus.Exhausted() || g.best != nil && g.best.roughCost() < g.bonus.Spent()-g.began
}

// roughCost estimates the ticks of simulating a plan, without compiling it.
func (p *plan) roughCost() effort.Ticks {
	return effort.Ticks(1+len(p.Pool)/16) << max(0, len(p.inputs)-laneInputs)
}

// draft takes guesses from an order until all variables follow. It then plans again with the guesses reversed, which
// drops many at once.
func (g *guesser) draft(order []cnf.Var, windows *windows) {
	p := g.planBy(order, windows, guessesPerInput*g.limits.Inputs)
	// Where few variables follow from the guesses, the formula is no circuit.
	if p == nil || p.Vars < minVarsPerInput*len(p.inputs) {
		return
	}
	g.bonus.Grant(g.limits.Bonus / 2)
	for p != nil {
		order = slices.Clone(p.inputs)
		slices.Reverse(order)
		p = g.planBy(order, windows, len(order)-1)
	}
	g.drafts = append(g.drafts, draft{order, windows})
}

// polish rotates the guesses until each has come last and was still needed. Those in the fewest clauses come last first,
// as the likeliest to be wrong.
func (g *guesser) polish(d draft) {
	order := d.guesses
	slices.SortStableFunc(order, func(a, b cnf.Var) int { return g.table.Degree(b) - g.table.Degree(a) })
	for needed := 0; needed < len(order) && !g.done(); {
		if p := g.planBy(order, d.windows, len(order)-1); p != nil {
			order = slices.Clone(p.inputs)
		} else {
			last := len(order) - 1
			order = slices.Concat(order[last:], order[:last])
			needed++
		}
	}
}

// planBy makes a plan, and keeps it if it is the best.
func (g *guesser) planBy(order []cnf.Var, windows *windows, maxInputs int) *plan {
	if g.done() || maxInputs < 0 {
		return nil
	}
	p := newPlanner(g.table, windows, g.bonus.Meter).guess(order, maxInputs)
	g.keep(p)
	return p
}

func (g *guesser) keep(p *plan) {
	beats := func(other *plan) bool { return other == nil || len(p.inputs) < len(other.inputs) }
	if p == nil || len(p.inputs) > g.limits.Inputs {
		return
	}
	if beats(g.best) {
		g.best = p
	}
	if p.propagates() && beats(g.provable) {
		g.provable = p
	}
}

// adopt plans from exactly the given inputs, and reports whether all other variables follow from them.
func (g *guesser) adopt(inputs []cnf.Var) bool {
	g.keep(newPlanner(g.table, nil, g.bonus.Meter).impose(inputs))
	if g.best == nil {
		g.keep(newPlanner(g.table, findWindows(g.table, &g.bonus), g.bonus.Meter).impose(inputs))
	}
	return g.best != nil
}

// byStructure puts first the variables that seem to be no gate's output, and sorts each group by falling degree.
//
// An output has an AND gate, or two clauses on the same variables that differ in its sign, as XOR, if-then-else and
// majority gates do. A variable with very many clauses is taken for an input.
func byStructure(table *clausetable.Table, vars []cnf.Var, meter *effort.Meter) []cnf.Var {
	const many = 32
	output := make([]bool, table.Vars)
	all := make([]clausetable.Ref, table.Len())
	for c := range table.Len() {
		all[c] = c
	}
	for c, tally := range gates.Census(table, all, meter) {
		for _, l := range table.Lits(c) {
			_, differs := slices.BinarySearch(table.Lits(tally.First), l.Not())
			output[l.Var()] = output[l.Var()] || differs
		}
	}
	ranks := make([]int, table.Vars)
	finder := gates.NewFinder(table, table.Vars)
	for _, v := range vars {
		meter.Visit(1 + table.Degree(v))
		if meter.Exhausted() {
			return nil
		}
		for _, l := range [...]cnf.Lit{v.Pos(), v.Neg()} {
			for range finder.Ands(l, table.Occurrences(l), table.Occurrences(l.Not())) {
				output[v] = true
			}
		}
		ranks[v] = table.Degree(v)
		if !output[v] || ranks[v] > many {
			ranks[v] += len(table.Pool)
		}
	}
	return slices.SortedStableFunc(slices.Values(vars), func(a, b cnf.Var) int { return cmp.Compare(ranks[b], ranks[a]) })
}
