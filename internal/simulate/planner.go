package simulate

import (
	"math"
	"slices"

	"github.com/psat-solver/psat/internal/clausetable"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/gates"
	"github.com/psat-solver/psat/internal/subsolver"
)

// A planner defines the variables one by one, in topological order. A clause is ready for a variable once all its other
// variables are defined. When no variable can be defined by its ready clauses or by a window, one becomes an input.
type planner struct {
	plan
	meter   *effort.Meter
	clauses []clauseState
	states  []varState
	// unready counts each literal's clauses that have other undefined variables too.
	unready []uint32
	queue   []cnf.Var
	finder  *gates.Finder[clausetable.Ref]
	solver  *subsolver.Solver
	// ready has the ready clauses of the variable at hand, the newest first, and sides splits them by its sign.
	ready []clausetable.Ref
	sides [2][]clausetable.Ref
	// windows may be nil. views has the state of each, and changed lists those with newly defined variables.
	windows *windows
	views   []view
	changed []windowRef
}

// A view says which variables of a window are defined, and on which of them the last lookup has left a row's values.
type view struct {
	known, checked row
	listed         bool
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

// guess makes a plan that takes its inputs in the given order. It returns nil if it needs more than maxInputs, if a
// variable stays undefined, or if the meter is exhausted.
func (p *planner) guess(order []cnf.Var, maxInputs int) *plan {
	p.propagate()
	for _, v := range order {
		if p.states[v].defined {
			continue
		}
		if len(p.inputs) == maxInputs || p.meter.Exhausted() {
			return nil
		}
		p.addInput(v)
		p.propagate()
	}
	return p.finish()
}

// impose is like guess, but also takes the inputs that would follow from the others.
func (p *planner) impose(inputs []cnf.Var) *plan {
	for _, v := range inputs {
		p.addInput(v)
	}
	p.propagate()
	return p.finish()
}

func (p *planner) addInput(v cnf.Var) {
	p.inputs = append(p.inputs, v)
	p.markDefined(v)
}

func (p *planner) finish() *plan {
	if slices.ContainsFunc(p.clauses, func(c clauseState) bool { return c.open > 0 }) {
		return nil
	}
	done := p.plan
	return &done
}

func newPlanner(table *clausetable.Table, windows *windows, meter *effort.Meter) *planner {
	p := &planner{
		plan: plan{Table: table, assured: make([]bool, table.Len())}, meter: meter, clauses: make([]clauseState, table.Len()),
		states: make([]varState, table.Vars), unready: make([]uint32, 2*table.Vars), finder: gates.NewFinder(table, table.Vars),
		solver: subsolver.New(table.Vars, meter),
	}
	if windows != nil {
		p.windows, p.views = windows, make([]view, len(windows.all))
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
	if p.windows == nil {
		return
	}
	for _, place := range p.windows.places[v] {
		view := &p.views[place.window]
		view.known |= place.bit
		if !view.listed {
			view.listed = true
			p.changed = append(p.changed, place.window)
		}
	}
}

// propagate defines all variables that need no further input. A lookup costs more to simulate than a gate, so windows
// wait until the ready clauses yield nothing.
func (p *planner) propagate() {
	for !p.meter.Exhausted() {
		for i := 0; i < len(p.queue) && !p.meter.Exhausted(); i++ {
			v := p.queue[i]
			p.states[v].queued = false
			if !p.states[v].defined && p.define(v) {
				p.markDefined(v)
			}
		}
		p.queue = p.queue[:0]
		if len(p.changed) == 0 {
			return
		}
		next := p.changed[0]
		p.changed = p.changed[1:]
		p.byWindow(next)
	}
}

// byWindow adds a step for the variables of a window that its defined ones determine.
func (p *planner) byWindow(ref windowRef) {
	window, view := p.windows.all[ref], &p.views[ref]
	view.listed = false
	outputs := p.windows.determined(window, view.known, p.meter)
	if outputs == 0 {
		return
	}
	p.steps = append(p.steps, step{lookup: &lookup{window: window, inputs: view.known, outputs: outputs, checked: view.checked}})
	view.checked = view.known | outputs
	for i, c := range window.clauses {
		if window.scopes[i]&^view.checked == 0 {
			p.assured[c] = true
		}
	}
	p.meter.Scan(len(window.clauses))
	for _, v := range window.varsOf(outputs) {
		p.markDefined(v)
	}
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
	return p.byTable(v) || p.byAnd(v.Pos()) || p.byAnd(v.Neg()) || p.byOneSide(v.Pos()) || p.byOneSide(v.Neg()) || p.byDefinition(v)
}

func (p *planner) addStep(l cnf.Lit, forcing ...clausetable.Ref) {
	p.steps = append(p.steps, step{lit: l, forcing: forcing})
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

// byDefinition defines v by a gate of any width. Its ready clauses force it whatever the inputs are if they have no model
// without it.
func (p *planner) byDefinition(v cnf.Var) bool {
	const conflicts, maxClauses = 200, 1024
	if len(p.sides[0]) == 0 || len(p.sides[1]) == 0 || len(p.ready) > maxClauses {
		return false
	}
	// Each clause forces v for a share of the assignments, and those must add up to all.
	covered := 0.0
	for _, c := range p.ready {
		covered += math.Ldexp(1, 1-len(p.Lits(c)))
	}
	if covered < 1 {
		return false
	}
	p.solver.Reset()
	for _, c := range p.ready {
		p.solver.Add(p.Lits(c), p.clauses[c].sum)
	}
	if p.solver.Solve(conflicts) != subsolver.Unsatisfiable {
		return false
	}
	shorter := cnf.Lit(0)
	if len(p.sides[1]) < len(p.sides[0]) {
		shorter = 1
	}
	forcing := slices.Clone(p.sides[shorter])
	p.addStep(v.Pos()|shorter, forcing...)
	for _, opposite := range p.sides[shorter^1] {
		p.meter.Scan(4 * len(forcing))
		p.assured[opposite] = !slices.ContainsFunc(forcing, func(c clausetable.Ref) bool { return !p.exclude(c, opposite) })
	}
	return true
}

// exclude reports whether two ready clauses of opposite literals can never both force.
func (p *planner) exclude(a, b clausetable.Ref) bool {
	return slices.ContainsFunc(p.Lits(a), func(l cnf.Lit) bool {
		return l != p.clauses[a].sum && slices.Contains(p.Lits(b), l.Not())
	})
}
