package simulate

import (
	"github.com/psat-solver/psat/internal/clausetable"
	"github.com/psat-solver/psat/internal/cnf"
)

// define gives a variable a step, if its ready clauses leave it no choice that matters.
func (p *planner) define(v cnf.Var) bool {
	p.ready, p.sides = p.ready[:0], [2][]clausetable.Ref{p.sides[0][:0], p.sides[1][:0]}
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

// byTable is for any gate of up to six inputs. Its step takes the literal that has fewer clauses.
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

// byOneSide is for a literal whose clauses are all ready, as where an encoder left half of each gate out. Making it
// false where none needs it keeps a model a model.
func (p *planner) byOneSide(l cnf.Lit) bool {
	if p.unready[l] == 0 {
		p.addStep(l, p.Occurrences(l)...)
	}
	return p.unready[l] == 0
}
