package simulate

import (
	"slices"

	"github.com/psat-solver/psat/internal/clausetable"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/gates"
)

// A planner defines the variables one by one, in topological order. A clause is ready for a variable once all its other
// variables are defined. When no variable can be defined by its ready clauses, one becomes an input.
type planner struct {
	plan
	meter   *effort.Meter
	clauses []clauseState
	states  []varState
	// unready counts each literal's clauses that have other undefined variables too.
	unready []uint32
	queue   []cnf.Var
	finder  *gates.Finder[clausetable.Ref]
	// ready has the ready clauses of the variable at hand, the newest first, and sides splits them by its sign.
	ready []clausetable.Ref
	sides [2][]clausetable.Ref
}

type clauseState struct {
	// open counts the literals that are not yet defined, and sum is their XOR.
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

// planBy makes a plan that takes its inputs in the given order. It returns nil if it needs more than maxInputs, if a
// variable stays undefined, or if the meter is exhausted.
func planBy(table *clausetable.Table, order []cnf.Var, maxInputs int, meter *effort.Meter) *plan {
	if meter.Exhausted() || maxInputs < 0 {
		return nil
	}
	p := newPlanner(table, meter)
	p.propagate()
	for _, v := range order {
		if p.states[v].defined {
			continue
		}
		if len(p.inputs) == maxInputs || meter.Exhausted() {
			return nil
		}
		p.inputs = append(p.inputs, v)
		p.markDefined(v)
		p.propagate()
	}
	if slices.ContainsFunc(p.clauses, func(c clauseState) bool { return c.open > 0 }) {
		return nil
	}
	done := p.plan
	return &done
}

func newPlanner(table *clausetable.Table, meter *effort.Meter) *planner {
	p := &planner{
		plan: plan{Table: table, assured: make([]bool, table.Len())}, meter: meter, clauses: make([]clauseState, table.Len()),
		states: make([]varState, table.Vars), unready: make([]uint32, 2*table.Vars), finder: gates.NewFinder(table, table.Vars),
	}
	for l := range p.unready {
		p.unready[l] = uint32(len(table.Occurrences(cnf.Lit(l))))
	}
	for c := range table.Len() {
		for _, l := range table.Lits(c) {
			p.clauses[c].open++
			p.clauses[c].sum ^= l
		}
		p.noteIfReady(c)
	}
	meter.Scan(2 * len(table.Pool))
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
		state.queued = true
		p.queue = append(p.queue, clause.sum.Var())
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

// propagate defines all variables that need no further input.
func (p *planner) propagate() {
	for i := 0; i < len(p.queue) && !p.meter.Exhausted(); i++ {
		v := p.queue[i]
		p.states[v].queued = false
		if p.define(v) {
			p.markDefined(v)
		}
	}
	p.queue = p.queue[:0]
}

// define adds a step for a variable if its ready clauses determine it, or leave only a choice that loses no model.
func (p *planner) define(v cnf.Var) bool {
	p.ready = p.ready[:0]
	p.sides[0], p.sides[1] = p.sides[0][:0], p.sides[1][:0]
	for next := p.states[v].newest; next != 0; next = p.clauses[next-1].next {
		side := p.clauses[next-1].sum & 1
		p.ready = append(p.ready, next-1)
		p.sides[side] = append(p.sides[side], next-1)
		p.meter.Scan(len(p.Lits(next - 1)))
	}
	return p.byTable(v) || p.byAnd(v.Pos()) || p.byAnd(v.Neg()) || p.byOneSide(v.Pos()) || p.byOneSide(v.Neg())
}

func (p *planner) addStep(l cnf.Lit, forcing ...clausetable.Ref) {
	p.steps = append(p.steps, step{l, forcing})
	p.assure(forcing)
}

func (p *planner) assure(clauses []clausetable.Ref) {
	for _, c := range clauses {
		p.assured[c] = true
	}
}

// byTable defines v by a look-up table of up to six inputs. The step takes the literal that has fewer forcing clauses.
func (p *planner) byTable(v cnf.Var) bool {
	forcing, exclusive, found := p.finder.LookUpTable(v, p.ready)
	if !found {
		return false
	}
	shorter := cnf.Lit(0)
	if len(forcing[1]) < len(forcing[0]) {
		shorter = 1
	}
	p.addStep(v.Pos()|shorter, forcing[shorter]...)
	if exclusive {
		p.assure(forcing[shorter^1])
	}
	return true
}

func (p *planner) byAnd(l cnf.Lit) bool {
	for gate := range p.finder.Ands(l, p.sides[l&1], p.sides[l.Not()&1]) {
		p.addStep(l, gate.Clauses[0])
		p.assure(gate.Clauses)
		return true
	}
	return false
}

// byOneSide defines a literal whose clauses are all ready, as in a Plaisted-Greenbaum encoding, which leaves out half
// of each gate. A model stays a model if the literal is made false wherever no clause needs it.
func (p *planner) byOneSide(l cnf.Lit) bool {
	if p.unready[l] == 0 {
		p.addStep(l, p.Occurrences(l)...)
	}
	return p.unready[l] == 0
}
