package simulate

import (
	"slices"

	"github.com/psat-solver/psat/internal/clausetable"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/gates"
)

// A planner settles the variables one by one. A clause is ready for the last of its variables that is not settled.
// Where no variable's ready clauses give it a step, one becomes an input.
type planner struct {
	plan
	meter   *effort.Meter
	clauses []clauseState
	states  []varState
	// unready counts each literal's clauses that have other open variables too.
	unready []uint32
	queue   []cnf.Var
	finder  *gates.Finder[clausetable.Ref]
	// ready has the ready clauses of the variable at hand, the newest first, and sides splits them by its sign.
	ready []clausetable.Ref
	sides [2][]clausetable.Ref
}

type clauseState struct {
	// open counts the literals that are not settled, and sum is their XOR.
	open uint32
	sum  cnf.Lit
	// next is the clause that was ready for the same variable before it, plus one.
	next clausetable.Ref
}

type varState struct {
	// newest is its last ready clause, plus one.
	newest          clausetable.Ref
	defined, queued bool
}

// planBy takes its inputs in some order. It returns nil if that needs over most, or leaves a variable open, or if the
// meter is exhausted.
func planBy(x *clausetable.Table, order []cnf.Var, most int, meter *effort.Meter) *plan {
	if meter.Exhausted() || most < 0 {
		return nil
	}
	p := newPlanner(x, meter)
	p.spread()
	for _, v := range order {
		if p.states[v].defined {
			continue
		}
		if len(p.inputs) == most || meter.Exhausted() {
			return nil
		}
		p.inputs = append(p.inputs, v)
		p.markDefined(v)
		p.spread()
	}
	if slices.ContainsFunc(p.clauses, func(c clauseState) bool { return c.open > 0 }) {
		return nil
	}
	done := p.plan
	return &done
}

func newPlanner(x *clausetable.Table, meter *effort.Meter) *planner {
	p := &planner{
		plan: plan{Table: x, assured: make([]bool, x.Len())}, meter: meter, clauses: make([]clauseState, x.Len()),
		states: make([]varState, x.Vars), unready: make([]uint32, 2*x.Vars), finder: gates.NewFinder(x, x.Vars),
	}
	for l := range p.unready {
		p.unready[l] = uint32(len(x.Occurrences(cnf.Lit(l))))
	}
	for c := range x.Len() {
		for _, l := range x.Lits(c) {
			p.clauses[c].open++
			p.clauses[c].sum ^= l
		}
		p.noteIfReady(c)
	}
	meter.Scan(2 * len(x.Pool))
	return p
}

func (p *planner) noteIfReady(c clausetable.Ref) {
	clause := &p.clauses[c]
	if clause.open != 1 {
		return
	}
	state := &p.states[clause.sum.Var()]
	p.unready[clause.sum]--
	clause.next, state.newest = state.newest, c+1
	if !state.queued {
		state.queued, p.queue = true, append(p.queue, clause.sum.Var())
	}
}

func (p *planner) markDefined(v cnf.Var) {
	p.states[v].defined = true
	for _, l := range [...]cnf.Lit{v.Pos(), v.Neg()} {
		for _, c := range p.Occurrences(l) {
			p.clauses[c].open--
			p.clauses[c].sum ^= l
			p.noteIfReady(c)
		}
	}
	p.meter.Visit(p.Degree(v))
}

// spread settles all that it can without another input.
func (p *planner) spread() {
	for i := 0; i < len(p.queue) && !p.meter.Exhausted(); i++ {
		v := p.queue[i]
		p.states[v].queued = false
		if p.define(v) {
			p.markDefined(v)
		}
	}
	p.queue = p.queue[:0]
}
